package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

//go:embed contacts.graphql
var contactsSchema string

const (
	baseContacts = 27_000
	states       = 50
	batch        = 3000
)

// addressBook describes the data. Contacts past the first 27,000 have states, teams,
// employers and readers of their own, so they are unrelated to the selective queries.
type addressBook struct {
	contacts int
	// skewed gives a few contacts most of the links, and a few states most of the addresses.
	skewed bool
}

var sharedNode = regexp.MustCompile(`_:(state|company|school)\d+`)

func (g addressBook) load(t harness.T, db *harness.DB) {
	harness.Must(t, db.Client.Alter(context.Background(), "Contact.school: uid @reverse ."))
	r := rand.New(rand.NewPCG(1, 1))
	var quads strings.Builder
	for i := range states * g.contacts / baseContacts {
		fmt.Fprintf(&quads, "_:state%d <dgraph.type> \"State\" .\n_:state%[1]d <State.code> \"S%[1]d\" .\n", i)
	}
	for i := range g.contacts / 100 {
		fmt.Fprintf(&quads, "_:company%d <dgraph.type> \"Company\" .\n_:company%[1]d <Company.name> \"company%[1]d\" .\n", i)
		fmt.Fprintf(&quads, "_:school%d <dgraph.type> \"School\" .\n_:school%[1]d <School.name> \"school%[1]d\" .\n", i)
	}
	uids := db.Mutate(t, "", quads.String())
	for start := 0; start < g.contacts; start += batch {
		quads.Reset()
		for i := start; i < start+batch; i++ {
			g.contact(&quads, r, i)
		}
		db.Mutate(t, "", sharedNode.ReplaceAllStringFunc(quads.String(), func(name string) string { return fmt.Sprintf("<%#x>", uids[name[2:]]) }))
		fmt.Fprintf(os.Stderr, "\rloading %d contacts", start+batch)
	}
	fmt.Fprintln(os.Stderr)
}

func (g addressBook) contact(quads *strings.Builder, r *rand.Rand, i int) {
	region, c := i/baseContacts, fmt.Sprint("_:c", i)
	value := func(node, pred string, v any) { fmt.Fprintf(quads, "%s <%s> %q .\n", node, pred, fmt.Sprint(v)) }
	edge := func(from, pred, to string) { fmt.Fprintf(quads, "%s <%s> %s .\n", from, pred, to) }
	value(c, "dgraph.type", "Contact")
	value(c, "Contact.name", fmt.Sprint("contact", i))
	value(c, "Contact.active", i%10 != 0)
	// One team in a thousand is small, and so is one kind of link.
	team := "big"
	if i%1000 == 7 {
		team = "small"
	}
	value(c, "Contact.team", fmt.Sprint(team, region))
	edge(c, "Contact.employer", fmt.Sprint("_:company", region*270+r.IntN(270)))
	edge(c, "Contact.school", fmt.Sprint("_:school", region*270+r.IntN(270)))
	if i%10 == 3 {
		note := fmt.Sprint("_:note", i)
		value(note, "dgraph.type", "Note")
		value(note, "Note.topic", fmt.Sprint("topic", r.IntN(3)))
		value(note, "Note.reader", fmt.Sprint("user", region*10+r.IntN(10)))
		edge(note, "Note.contact", c)
		edge(c, "Contact.notes", note)
	}
	links := 1
	if g.skewed {
		links = min(int(0.6*math.Pow(1-r.Float64(), -1/1.5)), 2000)
	}
	for j := range links {
		link, address := fmt.Sprintf("_:l%d_%d", i, j), fmt.Sprintf("_:a%d_%d", i, j)
		kind, state := "home", (i+j)%states
		switch {
		case (i+j)%900 == 5:
			kind = fmt.Sprint("boat", region)
		case (i+j)%3 == 0:
			kind = "work"
		}
		if g.skewed {
			state = int(states * math.Pow(r.Float64(), 4))
		}
		value(link, "dgraph.type", "Link")
		value(link, "Link.kind", kind)
		value(address, "dgraph.type", "Address")
		value(address, "Address.street", fmt.Sprint(i, " High Street"))
		edge(c, "Contact.links", link)
		edge(link, "Link.contact", c)
		edge(link, "Link.address", address)
		edge(address, "Address.links", link)
		edge(address, "Address.state", fmt.Sprint("_:state", region*states+state))
		edge(fmt.Sprint("_:state", region*states+state), "State.addresses", address)
	}
}
