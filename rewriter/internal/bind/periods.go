package bind

import (
	"time"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// isPeriodKey reports whether a key of a TGroupBy is per or timeZone. An edge of such a name takes an object.
func isPeriodKey(v input.Value) bool {
	return v.Kind != input.Object && (v.Name == "per" || v.Name == "timeZone")
}

// period reads per and timeZone from the entry of by that names f. It returns nil if there is no per.
func (b *binder) period(f *model.Field, by input.Value) *scalar.Period {
	per, zone := by.Get("per"), by.Get("timeZone")
	hasPer := per.Given() && isPeriodKey(per)
	hasZone := zone.Given() && isPeriodKey(zone)
	if !hasPer {
		if hasZone {
			b.failf(zone.At, "timeZone needs per beside it")
		}
		return nil
	}
	if f.Scalar != model.DateTime {
		b.failf(per.At, "per needs a DateTime in the field beside it, and %s is not one", f)
		return nil
	}
	period := &scalar.Period{Unit: per.Scalar.Text, Zone: time.UTC}
	if hasZone {
		named, err := scalar.Zone(zone.Scalar.Text)
		if err != nil {
			b.failf(zone.At, "timeZone: %v", err)
			return nil
		}
		period.Zone = named
	}
	return period
}

func samePeriod(a, b *scalar.Period) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Unit == b.Unit && a.Zone.String() == b.Zone.String()
}
