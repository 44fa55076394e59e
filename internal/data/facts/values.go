package facts

import (
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
)

// Values returns what a slot holds, once [Facts.AskValues] has no question about it.
// It leaves out the elements of a list that may have been rounded.
func (f *Facts) Values(s Slot) []Value { return f.values[s] }

// AskValues returns the next question for the values and facets of some slots, or nil if all are known.
// The definitions of their predicates must be known, and the nodes of each predicate must be in order.
// A question fails with [ErrRounded] if deleting some triples needs a value that cannot be read exactly.
func (f *Facts) AskValues(slots []Slot, deleted dql.Triples) *Read {
	var names []string
	uids := map[string][]uint64{}
	for _, s := range slots {
		if _, known := f.values[s]; known {
			continue
		}
		if uids[s.Pred.Name] == nil {
			names = append(names, s.Pred.Name)
		}
		uids[s.Pred.Name] = append(uids[s.Pred.Name], s.Node.UID)
	}
	if len(names) == 0 && len(f.withFacets) > 0 {
		return f.askLanguageFacets()
	}
	if len(names) == 0 {
		return f.askExact(deleted)
	}
	blocks := make([]dql.Block, len(names))
	for i, name := range names {
		blocks[i] = dql.Block{Func: dql.UIDs(uids[name]...), Fields: ValueFields(f.Predicates[name])}
	}
	return readProbed("read the values that stay, to index them again", blocks, func(rows [][]Row, rounds bool) error {
		for i, name := range names {
			if err := f.learnValues(f.Predicates[name], uids[name], rows[i], rounds); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f *Facts) learnValues(p dql.Predicate, uids []uint64, rows []Row, rounds bool) error {
	if f.values == nil {
		f.values = map[Slot][]Value{}
	}
	slotOf := func(uid uint64) Slot { return Slot{dql.Node{UID: uid}, dql.Pred{Name: p.Name}} }
	for _, uid := range uids {
		f.values[slotOf(uid)] = nil
	}
	for _, row := range rows {
		uid, values, err := row.Values(p)
		if err != nil {
			return err
		}
		f.values[slotOf(uid)] = values
		if rounds {
			f.doubtFloats(slotOf(uid))
		}
		if p.Lang && len(row.facets(valueKey)) > 0 {
			f.withFacets = append(f.withFacets, slotOf(uid))
		}
	}
	return nil
}

// askLanguageFacets reads each language on its own, to learn which of them has which facets.
func (f *Facts) askLanguageFacets() *Read {
	slots := f.withFacets
	alias := func(i int) string { return valueKey + strconv.Itoa(i) }
	blocks := make([]dql.Block, len(slots))
	for i, s := range slots {
		blocks[i].Func = dql.UIDs(s.Node.UID)
		for j, v := range f.values[s] {
			text := dql.WithFacets{Pred: dql.Pred{Name: s.Pred.Name, Lang: v.Lang}}
			blocks[i].Fields = append(blocks[i].Fields, dql.Field{Alias: alias(j), Source: text})
		}
	}
	return readProbed("read their facets", blocks, func(rows [][]Row, rounds bool) error {
		f.withFacets = nil
		for i, s := range slots {
			values := f.values[s]
			for _, row := range rows[i] {
				for j := range values {
					for key, value := range row.facets(alias(j)) {
						values[j].addFacet(key, value)
					}
				}
			}
			if rounds {
				f.doubtFloats(s)
			}
		}
		return nil
	})
}

// doubtFloats notes a slot that has been read from a Dgraph that rounds, if it holds any float.
func (f *Facts) doubtFloats(s Slot) {
	ofFloats := f.Predicates[s.Pred.Name].Type == "float"
	if slices.ContainsFunc(f.values[s], func(v Value) bool { return ofFloats || v.floatFacet }) {
		f.maybeRounded = append(f.maybeRounded, s)
	}
}

// readProbed is [readRows] that passes learn the rows of all blocks at once, and whether their floats may be rounded.
func readProbed(title string, blocks []dql.Block, learn func(rows [][]Row, rounds bool) error) *Read {
	rows := make([][]Row, len(blocks))
	return readRows(title, append(blocks, RoundingProbe()), func(block int, ofBlock []Row) error {
		if block == len(rows) {
			return learn(rows, Rounds(ofBlock))
		}
		rows[block] = ofBlock
		return nil
	})
}

// readRows names the blocks, and has the rows of each passed to learn.
func readRows(title string, blocks []dql.Block, learn func(block int, rows []Row) error) *Read {
	for i := range blocks {
		blocks[i].Name = "values" + strconv.Itoa(i+1)
	}
	return &Read{Title: title, Query: dql.Query{Blocks: blocks}, Learn: func(reply []byte) error {
		byName, err := decodeBlocks[[]Row](reply)
		for i := 0; i < len(blocks) && err == nil; i++ {
			err = learn(i, byName[blocks[i].Name])
		}
		return err
	}}
}
