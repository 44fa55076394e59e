package writes

import (
	"testing"

	"github.com/gql2dql/gql2dql/rewriter"
)

const (
	square = `{coordinates: [{points: [{longitude: 0, latitude: 0}, {longitude: 2, latitude: 0}, {longitude: 2, latitude: 2}, {longitude: 0, latitude: 0}]}]}`

	// staff is a small graph with a pair of each cardinality.
	staff = `addPerson(input: [{k: "ada", age: 31, active: true, desk: {k: "d1", floor: 1}, notes: [{k: "n1"}, {k: "n2"}], teams: [{k: "red"}]}, {k: "bo", age: 42, desk: {k: "d2", floor: 2}, notes: [{k: "n3"}]}, {k: "cal", age: 53}, {k: "di"}]) { numUids }
`
)

// scripts hold one operation to a line. #name stands for the ID of the node with that k.
var scripts = map[string]string{
	"scalars": `
		addPerson(input: [{k: "ada", age: -3, big: "9223372036854775807", score: 0.1, active: false, born: "1990-05-01T10:00:00+02:00", level: MID, bio: "a \"b\"\n", tags: ["x", "y", "x"], marks: [2, 1], levels: [LOW, HIGH]}, {k: "bo", age: null, desk: null}]) { numUids __typename person { id k age big score active born level bio tags marks levels } }
		addPerson(input: []) { numUids person { k } }
		addPerson(input: {k: "cal", big: -9007199254740993, score: 1e300, born: "2001", bio: "", tags: []}) { person { big score born bio tags } }
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {age: 4, score: 3, active: true, tags: ["z"], level: HIGH}}) { numUids person { age score active tags level } }
		updatePerson(input: {filter: {age: {eq: 4}}, remove: {age: 5, tags: ["x", "q"], marks: []}}) { person { age tags marks active } }
		updatePerson(input: {filter: {id: [#ada]}, remove: {age: 4, score: 3, big: "9223372036854775807", born: "1990-05-01T10:00:00+02:00", levels: [LOW]}}) { person { age score big born levels } }
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {age: 1, tags: ["w"]}, remove: {age: 1, tags: ["w"]}}) { person { age tags } }
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {age: 2, tags: ["v"]}, remove: {bio: null}}) { person { age bio tags } }
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {age: null}}) { numUids person { age } }
		updatePerson(input: {filter: {k: {eq: "ada"}}}) { numUids person { k } }
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {}}) { numUids person { k } }
		updatePerson(input: {filter: {k: {eq: "nobody"}}, set: {age: 1, notes: [{k: "lost"}]}}) { numUids person { k } }
		updatePerson(input: {filter: {}, set: {marks: [7]}}) { numUids person(order: {desc: k}, first: 2, filter: {not: {k: {eq: "bo"}}}) { k marks } }
		{ a: queryPerson(filter: {age: {eq: 1}}) { k } b: queryPerson(filter: {age: {eq: 2}}) { k } c: queryPerson(filter: {tags: {eq: "v"}}) { k } }
		deletePerson(filter: {k: {eq: "nobody"}}) { numUids msg person { k } }
		deletePerson(filter: {age: {eq: null}}) { numUids msg person { id k } }
		deletePerson(filter: {}) { numUids msg }`,
	"mapped, geo and vectors": `
		addSite(input: [{k: "s", name: "port", nameFr: "havre", at: {longitude: 1.5, latitude: -2.25}, area: ` + square + `, zones: {polygons: [` + square + `]}, vector: [0.5, -1, 0.1], rooms: [{k: "r1"}, {k: "r2"}]}]) { numUids site { name nameFr at { longitude latitude } area { coordinates { points { longitude } } } zones { polygons { coordinates { points { latitude } } } } vector rooms { k sites { k } } } }
		updateSite(input: {filter: {at: {near: {distance: 10, coordinate: {longitude: 1.5, latitude: -2.25}}}}, set: {nameFr: "quai", at: {longitude: 3, latitude: 4}, vector: [3, 2, 1]}}) { site { name nameFr at { longitude } vector } }
		updateSite(input: {filter: {}, remove: {at: {longitude: 9, latitude: 9}, nameFr: "other"}}) { site { nameFr at { longitude } } }
		updateSite(input: {filter: {}, remove: {at: {longitude: 3, latitude: 4}, area: ` + square + `, nameFr: "quai", rooms: [{k: "r1"}]}}) { site { name nameFr at { longitude } rooms { k } } }
		updateSite(input: {filter: {}, set: {nameFr: "anse"}}) { numUids }
		updateSite(input: {filter: {}, remove: {nameFr: null, zones: null, vector: [3, 2, 1]}}) { site { name nameFr vector } }
		updateSite(input: {filter: {}, set: {nameFr: "baie"}}) { numUids }
		updateSite(input: {filter: {}, remove: {name: "port"}}) { site { name nameFr } }
		updateSite(input: {filter: {}, set: {name: "quay"}}) { site { name nameFr } }
		updateSite(input: {filter: {}, set: {nameFr: "rade"}, remove: {name: "quay"}}) { site { name nameFr } }
		updateSite(input: {filter: {}, set: {name: "dock"}, remove: {nameFr: "rade"}}) { site { name nameFr } }
		addSite(input: [{k: "t", nameFr: "cale", name: "slip"}]) { site { name nameFr } }
		updateSite(input: {filter: {k: {eq: "t"}}, set: {nameFr: "rive", name: "bank"}}) { site { name nameFr } }
		updateSite(input: {filter: {}, set: {rooms: [{k: "r3"}]}}) { numUids }
		deleteRoom(filter: {k: {eq: "r3"}}) { numUids room { sites { k } } }
		deleteSite(filter: {}) { numUids site { rooms { k } } }
		{ queryRoom { k sites { k } } }`,
	"keys": `
		addPerson(input: [{k: "ada", badge: 1}, {k: "bo", badge: 2, tags: ["t"]}]) { numUids }
		addPerson(input: [{k: "cal"}, {k: "ada"}]) { numUids }
		addPerson(input: [{k: "cal", badge: 2}]) { numUids }
		addPerson(input: [{k: "cal", age: 1}, {k: "cal", age: 2}]) { numUids }
		addPerson(input: [{k: ""}]) { numUids }
		addPerson(input: [{k: "bo", age: 7, tags: ["u"]}, {k: "cal", badge: 3}], upsert: true) { numUids person { k age badge tags } }
		addPerson(input: [{k: "ada", badge: 2}], upsert: true) { numUids }
		addPerson(input: [{k: "ada"}], upsert: false) { numUids }
		addNote(input: [{k: "n1", writer: {badge: 1}}, {k: "n2", writer: {k: "bo", age: 99}}, {k: "n3", writer: {id: #cal}}]) { numUids note { k writer { k age } } }
		addNote(input: [{k: "n4", writer: {k: "ada", badge: 2}}]) { numUids }
		addNote(input: [{k: "n4", writer: {id: #n1}}]) { numUids }
		addNote(input: [{k: "n4", writer: {id: #nobody}}]) { numUids }
		addNote(input: [{k: "n4", writer: {id: "zz"}}]) { numUids }
		addNote(input: [{k: "n4", writer: {k: "di", age: 1}}, {k: "n5", writer: {k: "di", age: 2}}]) { numUids }
		addNote(input: [{k: "n4", writer: {k: "di", age: 1}}, {k: "n5", writer: {k: "di"}}]) { numUids note { writer { age } } }
		addPerson(input: [{k: "ed", desk: {k: "unknown"}}]) { numUids }
		addPerson(input: [{k: "ed", desk: {floor: 1}}]) { numUids }
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {k: "bo"}}) { numUids }
		updatePerson(input: {filter: {k: {in: ["ada", "bo"]}}, set: {badge: 9}}) { numUids }
		updatePerson(input: {filter: {k: {eq: "cal"}}, set: {k: "cy", badge: 4}}) { numUids person { k badge } }
		addPerson(input: [{k: "cal", badge: 3}]) { numUids }
		addSerial(input: [{k: "9007199254740993"}, {k: 9007199254740992}, {k: 0}]) { numUids serial { k } }
		addSerial(input: [{k: 9007199254740993}]) { numUids }
		addSerial(input: [{k: "9007199254740993", label: "odd"}], upsert: true) { serial { k label } }`,
	"pairs": staff + `
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {desk: {k: "d2"}}}) { person { desk { k user { k } } } }
		updateDesk(input: {filter: {k: {eq: "d1"}}, set: {user: {id: #ada}}}) { desk { user { desk { k } } } }
		addPerson(input: [{k: "ed", desk: {k: "d1"}, notes: [{id: #n1}, {k: "n4"}], teams: [{k: "red"}, {k: "blue"}]}]) { numUids person { notesAggregate { count } teams { members { k } } } }
		updateNote(input: {filter: {k: {in: ["n1", "n2"]}}, set: {writer: {k: "bo"}}}) { numUids note { writer { notes { k } } } }
		updatePerson(input: {filter: {k: {in: ["bo", "cal"]}}, set: {teams: [{k: "green"}], friends: [{k: "di"}], boss: {k: "ada"}}}) { numUids }
		updatePerson(input: {filter: {k: {eq: "di"}}, set: {reports: [{k: "bo"}], partner: {k: "ed"}, pinned: {id: #n1}, seen: [{id: #n1}, {id: #n2}]}}) { numUids }
		updatePerson(input: {filter: {k: {eq: "ada"}}, set: {partner: {k: "ed"}}}) { numUids }
		addPerson(input: [{k: "bo", desk: {k: "d1"}, boss: {k: "cal"}}], upsert: true) { numUids }
		addDesk(input: [{k: "d3", floor: 3, user: {k: "flo", boss: {k: "gil", teams: [{k: "red"}], notes: [{k: "n5"}]}}}]) { numUids }
		updatePerson(input: {filter: {k: {eq: "bo"}}, remove: {notes: [{id: #n1}], teams: [{k: "green"}], friends: [{k: "di"}], desk: {k: "d1"}}}) { person { notes { k } teams { k } desk { k } } }
		updatePerson(input: {filter: {k: {eq: "bo"}}, remove: {notes: [{k: "n2"}]}}) { numUids }
		deleteNote(filter: {k: {eq: "n2"}}) { numUids note { writer { k } } }
		deletePerson(filter: {k: {in: ["ada", "cal"]}}) { numUids person { k partner { k } reports { k } } }
		deleteTeam(filter: {}) { numUids }`,
	"interfaces and unions": staff + `
		addPhone(input: [{k: "p1", number: 1, owner: {k: "ada"}}, {k: "p2"}]) { numUids phone { id owner { devices { k __typename } } } }
		addLaptop(input: [{k: "p1"}]) { numUids }
		addLaptop(input: [{k: "p1"}], upsert: true) { numUids }
		addLaptop(input: [{k: "l1", memory: 8, owner: {k: "ada"}}]) { numUids }
		updatePerson(input: {filter: {k: {eq: "bo"}}, set: {devices: [{k: "p1"}, {id: #p2}]}}) { person { devices { k ... on Phone { number } } } }
		updateDevice(input: {filter: {k: {in: ["p1", "l1"]}}, set: {owner: {k: "cal"}}}) { numUids device { __typename k } }
		updateLaptop(input: {filter: {}, set: {k: "p2"}}) { numUids }
		addDoor(input: [{k: "c"}]) { numUids }
		addLift(input: [{k: "c", load: 5}]) { numUids }
		deleteCoded(filter: {k: {eq: "c"}}) { numUids coded { __typename } }
		updatePerson(input: {filter: {k: {eq: "di"}}, set: {favourite: {deskRef: {k: "d1"}}, things: [{teamRef: {k: "new"}}, {phoneRef: {id: #p2}}, {deskRef: {k: "d9", floor: 9}}]}}) { numUids person { favourite { __typename } things { ... on Team { k } ... on Desk { floor } } } }
		updatePerson(input: {filter: {k: {eq: "di"}}, set: {favourite: {deskRef: {k: "d1"}, teamRef: {k: "red"}}}}) { numUids }
		updatePerson(input: {filter: {k: {eq: "di"}}, set: {favourite: {teamRef: {k: "red"}}}, remove: {things: [{teamRef: {k: "new"}}]}}) { numUids }
		deleteDevice(filter: {k: {in: ["p2", "l1"]}}) { numUids device { k owner { k } } }`,
	"defaults and passwords": `
		addNote(input: [{k: "n1"}, {k: "n2", revision: 5, state: HIGH}]) { note { k revision state } }
		addPerson(input: [{k: "ada", notes: [{k: "n3"}]}]) { person { notes { revision state } } }
		updateNote(input: {filter: {k: {eq: "n1"}}, set: {state: MID}}) { note { revision state } }
		updateNote(input: {filter: {k: {eq: "n2"}}, set: {revision: 9}}) { note { revision } }
		addMeter(input: [{k: "m"}], upsert: true) { meter { reading } }
		addMeter(input: [{k: "m", on: false}], upsert: true) { meter { reading on } }
		addMeter(input: [{k: "n", reading: null}]) { meter { reading on } }
		updateMeter(input: {filter: {}, set: {reading: null, on: true}}) { meter { reading on } }
		addLogin(input: [{k: "ada", password: "first one"}]) { numUids login { k } }
		addLogin(input: [{k: "bo", password: "tiny"}]) { numUids }
		{ yes: checkLoginPassword(k: "ada", password: "first one") { k } no: checkLoginPassword(k: "ada", password: "another") { k } }
		updateLogin(input: {filter: {}, set: {password: "another"}}) { numUids }
		{ no: checkLoginPassword(k: "ada", password: "first one") { k } yes: checkLoginPassword(k: "ada", password: "another") { k } }
		deleteLogin(filter: {}) { numUids }`,
	"several fields": `
		a: addTeam(input: [{k: "red"}]) { numUids } __typename b: updateTeam(input: {filter: {}, set: {members: [{k: "ada"}]}}) { n: numUids t: team { members { k } } }
		a: addTeam(input: [{k: "blue"}]) { numUids } b: addTeam(input: [{k: "red"}]) { numUids } c: deleteTeam(filter: {}) { numUids }
		addPerson(input: [{k: "bo", age: 1}, {k: "cal"}]) @cascade { numUids person { k age } }
		addDoor(input: [{k: "yes"}]) { door @skip(if: true) { k } ... on AddDoorPayload { numUids } }`,
}

func TestWrittenMutationsMatchDgraph(t *testing.T) {
	for name, script := range scripts {
		t.Run(name, func(t *testing.T) { compare(t, office, lines(nil, script), rewriter.Auto) })
	}
}
