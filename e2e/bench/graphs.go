package main

import (
	"fmt"
	"strconv"
	"strings"
)

// question is one thing to ask, in three languages. Each calls its rows q, and names them name.
type question struct {
	id, title string
	graphql   string
	// dql holds the ways to write it by hand. The fastest on each graph counts.
	dql []string
	// builtIn is the nearest that Dgraph's own endpoint can say, if anything.
	builtIn string
	// native means that the built-in endpoint takes the very same GraphQL.
	native bool
	// ties means that the hand-written DQL may pick other rows among equals, so only the counts are compared.
	ties bool
}

// graph is some data, and what is asked of it. The first question is also timed from the server's start.
type graph struct {
	name, sdl string
	write     func(*triples)
	questions []question
	// pairs lists both sides of each pair that the first question needs, and reversed the predicates that get @reverse.
	pairs, reversed []string
}

// graphNamed returns hubs, skewed, or for a number that many contacts.
func graphNamed(name string) (graph, error) {
	if name == "hubs" {
		pairs := []string{"Region.ports", "Port.region", "Port.inbound", "Lane.to", "Port.outbound", "Lane.from"}
		return graph{name: name, sdl: freightSchema, write: writeFreight, questions: freightQuestions, pairs: pairs}, nil
	}
	book := addressBook{contacts: baseContacts, skewed: true}
	if name != "skewed" {
		contacts, err := strconv.Atoi(strings.ReplaceAll(name, ",", ""))
		if err != nil || contacts < baseContacts {
			return graph{}, fmt.Errorf("unknown graph %q: use hubs, skewed, or a number of contacts from 27,000 up", name)
		}
		book = addressBook{contacts: contacts}
	}
	return graph{
		name: name, sdl: contactsSchema, write: book.write, questions: contactQuestions,
		pairs:    []string{"Contact.links", "Link.contact", "Link.address", "Address.links", "Address.state", "State.addresses"},
		reversed: []string{"Contact.school"},
	}, nil
}
