package facts

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
)

// Dgraph before v25 prints floats with six decimals, so a value that was read may not be the one that is stored.
// Each read of values therefore asks for a known float too. If that comes back rounded, a float is
// written back only after Dgraph has confirmed that the node holds exactly it.

// ErrRounded means that a write would have to set a value again that cannot be read exactly.
var ErrRounded = errors.New("this Dgraph rounds floats to six decimals when they are read, so that would change it; upgrade to Dgraph v25 or later")

// RoundingError is more than the distance between a stored float and its rounded copy.
const RoundingError = 6e-7

const (
	// ProbeName is the name of the block that [RoundingProbe] returns.
	ProbeName  = "precision"
	probeValue = 0.0000001234567
)

// RoundingProbe returns a block that reads no data, and whose rows are for [Rounds].
func RoundingProbe() dql.Block {
	return dql.Block{Name: ProbeName, Func: dql.UIDs(1), Fields: []dql.Field{{Alias: valueKey, Source: dql.Constant(probeValue)}}}
}

// Rounds reports whether the floats of a reply may be rounded.
func Rounds(probe []Row) bool {
	var got float64
	return len(probe) == 0 || json.Unmarshal(probe[0][valueKey], &got) != nil || got != probeValue
}

// isFloat tells a facet's value from a string, an integer and a Boolean. A Dgraph that rounds prints a point in every float.
func isFloat(value json.RawMessage) bool {
	return value[0] != '"' && strings.Contains(string(value), ".")
}

// askExact asks which floats the slots really hold, if any may have been rounded. Afterwards the slots
// have only values that are safe to write back, or the question fails because another one is needed.
func (f *Facts) askExact(deleted dql.Triples) *Read {
	slots := f.maybeRounded
	if len(slots) == 0 {
		return nil
	}
	removed := removedFloats(deleted)
	type candidate struct {
		slot  Slot
		value float64
	}
	var candidates []candidate
	var blocks []dql.Block
	for _, s := range slots {
		if f.Predicates[s.Pred.Name].Type != "float" {
			continue
		}
		// A value that the write removes is known exactly, and may be what one of the rounded ones stands for.
		values := slices.Clone(removed[s])
		for _, v := range f.values[s] {
			// A tiny negative float prints as -0, which a stored 0 would seem to confirm.
			if v.Scalar.Float != 0 || !math.Signbit(v.Scalar.Float) {
				values = append(values, v.Scalar.Float)
			}
		}
		for _, value := range values {
			holds := dql.Compare(dql.Eq, s.Pred, dql.Float(value))
			blocks = append(blocks, dql.Block{Func: dql.UIDs(s.Node.UID), Filter: holds, Fields: []dql.Field{{Source: dql.UID{}}}})
			candidates = append(candidates, candidate{s, value})
		}
	}
	return readProbed("confirm the floats, which this Dgraph rounds", blocks, func(rows [][]Row, _ bool) error {
		f.maybeRounded = nil
		confirmed := map[Slot][]float64{}
		for i, c := range candidates {
			if len(rows[i]) > 0 && !slices.Contains(confirmed[c.slot], c.value) {
				confirmed[c.slot] = append(confirmed[c.slot], c.value)
			}
		}
		for _, s := range slots {
			if err := f.keepExact(s, confirmed[s], removed[s]); err != nil {
				return err
			}
		}
		return nil
	})
}

// removedFloats returns the numbers that are deleted from each slot. Every slot with a delete has an entry.
func removedFloats(deleted dql.Triples) map[Slot][]float64 {
	removed := map[Slot][]float64{}
	for _, t := range deleted {
		s := Slot{t.Subject, dql.Pred{Name: t.Pred.Name}}
		if v, isValue := t.Object.(dql.Value); isValue {
			// Text that is no number gives 0, which only marks the slot as one that loses a value.
			number, _ := strconv.ParseFloat(strings.Trim(v.String(), `"`), 64)
			removed[s] = append(removed[s], number)
		}
	}
	return removed
}

// keepExact drops a slot's values that may be rounded. It fails if the index or the write needs one of them.
func (f *Facts) keepExact(s Slot, confirmed, removed []float64) error {
	p := f.Predicates[s.Pred.Name]
	printed, hasFacets := map[float64]int{}, false
	for _, v := range f.values[s] {
		printed[v.Scalar.Float]++
		hasFacets = hasFacets || len(v.facets) > 0
	}
	var exact []Value
	for _, v := range f.values[s] {
		known, sharesToken := !v.floatFacet, len(removed) > 0
		if p.Type == "float" {
			// Each confirmed float accounts for one of the values that print as it does.
			i := slices.IndexFunc(confirmed, func(stored float64) bool { return sixDecimals(stored) == sixDecimals(v.Scalar.Float) })
			if i < 0 {
				known = false
			} else {
				stored := confirmed[i]
				confirmed = slices.Delete(confirmed, i, i+1)
				if slices.Contains(removed, stored) {
					continue
				}
			}
			// Of two values that print alike, it is not known which has which facets.
			known = known && (!hasFacets || printed[v.Scalar.Float] == 1)
			sharesToken = slices.ContainsFunc(removed, func(gone float64) bool { return mayShareToken(v.Scalar.Float, gone) })
		}
		switch {
		case known:
			exact = append(exact, v)
		case p.Lang || sharesToken:
			return fmt.Errorf("%s: a value that stays must be set again to keep the index right, but %w", p.Name, ErrRounded)
		}
	}
	f.values[s] = exact
	return nil
}

func sixDecimals(f float64) string { return strconv.FormatFloat(f, 'f', 6, 64) }

// mayShareToken reports whether a float that was rounded may have the token of another, which is its whole part.
func mayShareToken(rounded, other float64) bool {
	const largestToken = 9e18
	if math.Abs(rounded) > largestToken && math.Abs(other) > largestToken {
		return true
	}
	token := math.Trunc(other)
	return math.Trunc(rounded-RoundingError) == token || math.Trunc(rounded+RoundingError) == token
}
