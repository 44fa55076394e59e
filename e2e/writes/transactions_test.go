package writes

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestFieldsRunInOrderAndStopAtAFailure(t *testing.T) {
	e := fresh(t, office)
	reply := e.Ask(t, `mutation {
		z: addTeam(input: [{k: "red"}]) { numUids }
		y: updateTeam(input: {filter: {k: {eq: "red"}}, set: {k: "blue"}}) { numUids }
		x: addTeam(input: [{k: "green", members: [{k: "ada"}]}, {k: "blue"}]) { numUids }
		w: deleteTeam(filter: {}) { numUids } }`)
	if want := `{"z":{"numUids":1},"y":{"numUids":1},"x":null}`; string(reply.Data) != want {
		t.Errorf("got %s, want %s", reply.Data, want)
	}
	harness.Contains(t, reply.Messages(), "id blue already exists", "mutation w was not executed")
	expect(t, db.BuiltIn, `{ queryTeam { k } queryPerson { k } }`, `{"queryTeam": [{"k": "blue"}], "queryPerson": []}`)
}

func TestWriteThatDgraphRefusesLeavesNothing(t *testing.T) {
	e := setUp(t, office, nil, `addLogin(input: [{k: "ada", password: "long enough"}]) { numUids }`)
	const update = `updateLogin(input: {filter: {}, set: {visits: 1, password: "tiny"}}) `
	// The first carries its commit, and its outcome is known all the same.
	for _, text := range []string{update + `{ numUids }`, update + `{ login { k } }`} {
		refused(t, e, text, "Dgraph refused")
		if message := e.Ask(t, operation(text)).Messages(); strings.Contains(message, "unknown") {
			t.Errorf("%s: %s", text, message)
		}
	}
}

func TestPayloadThatCannotBeRead(t *testing.T) {
	reset(t, office)
	e := db.Serve(t, office, func(c *harness.Config) { c.Limits.ReplyBytes = 500 })
	add := `addPerson(input: [{k: "t", bio: "` + strings.Repeat("long ", 200) + `"}]) `
	refused(t, e, add+`{ person { bio } }`, "max-reply-bytes")
	harness.Contains(t, e.Ask(t, operation(add+`{ person(order: {asc: k}) { bio } }`)).Messages(), "the write was committed", "max-reply-bytes")
	expect(t, e, `{ queryPerson { k } }`, `{"queryPerson": [{"k": "t"}]}`)
}

func TestCommitOfUnknownOutcomeIsNotRetried(t *testing.T) {
	for _, c := range []struct {
		name, selection string
		arrives         bool
		code            codes.Code
	}{
		{"the answer is lost", "numUids", true, codes.Unavailable},
		{"the commit is lost", "numUids", false, codes.Unavailable},
		{"the answer to a commit on its own is lost", "note { k }", true, codes.Unavailable},
		{"an error without a code follows the commit", "numUids", true, codes.Unknown},
	} {
		t.Run(c.name, func(t *testing.T) {
			arrives := c.arrives
			reset(t, office)
			p := &proxy{onCommit: func(_ int64, end func(bool) error) error {
				_ = end(!arrives) // what is stored shows how it went
				return status.Error(c.code, "the connection was lost")
			}}
			reply := p.serve(t, office).Ask(t, `mutation { addNote(input: [{k: "n"}]) { `+c.selection+` } addTeam(input: [{k: "red"}]) { numUids } }`)
			harness.Contains(t, reply.Messages(), "the outcome is unknown", "addTeam was not executed")
			if code := reply.Errors[0].Extensions.Code; code != "OUTCOME_UNKNOWN" || p.commits.Load() != 1 || string(reply.Data) != `{"addNote":null}` {
				t.Errorf("%s with the code %q, after %d commits", reply.Data, code, p.commits.Load())
			}
			expect(t, db.BuiltIn, `{ queryNote { k } }`, map[bool]string{true: `{"queryNote": [{"k": "n"}]}`, false: `{"queryNote": []}`}[arrives])
		})
	}
}

