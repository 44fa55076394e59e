// Package migrate brings a live DQL schema up to what a GraphQL schema needs. It drops no data.
package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Diff is what a live schema lacks, compared with the schema that is wanted.
type Diff struct {
	// Alter holds the definitions to send. Dgraph replaces a definition whole, so each also repeats what it already had.
	Alter dql.Schema
	// Missing describes in words what Alter adds.
	Missing []string
	// Conflicts are the changes that could lose data.
	Conflicts []string
}

// WithReverse returns a schema's storage with @reverse on each edge that has no inverse if unpaired is set,
// and on both predicates of each pair if paired is.
func WithReverse(schema *model.Schema, unpaired, paired bool) dql.Schema {
	lacking := map[string]bool{}
	for _, t := range schema.Types {
		for _, f := range t.Fields {
			wanted := f.Inverse == nil && unpaired || f.Inverse != nil && paired
			if f.Target != nil && f.Stored() && wanted {
				lacking[f.Pred.Name] = true
			}
		}
	}
	storage := dql.Schema{Predicates: slices.Clone(schema.Storage.Predicates), Types: schema.Storage.Types}
	for i, p := range storage.Predicates {
		storage.Predicates[i].Reverse = p.Reverse || lacking[p.Name]
	}
	return storage
}

// Compare finds what live lacks of want.
func Compare(want, live dql.Schema) Diff {
	var d Diff
	predicates, types := map[string]dql.Predicate{}, map[string][]string{}
	for _, p := range live.Predicates {
		predicates[p.Name] = p
	}
	for _, t := range live.Types {
		types[t.Name] = append([]string{}, t.Predicates...)
	}
	for _, p := range want.Predicates {
		before := len(d.Missing)
		if have, exists := predicates[p.Name]; exists {
			p = d.merge(p, have)
		} else {
			d.Missing = append(d.Missing, "the predicate "+p.Name)
		}
		if len(d.Missing) > before {
			d.Alter.Predicates = append(d.Alter.Predicates, p)
		}
	}
	for _, t := range want.Types {
		have := types[t.Name]
		added := slices.DeleteFunc(slices.Clone(t.Predicates), func(name string) bool { return slices.Contains(have, name) })
		switch {
		case have == nil:
			d.Missing = append(d.Missing, "the type "+t.Name)
		case len(added) > 0:
			d.Missing = append(d.Missing, fmt.Sprintf("%s in the type %s", strings.Join(added, ", "), t.Name))
		default:
			continue
		}
		d.Alter.Types = append(d.Alter.Types, dql.TypeDef{Name: t.Name, Predicates: append(have, added...)})
	}
	return d
}

func (d *Diff) merge(want, have dql.Predicate) dql.Predicate {
	// A predicate that a mutation made before any schema named it has the type default, and may hold any text.
	if have.Type != want.Type && (have.Type != "default" || want.Type != "string") || have.List && !want.List {
		d.Conflicts = append(d.Conflicts, fmt.Sprintf("%s is stored as %s, and the schema needs %s", want.Name, typeName(have), typeName(want)))
		return have
	}
	need := func(have *bool, want bool, what string) {
		if want && !*have {
			*have, d.Missing = true, append(d.Missing, what)
		}
	}
	sameType := have.Type == want.Type
	need(&sameType, true, "the type "+want.Type+" on "+want.Name)
	need(&have.List, want.List, want.Name+" as a list")
	need(&have.Lang, want.Lang, "@lang on "+want.Name)
	need(&have.Reverse, want.Reverse, "@reverse on "+want.Name)
	need(&have.Upsert, want.Upsert, "@upsert on "+want.Name)
	have.Type = want.Type
	for _, index := range want.Indexes {
		if !slices.ContainsFunc(have.Indexes, func(i dql.Index) bool { return i.Name == index.Name && slices.Equal(i.Options, index.Options) }) {
			missing := fmt.Sprintf("the index %s on %s", index.Name, want.Name)
			// A date or a vector can have only one index.
			if len(have.Indexes) > 0 && (want.Type == "datetime" || want.Type == "float32vector") {
				missing, have.Indexes = missing+", in place of its "+have.Indexes[0].Name+" index", nil
			}
			d.Missing, have.Indexes = append(d.Missing, missing), append(have.Indexes, index)
		}
	}
	return have
}

func typeName(p dql.Predicate) string {
	if p.List {
		return "[" + p.Type + "]"
	}
	return p.Type
}
