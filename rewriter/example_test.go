package rewriter_test

import (
	"fmt"
	"log"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/rewriter"
)

func Example() {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: `
		type Author { name: String! @id  posts: [Post] @hasInverse(field: author) }
		type Post { title: String @search(by: [hash])  author: Author }`})
	if err != nil {
		log.Fatal(err)
	}
	rw, err := rewriter.New(schema, rewriter.Options{})
	if err != nil {
		log.Fatal(err)
	}
	plan, err := rw.Rewrite(rewriter.Request{
		Query:     `query ($title: String) { queryAuthor(filter: {posts: {title: {eq: $title}}}) { name } }`,
		Variables: []byte(`{"title": "Go"}`),
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(plan)
	// Output:
	// {
	//   var(func: eq(Post.title, "Go")) { posts1 as Post.author }
	//   queryAuthor(func: uid(posts1)) @filter(type(Author)) {
	//     uid
	//     Author.name
	//   }
	// }
}
