package main

const (
	names        = `{ name: Contact.name }`
	ofContacts   = `q(func: uid(v)) @filter(type(Contact)) ` + names
	inState      = `var(func: eq(State.code, "S7")) { State.addresses { Address.links { v as Link.contact } } } `
	homeInWindow = `v as var(func: uid(w)) @cascade { Contact.links @filter(eq(Link.kind, "home")) { uid } } `
)

// The rows of a hand-written query have their type checked, as any right answer needs.
var contactQuestions = []question{
	{
		id: "1", title: "selective leaf, three edges away",
		graphql: `{ q: queryContact(filter: {links: {address: {state: {code: {eq: "S7"}}}}}) { name } }`,
		dql:     []string{inState + ofContacts, inState + `q(func: type(Contact)) @filter(uid(v)) ` + names},
		builtIn: `{ q: queryContact @cascade { name links { address { state(filter: {code: {eq: "S7"}}) { id } } } } }`,
	},
	{
		id: "2", title: "selective parent, broad child",
		graphql: `{ q: queryContact(filter: {name: {eq: "contact1001"}, links: {kind: {eq: "home"}}}) { name } }`,
		dql: []string{
			`v as var(func: eq(Contact.name, "contact1001")) @cascade { Contact.links @filter(eq(Link.kind, "home")) { uid } } ` + ofContacts,
			`q(func: eq(Contact.name, "contact1001")) @filter(type(Contact)) @cascade { name: Contact.name Contact.links @filter(eq(Link.kind, "home")) { uid } }`,
		},
		builtIn: `{ q: queryContact(filter: {name: {eq: "contact1001"}}) @cascade { name links(filter: {kind: {eq: "home"}}) { id } } }`,
	},
	{
		id: "3a", title: "broad parent, selective leaf",
		graphql: `{ q: queryContact(filter: {active: true, links: {address: {state: {code: {eq: "S7"}}}}}) { name } }`,
		dql: []string{
			inState + `q(func: uid(v)) @filter(eq(Contact.active, true) AND type(Contact)) ` + names,
			inState + `q(func: type(Contact)) @filter(uid(v) AND eq(Contact.active, true)) ` + names,
		},
		builtIn: `{ q: queryContact(filter: {active: true}) @cascade { name links { address { state(filter: {code: {eq: "S7"}}) { id } } } } }`,
	},
	{
		id: "3b", title: "equality on both sides, child rare",
		graphql: `{ q: queryContact(filter: {team: {eq: "big0"}, links: {kind: {eq: "boat0"}}}) { name } }`,
		dql:     []string{`var(func: eq(Link.kind, "boat0")) { v as Link.contact } q(func: uid(v)) @filter(eq(Contact.team, "big0") AND type(Contact)) ` + names},
		builtIn: `{ q: queryContact(filter: {team: {eq: "big0"}}) @cascade { name links(filter: {kind: {eq: "boat0"}}) { id } } }`,
	},
	{
		id: "3c", title: "equality on both sides, parent rare",
		graphql: `{ q: queryContact(filter: {team: {eq: "small0"}, links: {kind: {eq: "home"}}}) { name } }`,
		dql: []string{
			`v as var(func: eq(Contact.team, "small0")) @cascade { Contact.links @filter(eq(Link.kind, "home")) { uid } } ` + ofContacts,
			`q(func: eq(Contact.team, "small0")) @filter(type(Contact)) @cascade { name: Contact.name Contact.links @filter(eq(Link.kind, "home")) { uid } }`,
		},
		builtIn: `{ q: queryContact(filter: {team: {eq: "small0"}}) @cascade { name links(filter: {kind: {eq: "home"}}) { id } } }`,
	},
	{
		id: "4", title: "own field OR nested",
		graphql: `{ q: queryContact(filter: {team: {eq: "small0"}, or: {links: {address: {state: {code: {eq: "S7"}}}}}}) { name } }`,
		dql: []string{
			inState + `own as var(func: eq(Contact.team, "small0")) q(func: uid(v, own)) @filter(type(Contact)) ` + names,
			inState + `own as var(func: eq(Contact.team, "small0")) q(func: type(Contact)) @filter(uid(v, own)) ` + names,
		},
	},
	{
		id: "5", title: "NOT nested, first 20",
		graphql: `{ q: queryContact(filter: {not: {links: {address: {state: {code: {eq: "S7"}}}}}}, first: 20) { name } }`,
		dql: []string{
			inState + `q(func: type(Contact), first: 20) @filter(NOT uid(v)) ` + names,
			`w as var(func: type(Contact), first: 30) v as var(func: uid(w)) @cascade { Contact.links { Link.address { Address.state @filter(eq(State.code, "S7")) { uid } } } }
			q(func: uid(w), first: 20) @filter(NOT uid(v)) ` + names,
		},
	},
	{
		id: "6", title: "broad nested filter, first 20",
		graphql: `{ q: queryContact(filter: {links: {kind: {eq: "home"}}}, first: 20) { name } }`,
		dql: []string{
			`w as var(func: type(Contact), first: 60) ` + homeInWindow + `q(func: uid(v), first: 20) ` + names,
			`w as var(func: type(Contact), first: 120) ` + homeInWindow + `q(func: uid(v), first: 20) ` + names,
			`w as var(func: has(Contact.links), first: 40) ` + homeInWindow + `q(func: uid(v), first: 20) @filter(type(Contact)) ` + names,
		},
		builtIn: `{ q: queryContact(first: 20) @cascade { name links(filter: {kind: {eq: "home"}}) { id } } }`,
	},
	{
		id: "7", title: "nested filter on a selected edge",
		graphql: `{ q: queryContact(filter: {team: {eq: "small0"}}) { name links(filter: {address: {state: {code: {eq: "S7"}}}}) { kind } } }`,
		dql: []string{
			`c as var(func: eq(Contact.team, "small0")) @filter(type(Contact)) { l as Contact.links }
			v as var(func: uid(l)) @cascade { Link.address { Address.state @filter(eq(State.code, "S7")) { uid } } }
			q(func: uid(c)) { name: Contact.name links: Contact.links @filter(uid(v)) { kind: Link.kind } }`,
			`q(func: eq(Contact.team, "small0")) @filter(type(Contact)) { name: Contact.name
			links: Contact.links @cascade { kind: Link.kind Link.address { Address.state @filter(eq(State.code, "S7")) { uid } } } }`,
		},
		builtIn: `{ q: queryContact(filter: {team: {eq: "small0"}}) { name links @cascade { kind address { state(filter: {code: {eq: "S7"}}) { id } } } } }`,
	},
	{
		id: "8a", title: "every",
		graphql: `{ q: queryContact(filter: {linksEvery: {kind: {eq: "work"}}}) { name } }`,
		dql: []string{
			`var(func: type(Link)) @filter(NOT eq(Link.kind, "work")) { v as Link.contact } q(func: type(Contact)) @filter(NOT uid(v)) ` + names,
			`v as var(func: type(Contact)) @cascade { Contact.links @filter(type(Link) AND NOT eq(Link.kind, "work")) { uid } } q(func: type(Contact)) @filter(NOT uid(v)) ` + names,
		},
	},
	{
		id: "8b", title: "count condition",
		graphql: `{ q: queryContact(filter: {linksAggregate: {count: {ge: 5}}}) { name } }`,
		dql:     []string{`var(func: type(Contact)) { n as count(Contact.links @filter(type(Link))) } q(func: uid(n)) @filter(ge(val(n), 5)) ` + names},
	},
	{
		id: "8c", title: "top 20 by a related count", ties: true,
		graphql: `{ q: queryContact(order: {linksAggregate: {desc: count}}, first: 20) { name } }`,
		dql:     []string{`var(func: type(Contact)) { n as count(Contact.links @filter(type(Link))) } q(func: uid(n), orderdesc: val(n), first: 20) ` + names},
	},
	{
		id: "9a", title: "edge without an inverse",
		graphql: `{ q: queryContact(filter: {employer: {name: {eq: "company7"}}}) { name } }`,
		dql: []string{
			`c as var(func: eq(Company.name, "company7")) q(func: type(Contact)) @filter(uid_in(Contact.employer, uid(c))) ` + names,
			`v as var(func: type(Contact)) @cascade { Contact.employer @filter(eq(Company.name, "company7")) { uid } } q(func: uid(v)) ` + names,
		},
		builtIn: `{ q: queryContact @cascade { name employer(filter: {name: {eq: "company7"}}) { id } } }`,
	},
	{
		id: "9b", title: "the same, with @reverse",
		graphql: `{ q: queryContact(filter: {school: {name: {eq: "school7"}}}) { name } }`,
		dql:     []string{`var(func: eq(School.name, "school7")) { v as ~Contact.school } ` + ofContacts},
		builtIn: `{ q: queryContact @cascade { name school(filter: {name: {eq: "school7"}}) { id } } }`,
	},
	{
		id: "10", title: "nested filter under @auth",
		graphql: `{ q: queryContact(filter: {notes: {topic: {eq: "topic1"}}}) { name } }`,
		dql:     []string{`var(func: eq(Note.reader, "user3")) @filter(eq(Note.topic, "topic1")) { v as Note.contact } ` + ofContacts},
		builtIn: `{ q: queryContact @cascade { name notes(filter: {topic: {eq: "topic1"}}) { id } } }`,
	},
	{
		id: "11a", title: "point read", native: true,
		graphql: `{ q: getContact(name: "contact1001") { name } }`,
		dql:     []string{`q(func: eq(Contact.name, "contact1001")) @filter(type(Contact)) ` + names},
	},
	{
		id: "11b", title: "all rows", native: true,
		graphql: `{ q: queryContact { name } }`,
		dql:     []string{`q(func: type(Contact)) ` + names},
	},
}