func TestAbortsAreRetriedUpToABound(t *testing.T) {
	abortFirst := func(count int64) *proxy {
		return &proxy{onCommit: func(n int64, end func(bool) error) error {
			if err := end(n <= count); n > count {
				return err
			}
			return status.Error(codes.Aborted, "conflict")
		}}
	}
	const add = `addNote(input: [{k: "n"}]) { numUids }`
	reset(t, office)
	refused(t, abortFirst(40).serve(t, office), add, "40 times; nothing was written")
	expect(t, abortFirst(3).serve(t, office), add, `{"addNote": {"numUids": 1}}`)
	expect(t, db.BuiltIn, `{ queryNote { k } }`, `{"queryNote": [{"k": "n"}]}`)
}

// One write runs from start to end while the other is about to commit. The graph must be as if they had taken turns.
func TestOverlappingWritesTakeTurns(t *testing.T) {
	set := func(k, patch string) string {
		return `updatePerson(input: {filter: {k: {eq: "` + k + `"}}, set: {` + patch + `}})`
	}
	replace := func(k, field, with string) string {
		return `updatePerson(input: {filter: {k: {eq: "` + k + `"}}, set: {` + field + `: ` + with + `}, remove: {` + field + `: null}})`
	}
	const deleteAda = `deletePerson(filter: {k: {eq: "ada"}})`
	for name, pair := range map[string][2]string{
		"one key":                  {`addPerson(input: [{k: "ed", age: 1}])`, `addNote(input: [{k: "n4", writer: {k: "ed", age: 2}}])`},
		"one number as a key":      {set("ada", "badge: 7"), set("bo", "badge: 7")},
		"one key of an interface":  {`addPhone(input: [{k: "x"}])`, `addLaptop(input: [{k: "x"}])`},
		"one desk":                 {set("cal", `desk: {k: "d1"}`), set("di", `desk: {k: "d1"}`)},
		"a link to a deleted node": {deleteAda, `addNote(input: [{k: "n4", writer: {id: #ada}}])`},
		"a link of many to many":   {`deleteTeam(filter: {})`, set("bo", `teams: [{k: "red"}]`)},
		"a list on a deleted node": {deleteAda, set("ada", `tags: ["late"]`)},
		"two lists replaced":       {replace("bo", "tags", `["a"]`), replace("bo", "tags", `["b"]`)},
		"two edges replaced":       {replace("cal", "teams", `[{k: "red"}]`), replace("cal", "teams", `[{k: "blue"}]`)},
		"a list emptied and grown": {replace("bo", "tags", `[]`), set("bo", `tags: ["b"]`)},
		"a deleted node's value":   {`deleteDesk(filter: {})`, `updateDesk(input: {filter: {}, set: {floor: 9}})`},
	} {
		t.Run(name, func(t *testing.T) {
			takeTurns(t, office, pair, func() harness.Endpoint { return setUp(t, office, nil, staff) })
		})
	}
}

// Dgraph answers the delete of a value that is not there by writing the old value again, without a conflict.
func TestRemovingAnAbsentValueUndoesNoOtherWrite(t *testing.T) {
	const sdl = `type Thing {
		k: String! @id  seen: [Int]
		n: Int @search  text: String  ratio: Float  at: DateTime  on: Boolean  place: Point  mood: [Float!] @embedding
	}`
	const (
		first  = `n: 1, text: "a", ratio: 0.1, at: "2001-01-01T00:00:00Z", on: true, place: {latitude: 1, longitude: 1}, mood: [0.1]`
		absent = `n: 2, text: "b", ratio: 0.2, at: "2002-01-01T00:00:00Z", on: false, place: {latitude: 2, longitude: 2}, mood: [0.2]`
		last   = `n: 3, text: "c", ratio: 0.3, at: "2003-01-01T00:00:00Z", on: false, place: {latitude: 3, longitude: 3}, mood: [0.5]`
		read   = `{ queryThing { n text ratio at on place { latitude } mood } }`
	)
	update := func(patches string) string {
		return operation(`updateThing(input: {filter: {k: {eq: "it"}}, ` + patches + `}) { numUids }`)
	}
	e := fresh(t, sdl)
	e.Data(t, operation(`addThing(input: {k: "it", `+first+`}) { numUids }`))
	overtaken(t, sdl, e, update(`set: {seen: 1}, remove: {`+absent+`}`), update(`set: {`+last+`}`))
	expect(t, e, read, `{"queryThing": [{"n": 3, "text": "c", "ratio": 0.3, "at": "2003-01-01T00:00:00Z", "on": false, "place": {"latitude": 3}, "mood": [0.5]}]}`)

	e.Data(t, update(`remove: {`+last+`}`))
	expect(t, e, read, `{"queryThing": [{"n": null, "text": null, "ratio": null, "at": null, "on": null, "place": null, "mood": []}]}`)
}

