package queries

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

const hubSchema = `
type Author { id: ID!  name: String!  bio: String  tags: [String]  posts: [Post!] @hasInverse(field: author) }
type Post @key(fields: "n") @withSubscription {
	id: ID!  n: Int! @id  title: String! @search(by: [exact])  likes: Int  author: Author  cites: [Post]
}`

const hubPosts = 600

// loadHub stores one author with many posts. The author has a long text and a long list, and each post cites one whose title is long.
func loadHub(t *testing.T) {
	db.Apply(t, hubSchema)
	long := strings.Repeat("a", 20_000)
	var quads strings.Builder
	fmt.Fprintf(&quads, "_:a <dgraph.type> \"Author\" .\n_:a <Author.name> \"Ada\" .\n_:a <Author.bio> %q .\n", long)
	fmt.Fprintf(&quads, "_:old <dgraph.type> \"Post\" .\n_:old <Post.n> \"-1\" .\n_:old <Post.title> %q .\n", long)
	for i := range hubPosts {
		fmt.Fprintf(&quads, "_:p%d <dgraph.type> \"Post\" .\n_:p%[1]d <Post.n> \"%[1]d\" .\n_:p%[1]d <Post.title> \"post %03[1]d\" .\n", i)
		fmt.Fprintf(&quads, "_:p%d <Post.author> _:a .\n_:a <Author.posts> _:p%[1]d .\n", i)
		fmt.Fprintf(&quads, "_:p%d <Post.cites> _:old .\n_:a <Author.tags> \"tag %[1]d\" .\n", i)
	}
	db.Mutate(t, "", quads.String())
}

// Dgraph's reply to each of these would take megabytes if it had the hub once for each post.
func TestAHubIsSentOnce(t *testing.T) {
	loadHub(t)
	meter := db.Meter(t)
	const (
		tooLarge = "the size of the reply is over the limit of 268435456 (--max-reply-bytes)"
		circle   = `author { posts { author { posts { author { posts { title } } } } } }`
		lastPost = `{"titleMax":"post 599"}`
	)
	cases := []struct {
		query string
		// The reply, or else its error, has this text that many times.
		text  string
		times int
	}{
		{`{ queryPost(order: {author: {postsAggregate: {desc: titleMax}}, then: {desc: n}}, first: 1) { n } }`, `[{"n":599}]`, 1},
		{`{ queryPost(order: {author: {asc: bio}, then: {asc: n}}, first: 1) { n } }`, `[{"n":0}]`, 1},
		{`{ queryPost { author { postsConnection(first: 1, order: {desc: title}) { nodes { n } } } } }`, `[{"n":599}]`, hubPosts},
		{`{ queryPost { author { postsAggregate { titleMax } } } }`, lastPost, hubPosts},
		{`{ queryPost { author { posts(first: 1, order: {asc: likes, then: {desc: n}}) { n } } } }`, `[{"n":599}]`, hubPosts},
		{`{ queryPost { author { bio } } }`, `"bio":"aaa`, hubPosts},
		{`{ queryPost { author { tags } } }`, `"tag 7"`, hubPosts},
		{`{ queryPost { citesAggregate { titleMin } } }`, `"titleMin":"aaa`, hubPosts},
		{`{ queryPost(order: {citesAggregate: {asc: titleMax}, then: {desc: n}}, first: 1) { n } }`, `[{"n":599}]`, 1},
		{`{ queryPost { cites(order: {author: {asc: name}}, first: 1) { title } } }`, `"title":"aaa`, hubPosts},
		{`{ queryPost @cascade { author { posts { n } } } }`, `{"n":7}`, hubPosts},
		{`{ pagePost { edges { node { author { postsAggregate { titleMax } } } } } }`, lastPost, hubPosts},
		{`{ groupPost(by: [{author: {field: bio}}, {field: likes}]) { aggregate { count } } }`, `{"count":600}`, 1},
		{`subscription { queryPost { author { postsAggregate { titleMax } } } }`, lastPost, hubPosts},
		{`mutation { updatePost(input: {filter: {}, set: {likes: 1}}) { post { author { postsAggregate { titleMax } } } } }`, lastPost, hubPosts},
		{
			`{ _entities(representations: [` + each(hubPosts, `{__typename: "Post", n: %d}`) + `]) { ... on Post { author { postsAggregate { titleMax } } } } }`,
			lastPost, hubPosts,
		},
		{`{ queryAuthor { posts { ` + circle + ` } } }`, tooLarge, 1},
		{`{ queryAuthor @cascade { posts { ` + circle + ` } } }`, tooLarge, 1},
		{`{ getPost(n: 1) { author { posts { ` + circle + ` } } } }`, tooLarge, 1},
		{`{ queryAuthor { postsConnection(first: 599, order: {asc: title}) { nodes { ` + circle + ` } } } }`, tooLarge, 1},
		{`mutation { updateAuthor(input: {filter: {}, set: {name: "Eve"}}) { author { posts { ` + circle + ` } } } }`, tooLarge, 1},
		// The payload was refused before the commit.
		{`{ queryAuthor { name } }`, `"Ada"`, 1},
	}
	rw, err := rewriter.New(harness.Load(t, hubSchema), rewriter.Options{})
	harness.Must(t, err)
	for _, c := range cases {
		planned, err := rw.Rewrite(rewriter.Request{Query: c.query})
		harness.Must(t, err)
		data, errs, bytes := meter.Run(planned)
		reply := string(data) + errs.Error()
		if times := strings.Count(reply, c.text); times != c.times {
			t.Errorf("%.200s\nhas %s %d times, want %d: %.300s", c.query, c.text, times, c.times, reply)
		}
		if bytes == 0 || bytes > 400*hubPosts {
			t.Errorf("%.200s\nhad Dgraph send %d bytes:\n%.3000s", c.query, bytes, planned)
		}
	}
}
