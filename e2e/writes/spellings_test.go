package writes

import "testing"

const authorization = `
# Dgraph.Authorization {"VerificationKey": "` + signingKey + `", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`

// None of this needs strict mode.
func TestWritesThatWereReportedWrong(t *testing.T) {
	s := newScene(t, `
type Rack { name: String! @id  tools: [Tool] @hasInverse(field: rack)  best: Tool }
type Tool @auth(query: {rule: "query($USER: String!) { queryTool(filter: {owner: {eq: $USER}}) { name } }"}) {
  name: String! @id  owner: String @search(by: [hash])  rack: Rack }
type Driver { name: String! @id  van: Van @hasInverse(field: driver) }
type Van @auth(update: {rule: "{$ROLE: {eq: \"admin\"}}"}) { name: String! @id  driver: Driver }
type Card { mail: String @id  badge: String @id  note: String }
type Gate { name: String! @id  card: Card }
type Slot { name: String! @id  starts: DateTime  times: [DateTime] @search(by: [hour])  state: String @default(update: {value: "edited"}) }`+authorization)
	ann, ben := claims{"USER": "ann"}, claims{"USER": "ben"}
	s.play(t,
		play{ann, `addRack(input: {name: "r", tools: [{name: "saw", owner: "ann"}, {name: "axe", owner: "ben"}], best: {name: "axe"}}) { numUids }`, ""},
		play{ann, `updateRack(input: {filter: {}, remove: {tools: null, best: null}}) { numUids }`, ""},
		play{ben, `{ queryRack { tools { name } best { name } } }`, `{"queryRack": [{"tools": [{"name": "axe"}], "best": {"name": "axe"}}]}`},
		play{ann, `{ queryTool { rack { name } } }`, `{"queryTool": [{"rack": null}]}`},

		play{ann, `addDriver(input: {name: "d", van: {name: "old"}}) { numUids } addVan(input: {name: "new"}) { numUids }`, ""},
		play{ann, `updateDriver(input: {filter: {}, set: {van: {name: "new"}}, remove: {van: null}}) { numUids }`, `{"updateDriver": null}`},
		// A denial that stops later fields gives the error that theirs refer to.
		play{ann, `updateDriver(input: {filter: {}, set: {van: {name: "new"}}}) { numUids } addVan(input: {name: "x"}) { numUids }`,
			`FORBIDDEN  authorization failed; mutation addVan was not executed`},
		play{ann, `{ queryDriver { van { name } } }`, `{"queryDriver": [{"van": {"name": "old"}}]}`},

		// One card is named in three ways, and the mention that joins them comes last.
		play{nil, `addGate(input: [{name: "a", card: {mail: "m"}}, {name: "b", card: {badge: "b", note: "n"}}, {name: "c", card: {mail: "m", badge: "b"}}]) { numUids }`,
			`{"addGate": {"numUids": 4}}`},
		play{nil, `{ queryCard { mail badge note } }`, `{"queryCard": [{"mail": "m", "badge": "b", "note": "n"}]}`},
		play{nil, `addGate(input: [{name: "d", card: {mail: "m2", badge: "b2"}}, {name: "e", card: {mail: "m2", badge: "b3"}}]) { numUids }`, `two nodes mail: "m2"`},

		play{nil, `addSlot(input: {name: "s", starts: "2030-01-01T12:00:00+02:00", times: ["2030-01-01T12:00:00+02:00", "2030-01-01T10:00:00Z", "2030-01-01T10:30:00Z"]}) { slot { times } }`,
			`{"addSlot": {"slot": [{"times": ["2030-01-01T12:00:00+02:00", "2030-01-01T10:30:00Z"]}]}}`},
		play{nil, `updateSlot(input: {filter: {}, remove: {starts: "2030-01-01T10:00:00Z", times: ["2030-01-01T09:00:00-01:00"]}}) { slot { starts times state } }`,
			`{"updateSlot": {"slot": [{"starts": null, "times": ["2030-01-01T10:30:00Z"], "state": "edited"}]}}`},
		play{nil, `updateSlot(input: {filter: {times: {eq: "2030-01-01T10:30:00Z"}}, set: {times: ["2030-01-01T11:30:00+01:00"]}}) { slot { times } }`,
			`{"updateSlot": {"slot": [{"times": ["2030-01-01T10:30:00Z"]}]}}`},
	)
}

