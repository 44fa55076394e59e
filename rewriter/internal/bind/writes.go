package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// Write is a mutation field.
type Write struct {
	// Plan lacks its requests and steps.
	Plan  *plan.Write
	Where filter.Node
	// Expect tests the number of the nodes that match.
	Expect []scalar.Test
	// Guards holds the rules that the write may have to test on nodes that it learns of as it runs. It is nil if no rules apply.
	Guards  map[model.Guard]filter.Node
	Payload []*Field
	// PayloadAfterCommit means that the payload reads what Dgraph gets right only once it is committed.
	PayloadAfterCommit bool
}

// writer binds one mutation field.
type writer struct {
	*binder
	*Write
	reached map[reach]bool
}

func (b *binder) write(root *model.Root, m operation.Merged) *Write {
	t, args := root.Type, b.arguments(m[0])
	p := &plan.Write{Type: t, Mode: plan.Mode{
		Upsert: args.Get("upsert").True(), Deep: args.Get("deep").True(), Atomic: b.atomic,
		Strict: b.schema.StrictWrites, Extended: b.schema.ExtendsWrites, HiddenWrites: b.tuning.HiddenWrites,
	}}
	w := &writer{binder: b, Write: &Write{Plan: p}}
	switch root.Kind {
	case model.AddRoot:
		p.Action = model.Add
		for _, item := range args.Get("input").Items {
			p.Inputs = append(p.Inputs, w.input(t, item))
		}
	case model.UpdateRoot:
		p.Action = model.Update
		update := args.Get("input")
		p.Set, p.Remove = w.patch(t, update.Get("set")), w.patch(t, update.Get("remove"))
		p.Increments = w.increments(t, update.Get("inc"))
		w.match(t, update.Get("filter"))
	default:
		p.Action = model.Delete
		w.match(t, args.Get("filter"))
	}
	w.Expect = w.expectation(args.Get("expect"))
	w.bindRules()
	// From here on, an atomic mutation reads what it has written.
	b.uncommitted = b.uncommitted || b.atomic
	w.payload(t, m)
	w.PayloadAfterCommit = !b.atomic && needsCommit(w.Write)
	return w.Write
}

func (w *writer) match(t *model.Type, v input.Value) {
	before := w.conditions
	w.strict = true
	where := w.where(t, v)
	if w.conditions == before && len(v.Items) > 0 && filter.Is(where, filter.True) {
		w.vanished(v.Items[0])
	}
	w.strict = false
	if !w.tuning.HiddenWrites {
		where = w.among(t, where)
	}
	w.Where = filter.All(where, w.permits(t, w.Plan.Action))
	if w.uncommitted {
		avoidScans(w.Where)
	}
}

func (w *writer) payload(t *model.Type, m operation.Merged) {
	typeName := m[0].Definition.Type.Name()
	c := w.payloadCascade(typeName, m)
	for _, m := range w.collect(typeName, m.Selections()) {
		f := &Field{Out: constant(m[0], typeName)}
		switch {
		case m[0].Name == "__typename":
		case len(m[0].SelectionSet) == 0:
			f.Out = w.out(m[0], plan.Leaf)
		default:
			f.Out, f.Rows = w.out(m[0], plan.Nodes), w.rows(t, nil, m, c)
		}
		f.Out.Part = m[0].Name
		w.Payload = append(w.Payload, f)
	}
}
