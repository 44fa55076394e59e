package queries

import (
	"fmt"
	"testing"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter"
)

// vast reports statistics under which the planner uses its forms for large types.
type vast struct{}

func (vast) Version() uint64                    { return 0 }
func (vast) HasReverse(string) bool             { return false }
func (vast) Marks(*model.Field) plan.Marks      { return plan.Marks{} }
func (vast) Restricted() bool                   { return false }
func (vast) MixesMoments() bool                 { return true }
func (vast) Indexes(string) ([]dql.Index, bool) { return nil, false }
func (vast) Pair(*model.Field) plan.PairState   { return plan.Unchecked }

func (vast) Leaders(*model.Field, bool) []scalar.Value { return nil }

func (vast) Sample(probe plan.Probe) (float64, bool) {
	if probe.Edge.Name != "" {
		return 1, true
	}
	return 1e6, true
}

func TestOddPredicateNames(t *testing.T) {
	const query = `{
		getShelf(n: 1) { slips(filter: {box: {n: {eq: 2}}}) { n text } }
		second: querySlip(filter: {box: {n: {eq: 2}}}) { n }
		page: querySlip(filter: {box: {}}, first: 1) { __typename }
	}`
	for _, name := range []string{"<http://example.org/in#box>", "in-box", "größe", "first", "filter", "__all__"} {
		t.Run(name, func(t *testing.T) {
			sdl := fmt.Sprintf(`
				type Shelf { n: Int @id  slips: [Slip] }
				type Slip { n: Int @id  text: String  box: Box @dgraph(pred: %q) }
				type Box { n: Int @id }`, name)
			db.Apply(t, sdl)
			db.Serve(t, sdl, nil).Data(t, `mutation { addShelf(input: {n: 1, slips: [{n: 1, box: {n: 1}}, {n: 2, box: {n: 2}}, {n: 3}]}) { numUids } }`)
			var options rewriter.Options
			plan.Tune(&options, plan.Tuning{Limits: plan.DefaultLimits, Database: vast{}})
			rw, err := rewriter.New(harness.Load(t, sdl), options)
			harness.Must(t, err)
			planned, err := rw.Rewrite(rewriter.Request{Query: query})
			harness.Must(t, err)
			// Each of these prints the name in a place of its own.
			harness.Contains(t, planned.String(), "uid_in(")
			harness.Contains(t, planned.String(), "func: has(")
			if name != "__all__" {
				harness.Contains(t, planned.String(), "@cascade(")
			}
			data, errs := db.Run(planned)
			if len(errs) > 0 {
				t.Fatalf("%s\n%v", planned, errs)
			}
			sameAnswer(t, query, data, `{"getShelf": {"slips": [{"n": 2, "text": null}]}, "second": [{"n": 2}], "page": [{"__typename": "Slip"}]}`)
		})
	}
}
