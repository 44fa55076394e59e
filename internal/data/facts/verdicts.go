package facts

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

// Verdicts asks which of some stored nodes pass a rule. The write's plan has the query.
type Verdicts struct {
	Guard model.Guard
	UIDs  []uint64
}

func (*Verdicts) question() {}

type verdict struct {
	guard model.Guard
	uid   uint64
}

// AskVerdicts returns the question for the nodes whose verdict is not known yet, or nil if all are.
func (f *Facts) AskVerdicts(guard model.Guard, uids []uint64) *Verdicts {
	var unknown []uint64
	for _, uid := range uids {
		if _, known := f.verdicts[verdict{guard, uid}]; !known {
			unknown = append(unknown, uid)
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	slices.Sort(unknown)
	return &Verdicts{guard, slices.Compact(unknown)}
}

// LearnVerdicts takes the nodes of q that pass. The others fail.
func (f *Facts) LearnVerdicts(q *Verdicts, passed []uint64) {
	if f.verdicts == nil {
		f.verdicts = map[verdict]bool{}
	}
	for _, uid := range q.UIDs {
		f.verdicts[verdict{q.Guard, uid}] = false
	}
	for _, uid := range passed {
		f.verdicts[verdict{q.Guard, uid}] = true
	}
}

// Passes reports whether a node is known to pass a rule.
func (f *Facts) Passes(guard model.Guard, uid uint64) bool { return f.verdicts[verdict{guard, uid}] }

// UIDsIn returns the nodes that a block of a reply lists.
func UIDsIn(reply []byte, block string) ([]uint64, error) {
	blocks, err := decodeBlocks[record.Nodes](reply)
	uids := make([]uint64, len(blocks[block]))
	for i, row := range blocks[block] {
		uids[i] = uint64(row.UID)
	}
	return uids, err
}
