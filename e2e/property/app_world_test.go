package property

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// record is the identity of one of the app's nodes. Its uid is empty until it is stored.
type record struct {
	typ *appType
	uid string
}

// appFact says that a node's field holds a value: a string, an int or a *record.
type appFact struct {
	node  *record
	field *appField
	value any
}

// mirror returns the other half of a link whose field has an inverse.
func (f appFact) mirror() appFact { return appFact{f.value.(*record), f.field.inverse, f.node} }

// halves returns the fact, and its mirror if it has one.
func (f appFact) halves() []appFact {
	if f.field.inverse == nil {
		return []appFact{f}
	}
	return []appFact{f, f.mirror()}
}

// appWorld is all the app's data at one moment.
type appWorld struct {
	nodes []*record
	facts []appFact
}

func (w *appWorld) clone() *appWorld { return &appWorld{slices.Clone(w.nodes), slices.Clone(w.facts)} }

func (w *appWorld) exists(n *record) bool { return slices.Contains(w.nodes, n) }
func (w *appWorld) has(f appFact) bool    { return slices.Contains(w.facts, f) }

func (w *appWorld) all(t *appType) []*record {
	return slices.DeleteFunc(slices.Clone(w.nodes), func(n *record) bool { return !t.includes(n.typ) })
}

func (w *appWorld) values(n *record, f *appField) (values []any) {
	for _, fact := range w.facts {
		if fact.node == n && fact.field == f {
			values = append(values, fact.value)
		}
	}
	return values
}

// value returns what a single field holds, or nil.
func (w *appWorld) value(n *record, name string) any {
	if values := w.values(n, n.typ.field(name)); values != nil {
		return values[0]
	}
	return nil
}

// withKey returns the node that has taken a key of the type, which may be one of another type of its interface.
func (w *appWorld) withKey(t *appType, key any) *record {
	for _, fact := range w.facts {
		if fact.field == t.field("key") && fact.value == key {
			return fact.node
		}
	}
	return nil
}

// put stores a fact, in place of whatever its single fields held.
func (w *appWorld) put(f appFact) {
	if w.has(f) {
		return
	}
	for _, half := range f.halves() {
		for _, old := range w.values(half.node, half.field) {
			if !half.field.isList {
				w.drop(appFact{half.node, half.field, old})
			}
		}
	}
	w.facts = append(w.facts, f.halves()...)
}

func (w *appWorld) drop(f appFact) {
	halves := f.halves()
	w.facts = slices.DeleteFunc(w.facts, func(other appFact) bool { return slices.Contains(halves, other) })
}

func (w *appWorld) erase(n *record) {
	w.nodes = slices.DeleteFunc(w.nodes, func(other *record) bool { return other == n })
	w.facts = slices.DeleteFunc(w.facts, func(f appFact) bool { return f.node == n || f.value == n })
}

// clashes reports whether another node agrees with n in all of its type's @unique fields.
func (w *appWorld) clashes(n *record) bool {
	return n.typ.unique != nil && slices.ContainsFunc(w.all(n.typ), func(other *record) bool {
		differs := func(name string) bool { return w.value(n, name) == nil || w.value(n, name) != w.value(other, name) }
		return other != n && !slices.ContainsFunc(n.typ.unique, differs)
	})
}

func (w *appWorld) nameOf(n *record) string { return fmt.Sprint(n.typ.name, ":", w.value(n, "key")) }

// lines spells the stored facts in order, with nodes named by their types and keys.
func (w *appWorld) lines() (lines []string) {
	for _, f := range w.facts {
		value := f.value
		if target, isLink := value.(*record); isLink {
			value = w.nameOf(target)
		}
		if !f.field.isReverse {
			lines = append(lines, fmt.Sprint(w.nameOf(f.node), " ", f.field.name, " ", value))
		}
	}
	slices.Sort(lines)
	return lines
}

// save writes the world to an empty Dgraph, past the product.
func (w *appWorld) save(t *testing.T) {
	blank := func(n *record) string { return fmt.Sprint("n", slices.Index(w.nodes, n)) }
	var quads strings.Builder
	for _, n := range w.nodes {
		for _, typ := range n.typ.declarers() {
			fmt.Fprintf(&quads, "_:%s <dgraph.type> %q .\n", blank(n), typ.name)
		}
	}
	for _, f := range w.facts {
		value := fmt.Sprintf(`"%v"`, f.value)
		if target, isLink := f.value.(*record); isLink {
			value = "_:" + blank(target)
		}
		if !f.field.isReverse {
			fmt.Fprintf(&quads, "_:%s <%s> %s .\n", blank(f.node), f.field.predicate(), value)
		}
	}
	uids := db.Mutate(t, "", quads.String())
	for _, n := range w.nodes {
		n.uid = fmt.Sprintf("%#x", uids[blank(n)])
	}
}

// readApp returns what Dgraph stores in the form of [appWorld.lines], and the uid of each named node.
// It finds nodes by their predicates, so that it also sees what a delete leaves behind.
func readApp(t *testing.T, s *appSchema) (lines []string, uids map[string]string) {
	var fields []*appField
	var blocks, variables, selections []string
	for _, typ := range s.types {
		for _, f := range typ.ownFields() {
			if f.isReverse {
				continue
			}
			selected := f.predicate()
			if f.target != nil {
				selected += " { uid }"
			}
			variable := fmt.Sprint("v", len(fields))
			blocks = append(blocks, variable+" as var(func: has("+f.predicate()+"))")
			fields, variables, selections = append(fields, f), append(variables, variable), append(selections, selected)
		}
	}
	query := fmt.Sprintf("{ %s nodes(func: uid(%s)) { uid dgraph.type %s } }",
		strings.Join(blocks, " "), strings.Join(variables, ", "), strings.Join(selections, " "))
	var reply struct{ Nodes []object }
	decoder := json.NewDecoder(strings.NewReader(string(db.DQL(t, query))))
	decoder.UseNumber()
	harness.Must(t, decoder.Decode(&reply))

	names, uids := map[any]string{}, map[string]string{}
	for _, row := range reply.Nodes {
		for _, typ := range s.objectTypes() {
			if slices.Contains(list(row["dgraph.type"]), any(typ.name)) {
				name := fmt.Sprint(typ.name, ":", row[typ.field("key").predicate()])
				names[row["uid"]], uids[name] = name, row["uid"].(string)
			}
		}
	}
	for _, row := range reply.Nodes {
		for _, f := range fields {
			values := list(row[f.predicate()])
			if values == nil && row[f.predicate()] != nil {
				values = []any{row[f.predicate()]}
			}
			for _, value := range values {
				if f.target != nil {
					value = names[asObject(value)["uid"]]
				}
				// As in Dgraph, an edge with no inverse still points at a deleted node.
				if value != "" || f.inverse != nil {
					lines = append(lines, fmt.Sprint(names[row["uid"]], " ", f.name, " ", value))
				}
			}
		}
	}
	slices.Sort(lines)
	return lines, uids
}
