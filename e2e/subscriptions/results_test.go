package subscriptions

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/e2e/internal/socket"
)

func TestResultsMatchDgraph(t *testing.T) {
	db.DropData(t)
	ours := db.Serve(t, sdl, nil)
	var groups [][]client
	for _, query := range []string{
		`subscription { queryPost(order: {asc: text}) { __typename text room { name } } }`,
		`subscription($room: String!) { here: getRoom(name: $room) { postsAggregate { count } } }`,
		`subscription { aggregatePost { count likesMax } }`,
		notes,
	} {
		variables := ""
		if strings.Contains(query, "$room") {
			variables = `{"room": "hall"}`
		}
		groups = append(groups, []client{
			subscribe(t, db.BuiltIn, socket.Legacy, as(t, "ann"), query, variables),
			subscribe(t, ours, socket.Legacy, as(t, "ann"), query, variables),
			subscribe(t, ours, socket.Current, as(t, "ann"), query, variables),
		})
	}
	compare := func(groups [][]client) {
		t.Helper()
		for _, group := range groups {
			want := group[0].data()
			group[1].hears(want)
			group[2].hears(want)
		}
	}
	compare(groups)
	db.BuiltIn.Data(t, `mutation { addPost(input: {text: "a", likes: 1, room: {name: "hall"}}) { numUids } }`)
	compare(groups[:3])
	addNote(t, "bob", "not hers")
	ours.Data(t, `mutation { addPost(input: {text: "b", likes: 2, room: {name: "hall"}}) { numUids } }`)
	compare(groups[:3])
	addNote(t, "ann", "hers")
	compare(groups[3:])
}

func TestANestedFilterHearsOnlyItsOwnChanges(t *testing.T) {
	db.DropData(t)
	ours := db.Serve(t, sdl, nil)
	all := subscribe(t, ours, socket.Current, "", `subscription { aggregatePost { count } }`)
	liked := subscribe(t, ours, socket.Current, "", `subscription { queryRoom(filter: {posts: {likes: {gt: 5}}}) { name } }`)
	all.hears(`{"aggregatePost": {"count": 0}}`)
	liked.hears(`{"queryRoom": []}`)
	uids := db.Mutate(t, "", `_:r <dgraph.type> "Room" .
		_:r <Room.name> "hall" .
		_:r <Room.posts> _:p .
		_:p <dgraph.type> "Post" .
		_:p <Post.text> "a" .
		_:p <Post.room> _:r .`)
	all.hears(`{"aggregatePost": {"count": 1}}`)
	db.Mutate(t, "", fmt.Sprintf(`<%#x> <Post.likes> "6" .`, uids["p"]))
	liked.hears(`{"queryRoom": [{"name": "hall"}]}`)
	db.DropData(t)
	all.hears(`{"aggregatePost": {"count": 0}}`)
	liked.hears(`{"queryRoom": []}`)
}

func TestEqualSubscriptionsShareARunAndIdleOnesCostNone(t *testing.T) {
	db.DropData(t)
	ours := db.Serve(t, sdl, nil)
	const callers, rooms = 20, `subscription { queryRoom(filter: {nameText: {contains: "E", ignoreCase: true}}, order: {asc: name}, first: 5) {
		name posts(order: {asc: likes, then: {asc: text}}, first: 2) { text } postsConnection(first: 1) { totalCount }
	} }`
	var own, admins, public []client
	for i := range callers {
		user := fmt.Sprint("user", i)
		admin := fmt.Sprintf(`{"X-Token": %q}`, token(t, time.Hour+time.Duration(i)*time.Second, map[string]any{"USER": user, "ROLE": "admin"}))
		own = append(own, subscribe(t, ours, protocols[i%2], as(t, user), notes))
		admins = append(admins, subscribe(t, ours, protocols[i%2], admin, notes))
		public = append(public, subscribe(t, ours, protocols[i%2], as(t, user), rooms))
		own[i].hears(`{"queryNote": []}`)
		admins[i].hears(`{"queryNote": []}`)
		public[i].hears(`{"queryRoom": []}`)
	}
	if all, distinct := metric(t, ours, "gql2dql_subscriptions"), metric(t, ours, "gql2dql_subscriptions_distinct"); all != 3*callers || distinct != callers+2 {
		t.Errorf("%d subscriptions, of which %d are distinct", all, distinct)
	}
	var quads strings.Builder
	for i := range callers {
		fmt.Fprintf(&quads, "_:%[1]d <dgraph.type> \"Note\" .\n_:%[1]d <Note.owner> \"user%[1]d\" .\n_:%[1]d <Note.text> \"for %[1]d\" .\n", i)
	}
	db.Mutate(t, "", quads.String())
	for i := range callers {
		own[i].hears(fmt.Sprintf(`{"queryNote": [{"text": "for %d"}]}`, i))
		harness.Contains(t, admins[i].data(), "for 0", "for 19")
	}
	harness.Eventually(t, "the runs to stop", func() bool {
		before := metric(t, ours, "gql2dql_subscription_runs_total")
		ours.AwaitReady(t)
		time.Sleep(1200 * time.Millisecond)
		return metric(t, ours, "gql2dql_subscription_runs_total") == before
	})

	// A late subscriber sees what it has just written, though an equal subscription ran before that.
	ours.Data(t, `mutation { addRoom(input: {name: "new"}) { numUids } }`)
	subscribe(t, ours, socket.Current, "", rooms).hears(`{"queryRoom": [{"name": "new", "posts": [], "postsConnection": {"totalCount": 0}}]}`)
}

