package queries

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// e2e/property makes up its statistics. Here a server takes real samples, and must then touch few nodes.

const forum = `
	type Board { n: Int! @id  threads: [Thread] @hasInverse(field: board) }
	type Thread { n: Int! @id  title: String @search(by: [exact, regexp])  board: Board  posts: [Post] @hasInverse(field: thread) }
	type Post { n: Int! @id  likes: Int @search  thread: Thread }`

const forumThreads = 3000

// writeForum puts thread t on board t%3, with the posts 2t and 2t+1. A post whose number ends in 00 has that many likes, and the others none.
func writeForum(t *testing.T) {
	var quads strings.Builder
	link := func(from, edge, back, to string) {
		fmt.Fprintf(&quads, "%s <%s> %s .\n%[3]s <%[4]s> %[1]s .\n", from, edge, to, back)
	}
	// The uids rise with the numbers, so that an unsorted page is known.
	blank := db.Mutate(t, "", each(3+3*forumThreads, "_:n%[1]d <spare> \"\" .\n"))
	uids := slices.Sorted(maps.Values(blank))
	node := func(typ string, n int) string {
		name := fmt.Sprintf("<%#x>", uids[0])
		uids = uids[1:]
		fmt.Fprintf(&quads, "%s <dgraph.type> %q .\n%[1]s <%[2]s.n> \"%[3]d\" .\n", name, typ, n)
		return name
	}
	boards := []string{node("Board", 0), node("Board", 1), node("Board", 2)}
	for i := range forumThreads {
		thread := node("Thread", i)
		fmt.Fprintf(&quads, "%s <Thread.title> \"t%04d\" .\n", thread, i)
		link(thread, "Thread.board", "Board.threads", boards[i%3])
		for _, n := range []int{2 * i, 2*i + 1} {
			post, likes := node("Post", n), 0
			if n%100 == 0 {
				likes = n
			}
			fmt.Fprintf(&quads, "%s <Post.likes> \"%d\" .\n", post, likes)
			link(post, "Post.thread", "Thread.posts", thread)
		}
	}
	db.Mutate(t, "", quads.String())
}

func TestLargeGraphsAreReadInPart(t *testing.T) {
	db.Apply(t, forum)
	writeForum(t)
	server := db.Serve(t, forum, func(c *harness.Config) { c.Debug = true })
	const mostLiked = `{ queryPost(filter: {thread: {}}, order: {desc: likes}, first: 2) { n } }`
	for _, c := range []struct {
		rule, query, want string
		// most bounds the uids that Dgraph touches, where the plain plan touches many times more.
		most uint64
	}{
		{"StopUnderParents", `{ queryThread(filter: {board: {n: {eq: 1}}}, first: 3) { n } }`, "1 4 7", 100},
		{"SortFromRange", mostLiked, "5900 5800", 100},
		{"SortFromRange", `{ queryPost(order: {thread: {desc: title}}, first: 3) { n } }`, "5998 5999 5996", 100},
		{"SortFromRange", `{ queryPost(order: {thread: {board: {desc: n}}}, first: 3) { n } }`, "4 5 10", 1500},
		{"SortByTotal", `{ queryThread(order: {postsAggregate: {desc: likesSum}}, first: 2) { n } }`, "2950 2900", 1000},
		{"StartFromChildren", `{ queryThread(filter: {postsAggregate: {likesSum: {gt: 5700}}}) { n } }`, "2900 2950", 1000},
		{"StartFromChildren", `{ queryThread(filter: {postsAggregate: {count: {ge: 1}}, postsEvery: {likes: {gt: 0}}}) { n } }`, "", 1000},
		{"StartFromIndex", `{ queryThread(filter: {titleText: {startsWith: "t0999"}}) { n } }`, "999", 20},
		{"GroupFromParents", `{ groupPost(by: {thread: {board: {field: n}}}) { aggregate { count } } }`, "2000 2000 2000", 4000},
	} {
		harness.Eventually(t, c.rule+" for "+c.query, func() bool {
			reply := server.Ask(t, c.query)
			if got := leaves(reply); got != c.want {
				t.Fatalf("%s: got %q, want %q, by %v", c.query, got, c.want, reply.Extensions.DQL)
			}
			return strings.Contains(fmt.Sprint(reply.Extensions.Plan), c.rule) && reply.Extensions.Touched <= c.most
		})
	}

	const mostRows = 100
	strict := db.Serve(t, forum, func(c *harness.Config) {
		c.Debug = true
		c.Limits.Rows = mostRows
	})
	const highestLikes = `{ queryPost(order: {desc: likes}, first: 2) { likes } }`
	harness.Eventually(t, "SortFromRange for "+highestLikes, func() bool {
		return strings.Contains(fmt.Sprint(strict.Ask(t, highestLikes).Extensions.Plan), "SortFromRange")
	})

	// The sample of the highest values is now out of date, first with too few above its bound, and then with none.
	server.Data(t, `mutation { updatePost(input: {filter: {n: {eq: 7}}, set: {likes: 9999}}) { numUids } }`)
	if got := leaves(server.Ask(t, mostLiked)); got != "7 5900" {
		t.Errorf("with a new highest value: got %q", got)
	}
	server.Data(t, `mutation { updatePost(input: {filter: {likes: {gt: 200}}, set: {likes: 0}}) { numUids } }`)
	first, second := server.Ask(t, mostLiked), server.Ask(t, mostLiked)
	if leaves(first) != "200 100" || leaves(second) != "200 100" {
		t.Errorf("without the highest values: got %q and %q", leaves(first), leaves(second))
	}
	if len(second.Extensions.DQL) >= len(first.Extensions.DQL) {
		t.Errorf("the windows that were short are sent again: %v", second.Extensions.DQL)
	}

	// More rows now lie above the bound than gql2dql may sort. Dgraph can sort this page alone, so it must not be refused.
	server.Data(t, fmt.Sprintf(`mutation { updatePost(input: {filter: {n: {le: %d}}, set: {likes: 9999}}) { numUids } }`, mostRows))
	if got := leaves(strict.Ask(t, highestLikes)); got != "9999 9999" {
		t.Errorf("with very many new highest values: got %q", got)
	}
}
