package scalar

import "encoding/binary"

// Ranks sorts the values of an enum in the order of their declaration. It holds the [Value.Rank] of each.
type Ranks map[string]string

// RanksOf returns the ranks of the names, in the order given.
func RanksOf(names []string) Ranks {
	ranks := make(Ranks, len(names))
	for i, name := range names {
		ranks[name] = string(binary.BigEndian.AppendUint32(nil, uint32(i))) //nolint:gosec // No enum has 2^32 values.
	}
	return ranks
}

// Ranked returns the value with its rank, unless there are no ranks. Stored text that the enum lacks comes after all that it has.
func (v Value) Ranked(ranks Ranks) Value {
	if ranks == nil || v.Missing() {
		return v
	}
	rank, declared := ranks[v.Text]
	if !declared {
		rank = "\xff"
	}
	v.Rank = rank
	return v
}
