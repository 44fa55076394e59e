package main

import (
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
)

//go:embed contacts.graphql
var contactsSchema string

// Each 27,000 contacts make a region, which has this many states, and this many companies and schools.
const (
	baseContacts = 27_000
	states       = 50
	employers    = 270
)

// addressBook describes the data. Each region has states, teams, employers and readers
// of its own, so the contacts past the first 27,000 are unrelated to the selective queries.
type addressBook struct {
	contacts int
	// skewed gives a few contacts most of the links, and a few states most of the addresses.
	skewed bool
}

// region holds the nodes that its contacts share.
type region struct {
	number                     int
	states, companies, schools []node
}

func (g addressBook) write(t *triples) {
	r := rand.New(rand.NewPCG(1, 1))
	var home region
	for i := range g.contacts {
		if i%baseContacts == 0 {
			home = newRegion(t, i/baseContacts)
		}
		contact := home.contact(t, r, i)
		g.links(t, r, home, contact, i)
	}
}

func newRegion(t *triples, number int) region {
	named := func(count int, typ, field, prefix string) []node {
		nodes := make([]node, count)
		for i := range nodes {
			nodes[i] = t.node(typ)
			t.value(nodes[i], typ+"."+field, fmt.Sprint(prefix, number*count+i))
		}
		return nodes
	}
	return region{
		number:    number,
		states:    named(states, "State", "code", "S"),
		companies: named(employers, "Company", "name", "company"),
		schools:   named(employers, "School", "name", "school"),
	}
}

func (home region) contact(t *triples, r *rand.Rand, i int) node {
	c := t.node("Contact")
	t.value(c, "Contact.name", fmt.Sprint("contact", i))
	t.value(c, "Contact.active", i%10 != 0)
	// One team in a thousand is small, and so is one kind of link.
	team := "big"
	if i%1000 == 7 {
		team = "small"
	}
	t.value(c, "Contact.team", fmt.Sprint(team, home.number))
	t.edge(c, "Contact.employer", home.companies[r.IntN(employers)])
	t.edge(c, "Contact.school", home.schools[r.IntN(employers)])
	if i%10 == 3 {
		note := t.node("Note")
		t.value(note, "Note.topic", fmt.Sprint("topic", r.IntN(3)))
		t.value(note, "Note.reader", fmt.Sprint("user", home.number*10+r.IntN(10)))
		t.pair(note, "Note.contact", "Contact.notes", c)
	}
	return c
}

func (g addressBook) links(t *triples, r *rand.Rand, home region, contact node, i int) {
	links := 1
	if g.skewed {
		links = min(int(0.6*math.Pow(1-r.Float64(), -1/1.5)), 2000)
	}
	for j := range links {
		kind, state := "home", (i+j)%states
		switch {
		case (i+j)%900 == 5:
			kind = fmt.Sprint("boat", home.number)
		case (i+j)%3 == 0:
			kind = "work"
		}
		if g.skewed {
			state = int(states * math.Pow(r.Float64(), 4))
		}
		link, address := t.node("Link"), t.node("Address")
		t.value(link, "Link.kind", kind)
		t.value(address, "Address.street", fmt.Sprint(i, " High Street"))
		t.pair(contact, "Contact.links", "Link.contact", link)
		t.pair(link, "Link.address", "Address.links", address)
		t.pair(address, "Address.state", "State.addresses", home.states[state])
	}
}
