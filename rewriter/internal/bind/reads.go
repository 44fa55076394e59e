package bind

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

var dqlWord = regexp.MustCompile(`"(?:\\.|[^"\\])*"|#.*|<[^>\s]+>|~?[\pL\pN_.]+(?:\s*[:(])?`)

// mentioned lists the schema's predicates that a custom DQL query names. They are needed only
// if Dgraph's ACL may bar the server's login from some predicates, so otherwise it returns nil.
func (b *binder) mentioned(text string) (predicates []string) {
	if db := b.tuning.Database; db == nil || !db.Restricted() {
		return nil
	}
	for _, word := range dqlWord.FindAllString(text, -1) {
		name := strings.Trim(word, "<>( \t\r\n") // an alias keeps its colon, and so matches nothing
		if name == "type" && word != name {
			name = model.TypePred.Name
		}
		stored := func(p dql.Predicate) bool { return p.Name == strings.TrimPrefix(name, "~") }
		if name == model.TypePred.Name || slices.ContainsFunc(b.schema.Storage.Predicates, stored) {
			predicates = append(predicates, name)
		}
	}
	slices.Sort(predicates)
	return slices.Compact(predicates)
}
