package main

import (
	"github.com/gql2dql/gql2dql/e2e/internal/harness"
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
	load      func(harness.T, *harness.DB)
	questions []question
}

var graphs = []graph{
	{"27,000", contactsSchema, addressBook{contacts: baseContacts}.load, contactQuestions},
	{"270,000", contactsSchema, addressBook{contacts: 10 * baseContacts}.load, contactQuestions},
	{"skewed", contactsSchema, addressBook{contacts: baseContacts, skewed: true}.load, contactQuestions},
	{"hubs", freightSchema, loadFreight, freightQuestions},
}
