package remote

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func serviceSDL(t *testing.T, e harness.Endpoint) string {
	t.Helper()
	var data struct{ Service struct{ SDL string } }
	harness.Must(t, json.Unmarshal(e.Data(t, `{ service: _service { sdl } }`), &data))
	return data.Service.SDL
}

// coordinates lists the fields, arguments and enum values in SDL, by type.
func coordinates(t *testing.T, sdl string) map[string][]string {
	t.Helper()
	doc, err := parser.ParseSchema(&ast.Source{Input: sdl})
	harness.Must(t, err)
	byType := map[string][]string{}
	for _, def := range doc.Definitions {
		var members []string
		for _, f := range def.Fields {
			members = append(members, fmt.Sprintf("%s: %s", f.Name, f.Type))
			for _, arg := range f.Arguments {
				members = append(members, fmt.Sprintf("%s(%s: %s)", f.Name, arg.Name, arg.Type))
			}
		}
		for _, value := range def.EnumValues {
			members = append(members, value.Name)
		}
		byType[def.Name] = slices.Sorted(slices.Values(members))
	}
	return byType
}

func TestViewsOfTheServiceSDL(t *testing.T) {
	p := open(t, "posts", "")
	sdl := map[string]string{"Dgraph": serviceSDL(t, p.theirs), "full": serviceSDL(t, p.ours)}
	for _, view := range []string{"filters", "dgraph"} {
		ours := db.Serve(t, schema(t, "posts"), func(c *harness.Config) { c.ServiceSDL = view })
		sdl[view] = serviceSDL(t, ours)
		ours.Data(t, `{ pagePost(filter: {comments: {}}) { totalCount } }`)
	}

	t.Run("dgraph has just what Dgraph has", func(t *testing.T) {
		theirs := coordinates(t, sdl["Dgraph"])
		// Composition drops an optional argument or input field that another subgraph lacks.
		harmless := []string{"Mutation.addShop(upsert: Boolean)", "Mutation.addUser(upsert: Boolean)", "ShopFilter.and: [ShopFilter]", "ShopFilter.or: [ShopFilter]"}
		for name, ours := range coordinates(t, sdl["dgraph"]) {
			for _, member := range ours {
				if !slices.Contains(theirs[name], member) && !slices.Contains(harmless, name+"."+member) {
					t.Errorf("Dgraph lacks %s.%s", name, member)
				}
			}
			for _, member := range theirs[name] {
				if !slices.Contains(ours, member) {
					t.Errorf("the view lacks %s.%s", name, member)
				}
			}
		}
	})
	t.Run("each keeps what it promises", func(t *testing.T) {
		for member, views := range map[string]string{
			"PostFilter.comments: CommentFilter": "filters full", "PostOrder.commentsAggregate: CommentAggregateOrder": "filters full",
			"Post.author(filter: UserFilter)": "full", "Post.readersConnection: UserConnection!": "full", "Query.groupPost: [PostGroup!]!": "full",
		} {
			typeName, rest, _ := strings.Cut(member, ".")
			for _, view := range []string{"full", "filters", "dgraph"} {
				if has := slices.Contains(coordinates(t, sdl[view])[typeName], rest); has != strings.Contains(views, view) {
					t.Errorf("the view %s has %s: %t", view, member, has)
				}
			}
		}
	})
	t.Run("what composes with Dgraph", func(t *testing.T) { composeWithNeighbours(t, sdl) })
}
