package property

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
)

// An add rule is tested before the commit, when no scan of an index finds the new values. Each rule here
// is a random filter, or its negation, that must stop the add. So nothing is stored, and the values stay new.
func TestRandomAddRules(t *testing.T) {
	h := &history{trial: newTrial(t, 2**seed, map[string]int{"User": 1, "Post": 1, "Note": 1, "Desk": 1, "Tag": 1, "Box": 1}), rank: 1000}
	db.DropData(t)
	var mutation string
	for i := 0; i < *queries/2 && (!t.Failed() || *keepGoing); i++ {
		typ, paired := pick(h.Rand, []string{"Post", "Desk", "User"}), h.chance(75)
		edge := h.field(typ, func(f *field) bool {
			return isEdge(f) && !f.reverse() && f.target != typ && abstract[f.target] == nil && (f.inverse != "" || !paired)
		})
		nodes, inputs := h.dozen(typ, edge)
		// A filter that holds is the one that an index can miss.
		var rule object
		for try, kind := 0, h.IntN(3); try == 0 || try < 30 && len(keep(nodes, typ, rule)) == 0; try++ {
			switch text := h.field(edge.target, isText); {
			case kind == 0 && text != nil:
				rule = object{edge.name: object{text.name + "Text": h.textFilter(text.domain)}}
			case kind == 1:
				rule = h.filter(typ, 2)
			default:
				rule = object{edge.name: h.filter(edge.target, 0)}
			}
		}
		switch len(keep(nodes, typ, rule)) {
		case 0:
		case len(nodes):
			rule = object{"not": rule}
		default:
			continue
		}
		if !h.addUnder(t, typ, rule) {
			continue
		}
		mutation = fmt.Sprintf("mutation { w: add%s(input: %s) { numUids } }", typ, literal(inputs))
		setups := h.setups()
		for _, setup := range []setup{setups[1], pick(h.Rand, setups)} { // the first starts from the children
			if data, errs, planned := h.run(t, setup, mutation); string(data) != `{"w":null}` || len(errs) > 0 {
				t.Fatalf("the rule %s\nunder %s without [%v]:\n%s\ngives %s %v", literal(rule), setup.strategy, setup.tuning.Off, planned, data, errs)
			}
		}
	}
	h.schema = harness.Load(t, sdl)
	if data, errs, _ := h.run(t, h.setups()[0], mutation); !strings.Contains(string(data), "numUids") {
		t.Errorf("without a rule, the add gives %s %v", data, errs)
	}
}

// addUnder gives a type an add rule. It reports false for a number that a rule cannot spell so.
func (h *history) addUnder(t *testing.T, typ string, rule object) bool {
	declared := map[string]string{"Post": "type Post implements Item", "Desk": "type Desk", "User": "type User"}[typ]
	query := fmt.Sprintf("query { query%s(filter: %s) { id } }", typ, literal(rule))
	schema, err := gqlschema.Load(gqlschema.Source{Text: strings.Replace(sdl, declared, fmt.Sprintf("%s @auth(add: {rule: %q})", declared, query), 1)})
	if err != nil && strings.Contains(err.Error(), "Float cannot represent") {
		return false
	}
	harness.Must(t, err)
	h.schema = schema
	return true
}

// dozen makes enough like nodes for Dgraph to filter them by an index. Each has a new node along the edge.
func (h *history) dozen(typ string, edge *field) (nodes []*node, inputs []any) {
	like := func(typ string) func() fresh {
		values := patch{}
		for _, f := range fieldsOf[typ] {
			if !isEdge(f) && f.name != "n" && h.chance(85) {
				values[f] = h.operands(f, nil, false)
			}
		}
		return func() fresh {
			h.rank++
			made := fresh{&node{typ: typ, values: map[string][]any{}, links: map[string][]*node{}}, maps.Clone(values)}
			made.patch[fieldOf(typ, "n")] = []any{h.rank}
			return made
		}
	}
	parent, child := like(typ), like(edge.target)
	for range 12 {
		made := parent()
		made.patch[edge] = []any{child()}
		made.patch.apply(made.node)
		nodes, inputs = append(nodes, made.node), append(inputs, made.patch.input())
	}
	return nodes, inputs
}