func TestTokens(t *testing.T) {
	db.DropData(t)
	addNote(t, "ann", "hers")
	ours, ann := db.Serve(t, sdl, nil), token(t, time.Hour, map[string]any{"USER": "ann"})
	const hers, none = `{"queryNote": [{"text": "hers"}]}`, `{"queryNote": []}`
	for _, e := range []harness.Endpoint{db.BuiltIn, ours} {
		subscribe(t, e, socket.Legacy, "", notes).hears(none)
		subscribe(t, e, socket.Legacy, fmt.Sprintf(`{"x-token": %q, "other": 1}`, ann), notes).hears(hers)
		subscribe(t, e.With("X-Token", ann), socket.Legacy, "", notes).hears(hers)
		subscribe(t, e.With("X-Token", ann), socket.Legacy, as(t, "bob"), notes).hears(none)
		subscribe(t, e, socket.Legacy, fmt.Sprintf(`{"X-Token": "%sx"}`, ann), notes).fails()
		subscribe(t, e, socket.Legacy, fmt.Sprintf(`{"X-Token": %q}`, token(t, -time.Hour, nil)), notes).fails("expired")
	}
	subscribe(t, ours, socket.Current, fmt.Sprintf(`{"headers": {"X-Token": "Bearer %s"}}`, ann), notes).hears(hers)

	// The namespace's own exp does not prolong the token.
	brief := fmt.Sprintf(`{"X-Token": %q}`, token(t, 4*time.Second, map[string]any{"USER": "ann", "exp": time.Now().Add(time.Hour).Unix()}))
	ending := []client{subscribe(t, ours, socket.Current, brief, notes), subscribe(t, ours, socket.Legacy, brief, notes)}
	theirs := subscribe(t, db.BuiltIn, socket.Legacy, fmt.Sprintf(`{"X-Token": %q}`, token(t, 4*time.Second, map[string]any{"USER": "ann"})), notes)
	theirs.hears(hers)
	lasting := subscribe(t, ours, socket.Current, as(t, "ann"), notes)
	lasting.hears(hers)
	for _, c := range ending {
		c.hears(hers)
	}
	// No operation ends before the close, so a client that reconnects with a new token subscribes again.
	ending[0].closes(4403)
	harness.Contains(t, ending[1].next().Type, "connection_error")
	ending[1].closes(4403)
	harness.Contains(t, theirs.next().Type, "complete")
	addNote(t, "ann", "more")
	lasting.hears(`{"queryNote": [{"text": "hers"}, {"text": "more"}]}`)
}

var withRemote = strings.Replace(sdl, "likes: Int @search", `likes: Int @search, far: String @custom(http: {url: "http://127.0.0.1:1/$id", method: GET})`, 1)

func TestQueriesMutationsAndRefusals(t *testing.T) {
	db.DropData(t)
	ours := db.Serve(t, withRemote, nil)
	for _, protocol := range protocols {
		c := subscribe(t, ours, protocol, as(t, protocol), `mutation($o: String!) { addNote(input: {owner: $o, text: "a"}) { numUids } }`, `{"o": "`+protocol+`"}`)
		c.hears(`{"addNote": {"numUids": 1}}`)
		harness.Contains(t, c.next().Type, "complete")
		harness.Must(t, c.Start(t.Context(), "1", `{ queryNote { owner } }`))
		c.hears(`{"queryNote": [{"owner": "` + protocol + `"}]}`)
		harness.Contains(t, c.next().Type, "complete")
		for query, why := range map[string]string{
			`subscription { queryNote { txt } }`:                       `"locations":[{"line":1,"column":28}]`,
			`subscription { queryNote { text } queryPost { text } }`:   "one top level field",
			`subscription($n: Int!) { queryNote(first: $n) { text } }`: "$n",
			`subscription { queryPost { far } }`:                       "@custom",
			``:                                                         "no query",
		} {
			harness.Must(t, c.Start(t.Context(), "2", query))
			c.fails(why)
		}
	}
}

// The other side of each row is in the tests above, and in those of a schema change.
func TestDgraphDiffersAsDocumented(t *testing.T) {
	subscribe(t, db.BuiltIn, socket.Legacy, "", `{ queryRoom { name } }`).fails("not a subscription")
	brief := subscribe(t, db.BuiltIn, socket.Legacy, fmt.Sprintf(`{"X-Token": %q}`, token(t, 3*time.Second, nil)), notes)
	brief.data()
	harness.Contains(t, brief.next().Type, "complete")

	open := subscribe(t, db.BuiltIn, socket.Legacy, "", notes)
	open.data()
	defer changeSchema(t, sdl)
	changeSchema(t, withRemote)
	harness.Contains(t, open.next().Type, "complete")
	harness.Eventually(t, "the new schema", func() bool {
		return len(db.BuiltIn.Ask(t, `{ queryPost(filter: {id: []}, first: 1) { far @skip(if: true) id } }`).Errors) == 0
	})
	subscribe(t, db.BuiltIn, socket.Legacy, "", `subscription { queryPost { far } }`).fails("not supported")
}
