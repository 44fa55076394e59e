package property

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

// A random query seldom both gets a rule and lies at the border of what that rule may do. Each query here
// lies at such a border, and statistics are made up until its plan has the rule.
func TestBorderlineQueries(t *testing.T) {
	tr := newTrial(t, 4**seed+3, mediumGraph)
	byScore := func(op string, value int64) object { return object{"score": object{op: value}} }
	onFloor := func() object { return object{"desk": object{"floor": object{"eq": int64(1 + tr.IntN(2))}}} }
	thenByRank := func(order object) object {
		order["then"] = object{"desc": enum("n")}
		return object{"order": order, "filter": object{"owner": object{}}, "first": 1 + tr.IntN(2)}
	}
	for _, c := range []struct {
		name, typ, planHas string
		args               func() object
	}{
		{"a second key orders the ties of a range", "Item", "SortFromRange looks", func() object {
			order := object{tr.direction(): enum("score"), "then": object{"owner": object{"desc": enum("n")}}}
			return object{"order": order, "first": 1 + tr.IntN(2)}
		}},
		{"a second key orders the rows of tied parents", "Post", "SortFromRange looks", func() object {
			return thenByRank(object{"owner": object{tr.direction(): enum("age")}})
		}},
		{"a second key orders the rows of one parent", "Post", "parents that have any", func() object {
			args := thenByRank(object{"owner": object{tr.direction(): enum("n")}})
			args["filter"] = object{"n": object{"ge": int64(tr.IntN(150))}}
			return args
		}},
		{"the page reaches the sums up to zero", "User", "func: gt(Item.score", func() object {
			low := byScore("le", int64(1+tr.IntN(3)))
			above := keep(tr.graph.all("User"), "User", object{"itemsAggregate": object{"scoreSum": object{"gt": int64(0)}, "filter": low}})
			return object{"order": object{"itemsAggregate": object{"desc": enum("scoreSum"), "filter": low}}, "first": len(above) + 1 + tr.IntN(2)}
		}},
		{"the page reaches the rows without a total", "User", "SkipChildless looks", func() object {
			unscored := object{"n": object{"le": int64(200)}, "not": object{"has": []any{enum("score")}}}
			return object{"order": object{"itemsAggregate": object{"asc": enum("scoreMax"), "filter": unscored}}, "first": 3 + tr.IntN(8)}
		}},
		{"a sum of zero needs no value above zero", "User", "StartFromChildren", func() object {
			return object{"filter": object{"itemsAggregate": object{"scoreSum": object{pick(tr.Rand, []string{"ge", "le", "eq"}): int64(0)}}}}
		}},
		{"two conditions ask for different children", "User", "func: eq(Item.score", func() object {
			return object{"filter": object{"and": []any{object{"items": byScore("eq", 1)}, object{"items": byScore("eq", 2)}}}}
		}},
		{"two walks take one edge from different starts", "User", "Desk.user {", func() object {
			return object{"filter": object{"or": []any{object{"friends": onFloor()}, onFloor()}}}
		}},
		{"a parent's list is cut before the rest of the filter", "Post", "Tag.posts(first: ", func() object {
			return object{"filter": object{"tags": object{"n": object{"le": int64(tr.IntN(8))}}, "not": byScore("eq", 1)}, "first": 1 + tr.IntN(4)}
		}},
		{"every child lies on the walk to the start", "User", "ShareWalks", func() object {
			return object{"filter": object{"friends": object{}, "friendsEvery": onFloor()}}
		}},
		{"the first in order are mostly dropped by the filter", "Post", "SortFromIndex looks", func() object {
			return object{"filter": object{"owner": onFloor()}, "order": object{tr.direction(): enum("score")}, "first": 1 + tr.IntN(4)}
		}},
		{"the type is checked after a filter that drops most", "Post", "CheckTypesLast", func() object {
			return object{"filter": object{"and": []any{byScore("eq", int64(tr.IntN(4))), object{"n": object{"le": int64(40)}}}}}
		}},
		{"the first parent may tie with the second, or lack rows", "Post", "the rows of the first parent,", func() object {
			// These keys have no index to take a range from.
			key := object{tr.direction(): enum(pick(tr.Rand, []string{"name", "weight"}))}
			return pick(tr.Rand, []object{
				{"order": object{"owner": key}, "first": 1},
				{"order": object{"parent": object{"owner": key}}, "first": 1},
			})
		}},
		{"a text is the upper end of a prefix's range", "Item", "func: between(Item.title", func() object {
			return object{"filter": object{"titleText": object{"startsWith": "a"}}}
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			for i := 0; i < *queries/20 && !t.Failed(); i++ {
				tr.checkWithPlan(t, selection{name: "query" + c.typ, args: c.args(), fields: []selection{{name: "id"}}}, c.planHas)
			}
		})
	}
}

// checkWithPlan checks a query under the first statistics that put a text into its plan or its notes.
func (tr trial) checkWithPlan(t *testing.T, root selection, text string) {
	t.Helper()
	query := selection{fields: []selection{root}}.String()
	for range 1000 {
		s := setup{rewriter.Auto, plan.Tuning{Database: madeUp{tr.Uint64(), tr.reversed, tr.sound, true}}}
		planned := tr.plan(t, s, query)
		if strings.Contains(fmt.Sprint(planned, planned.Notes()), text) {
			tr.checkUnder(t, []setup{s}, query, object{root.name: tr.graph.answer(root)})
			return
		}
	}
	t.Fatalf("no plan of %s has %q", query, text)
}