// takeTurns has each of two writes overtake the other, on the graph that start makes.
func takeTurns(t *testing.T, sdl string, pair [2]string, start func() harness.Endpoint) {
	t.Helper()
	for i, slow := range pair {
		e := start()
		g := stored(t)
		text := func(field string) string { return g.fill(operation(field + " { numUids }")) }
		e.Data(t, text(pair[1-i]))
		wantReply, want := e.Ask(t, text(slow)), stored(t)

		e = start()
		g = stored(t)
		reply, got := overtaken(t, sdl, e, text(slow), text(pair[1-i])), stored(t)
		if extra := changes(want.facts, got.facts); extra != "" || got.faults() != nil || string(reply.Data) != string(wantReply.Data) {
			t.Errorf("%s, overtaken by %s\n got %s %s\nwant %s\nthe graphs differ by %s\nfaults: %q", slow, pair[1-i], reply.Data, reply.Messages(), wantReply.Data, extra, got.faults())
		}
	}
}

// overtaken runs slow through gql2dql, and fast on another endpoint just before slow's first commit.
func overtaken(t *testing.T, sdl string, other harness.Endpoint, slow, fast string) harness.Reply {
	t.Helper()
	p := &proxy{onCommit: func(n int64, end func(bool) error) error {
		if n == 1 {
			if _, err := other.Send("/graphql", "application/json", harness.Body(fast)); err != nil {
				return err
			}
		}
		return end(false)
	}}
	return p.serve(t, sdl).Ask(t, slow)
}

const writers = 32

// together sends each writer's operations in turn, all writers at once, and returns the replies.
func together(t *testing.T, e harness.Endpoint, script func(writer int) []string) []harness.Reply {
	t.Helper()
	var group sync.WaitGroup
	var mu sync.Mutex
	var replies []harness.Reply
	for writer := range writers {
		group.Go(func() {
			for _, text := range script(writer) {
				var reply harness.Reply
				body, err := e.Send("/graphql", "application/json", harness.Body(operation(text)))
				if err == nil {
					err = json.Unmarshal(body, &reply)
				}
				if err != nil {
					t.Errorf("%s: %v", text, err)
				}
				mu.Lock()
				replies = append(replies, reply)
				mu.Unlock()
			}
		})
	}
	group.Wait()
	if faults := stored(t).faults(); faults != nil {
		t.Errorf("the graph has faults: %q", faults)
	}
	return replies
}

func TestConcurrentAddsOfOneKey(t *testing.T) {
	e, added := fresh(t, office), 0
	for _, reply := range together(t, e, func(int) []string { return []string{`addPerson(input: [{k: "ada"}]) { numUids }`} }) {
		if len(reply.Errors) == 0 {
			added++
		} else {
			harness.Contains(t, reply.Messages(), "already exists")
		}
	}
	if added != 1 {
		t.Errorf("%d writers added the key, want 1", added)
	}
	together(t, e, func(writer int) []string {
		return []string{fmt.Sprintf(`addPerson(input: [{k: "p%d", teams: [{k: "new"}]}]) { numUids }`, writer)}
	})
	expect(t, db.BuiltIn, `{ queryTeam { membersAggregate { count } } }`, fmt.Sprintf(`{"queryTeam": [{"membersAggregate": {"count": %d}}]}`, writers))
}

func TestConcurrentWritersKeepKeysAndPairs(t *testing.T) {
	const each = 4
	replies := together(t, fresh(t, office), func(writer int) []string {
		d, script := newDice(100+writer), make([]string, each)
		d.serial = 100 * writer
		for i := range script {
			text := d.mutation()
			script[i] = text[:strings.LastIndex(text, ") {")] + ") { numUids }"
		}
		return script
	})
	done := 0
	for _, reply := range replies {
		switch message := reply.Messages(); {
		case message == "":
			done++
		case !strings.Contains(message, "already exists") && !strings.Contains(message, "nothing was written"):
			t.Errorf("a writer failed with: %s", message)
		}
	}
	if done < writers*each/2 {
		t.Errorf("only %d of %d writes went through", done, writers*each)
	}
}