func TestAtomicOperationsIncrementsAndCascades(t *testing.T) {
	s := newScene(t, `
interface Entry { name: String! @id  folder: Folder }
type Folder { name: String! @id  entries: [Entry] @hasInverse(field: folder) @cascadeDelete  next: Folder @cascadeDelete  pins: [Pin] @dgraph(pred: "~pinned") @cascadeDelete }
type File implements Entry @unique(fields: ["folder", "size"]) { size: Int @search  big: Int64  extras: [Extra] @cascadeDelete }
type Link implements Entry { to: File! }
type Pin { name: String! @id  folder: Folder @dgraph(pred: "pinned") }
type Lock { name: String! @id  holder: Pin @restrictDelete }
type Thumb { name: String! @id  title: String @dgraph(pred: "title")  titleDe: String @dgraph(pred: "title@de") }
union Extra = Thumb | Lock
# gql2dql.Writes strict`)
	s.play(t,
		play{nil, `mutation @atomic {
			addFolder(input: {name: "a", next: {name: "b", next: {name: "a"}}}) { numUids }
			addFile(input: [{name: "f", size: 2, folder: {name: "b"}}, {name: "g", size: 1, folder: {name: "b"}}]) { file(order: {asc: size}) { name } }
			updateFile(input: {filter: {size: {gt: 1}}, inc: {size: 5, big: 9223372036854775807}}, expect: {eq: 1}) { file { size } } }`,
			`{"addFolder": {"numUids": 2}, "addFile": {"file": [{"name": "g"}, {"name": "f"}]}, "updateFile": {"file": [{"size": 7}]}}`},
		play{nil, `mutation @atomic { addPin(input: {name: "p"}) { numUids } deleteFile(filter: {size: {eq: 2}}, expect: {ge: 1}) { numUids } }`, `EXPECTATION_FAILED`},
		play{nil, `updateFile(input: {filter: {}, inc: {big: 1}}) { numUids }`, `File.big beyond`},
		play{nil, `updateFile(input: {filter: {}, inc: {size: 1}, set: {size: 1}}) { numUids }`, `size is in inc`},
		play{nil, `updateFile(input: {filter: {name: {eq: "g"}}, inc: {size: 6}}) { numUids }`, `DUPLICATE_KEY`},
		play{nil, `addFile(input: {name: "h", size: 7}) { numUids }`, ""},
		play{nil, `updateFolder(input: {filter: {name: {eq: "b"}}, set: {entries: [{name: "h"}]}}) { numUids }`, `DUPLICATE_KEY`},
		play{nil, `addLink(deep: true, input: [{name: "l", to: {name: "f", size: 3}}, {name: "m", to: {name: "f", size: 4}}]) { numUids }`, `different values for size`},
		play{nil, `mutation @atomic { addThumb(input: {name: "t", titleDe: "x"}) { numUids } updateThumb(input: {filter: {}, set: {title: "y"}}) { numUids } }`, `has languages`},

		play{nil, `addLink(deep: true, input: {name: "l", to: {name: "f", extras: [{thumbRef: {name: "t"}}, {lockRef: {name: "k", holder: {name: "p"}}}]}}) { numUids }`, ""},
		play{nil, `deleteFolder(filter: {name: {eq: "a"}}) { numUids }`, `DELETE_RESTRICTED`},
		play{nil, `updatePin(input: {filter: {}, set: {folder: {name: "a"}}}) { numUids }`, ""},
		// The link has no inverse, and needs its file.
		play{nil, `deleteFolder(filter: {name: {eq: "a"}}) { numUids }`, `REQUIRED_FIELD`},
		play{nil, `updateFolder(input: {filter: {name: {eq: "a"}}, set: {entries: [{name: "l"}]}}) { numUids }`, ""},
		play{nil, `deleteFolder(filter: {name: {eq: "a"}}) { numUids folder { name } }`, `{"deleteFolder": {"numUids": 8, "folder": [{"name": "a"}]}}`},
		play{nil, `{ queryEntry { name } queryPin { name } queryThumb { name } }`, `{"queryEntry": [{"name": "h"}], "queryPin": [], "queryThumb": []}`},
	)
}
