package write

import (
	"math"

	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// increment reads each number and sets the sum. Two such writes conflict, and one starts again, so no addition is lost.
func (w *writer) increment(nodes []*draft) error {
	var slots []facts.Slot
	var readable screening
	var fields []*model.Field
	for _, inc := range w.Increments {
		fields = append(fields, inc.Field)
	}
	if err := ask(w, w.known.AskDefinitions(fields, nil)); err != nil {
		return err
	}
	for _, d := range nodes {
		for _, inc := range w.Increments {
			slots = append(slots, facts.Slot{Node: d.node, Pred: inc.Field.Pred})
			if w.Extended {
				readable.add(model.FieldGuard(d.field(inc.Field), model.Read), d.node)
			}
		}
	}
	if err := ask(w, w.known.AskStored("read the numbers to add to", slots)); err != nil {
		return err
	}
	if err := w.screen(&readable); err != nil {
		return err
	}
	for _, d := range nodes {
		for _, inc := range w.Increments {
			if err := w.addTo(d, inc); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *writer) addTo(d *draft, inc plan.Increment) error {
	f := inc.Field
	// The binder has refused the same field in the patches themselves, but only now is it known which node a nested object names.
	if _, named := d.given[f.Name]; named {
		return refuse(nil, "%s is in inc, so a nested object cannot give it to the same node too", f.Name)
	}
	// An overflow would tell the caller how large a hidden number is.
	if guard := model.FieldGuard(d.field(f), model.Read); w.Extended && !w.passes(guard, d.node) {
		return forbid(nil, "inc reads the number, and %s does not hold", guard)
	}
	stored, err := facts.Scalars(f, w.known.Stored(facts.Slot{Node: d.node, Pred: f.Pred}))
	if err != nil {
		return err
	}
	if f.Scalar == model.Float && len(stored) > 0 && w.known.RoundsFloats {
		return refuse(nil, "inc must read %s and write it back, but %w", f, facts.ErrRounded)
	}
	// A missing value counts as 0.
	stored = append(stored, scalar.Value{Kind: f.Scalar})
	total, fits := sum(f.Scalar, stored[0], inc.By)
	if !fits {
		return refuse(nil, "inc would take %s beyond what a value of type %s can hold", f, f.Scalar)
	}
	d.give(f, true)
	w.demandField(d, f, nil)
	w.set(d.node, f, total.DQL())
	if w.known.Predicates[f.Pred.Name].NoConflict {
		w.changes.Locks.name("inc", f.Pred.Name, d.node)
	}
	return nil
}

func sum(kind model.Scalar, a, b scalar.Value) (total scalar.Value, fits bool) {
	if kind == model.Float {
		total = scalar.OfFloat(a.Float + b.Float)
		return total, !math.IsInf(total.Float, 0)
	}
	total = scalar.OfInt(a.Int + b.Int)
	wrapped := (total.Int < a.Int) != (b.Int < 0)
	tooWide := kind == model.Int && (total.Int < math.MinInt32 || total.Int > math.MaxInt32)
	return total, !wrapped && !tooWide
}
