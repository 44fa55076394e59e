package rewriter

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/writeplan"
)

// Plan is the DQL for one operation.
type Plan struct {
	handle
	schema *model.Schema
}

type handle = plan.Handle

// Step is one request to Dgraph.
type Step struct {
	Title string `json:"title"`
	DQL   string `json:"dql"`
	// Variables are the DQL parameters that are known beforehand. Any other that
	// has no default is a list of uids from the steps before.
	Variables map[string]string `json:"variables,omitempty"`
}

// Steps lists the plan's requests in order. Most queries have one, and one
// that only introspects has none. What a mutation writes depends on what it
// finds, so its writes are shown for the case that their title states.
func (p *Plan) Steps() []Step {
	planned := plan.Of(p)
	steps := p.appendPlan(nil, "", planned)
	if planned.Fallback != nil {
		if fallback, err := planned.Fallback(); err == nil {
			steps = p.appendPlan(steps, "only if Dgraph's page is in doubt: ", fallback)
		}
	}
	for i := range planned.Fields {
		for _, call := range planned.Fields[i].Remote.Describe() {
			steps = append(steps, Step{Title: call.Title, DQL: call.Text})
		}
	}
	return steps
}

func (p *Plan) appendPlan(steps []Step, prefix string, planned *plan.Plan) []Step {
	for _, fetch := range planned.Fetches {
		steps = appendSteps(steps, prefix, fetch)
	}
	walkFields(planned.Fields, func(f *plan.Field) {
		if f.Walk != nil && f.Walk.Fetch != nil {
			steps = appendSteps(steps, prefix, f.Walk.Fetch)
		}
		if f.Sort != nil && f.Sort.Page != nil {
			steps = appendSteps(steps, prefix, f.Sort.Page)
		}
		if f.Write != nil {
			for _, fetch := range writeplan.Preview(f.Write, p.schema.Storage) {
				steps = appendSteps(steps, f.Name+": ", fetch)
			}
		}
	})
	return steps
}

func appendSteps(steps []Step, prefix string, fetch *plan.Fetch) []Step {
	for _, window := range fetch.Windows {
		steps = appendSteps(steps, prefix, window.Fetch)
	}
	for _, scan := range fetch.Scans {
		steps = appendSteps(steps, prefix, scan.Fetch)
	}
	return append(steps, Step{prefix + fetch.Title, fetch.DQL, fetch.Vars})
}

// Notes says, for each nested filter, what was chosen and why. It is empty unless [Options].Explain is set.
func (p *Plan) Notes() []string { return slices.Clone(plan.Of(p).Notes) }

// String returns the DQL. If there are several steps, a comment heads each.
func (p *Plan) String() string {
	steps := p.Steps()
	if len(steps) == 0 {
		return "# no DQL: the operation is answered without Dgraph\n"
	}
	texts := make([]string, len(steps))
	for i, step := range steps {
		texts[i] = step.DQL
		if len(step.Variables) > 0 {
			texts[i] = fmt.Sprintf("# variables: %q\n%s", step.Variables, step.DQL)
		}
		if len(steps) > 1 {
			texts[i] = fmt.Sprintf("# step %d: %s\n%s", i+1, step.Title, texts[i])
		}
	}
	return strings.Join(texts, "\n")
}

// walkFields visits each field before those below it. Variants may share a field's object, which is visited once.
func walkFields(fields []plan.Field, visit func(*plan.Field)) {
	for i := range fields {
		f := &fields[i]
		visit(f)
		if f.Object == nil {
			continue
		}
		if len(f.Object.Variants) == 1 {
			walkFields(f.Object.Variants[0].Fields, visit)
			continue
		}
		seen := map[*plan.Object]bool{}
		for _, variant := range f.Object.Variants {
			for j, below := range variant.Fields {
				if below.Object == nil || !seen[below.Object] {
					seen[below.Object] = true
					walkFields(variant.Fields[j:j+1], visit)
				}
			}
		}
	}
}
