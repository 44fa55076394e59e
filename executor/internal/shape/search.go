package shape

import (
	"fmt"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// answersSearch reports whether the reply to one request of a similarity search is the answer.
func (t text) answersSearch(search *plan.Search) bool {
	hasSource := t.member(0, plan.SourceKey) != 0
	switch {
	case hasSource && t.counted(plan.SourceKey) == 0:
		return true // there is no vector to search for, so nothing is near it
	case search.Asked > 0:
		return t.counted(plan.ListedKey) >= search.Asked && t.counted(plan.MeasuredKey) >= search.Needed
	}
	return t.counted(plan.ListedKey) <= search.Most
}

// counted returns the number in a block that counts its nodes.
func (t text) counted(block string) int64 {
	return t.column(0, plan.Column{Path: []string{block, "count"}, Scalar: model.Int64}).Int
}

// CheckSearch refuses a similarity search that has too many nodes to measure, or a vector of the wrong length.
func CheckSearch(reply []byte, search *plan.Search) (err error) {
	defer catch(&err)
	t := text(reply)
	if search.Last && !t.answersSearch(search) {
		const what = "the vector index gives too few of the nodes to search (see gql2dql doctor), and the number to measure without it"
		return plan.Exceeded(what, int(search.Most), "max-rows")
	}
	// Dgraph's math has no error for vectors of different lengths: it drops the node, or makes up a distance.
	t.each(t.member(0, plan.SampleKey), func(row int) {
		stored := 0
		t.each(t.member(row, plan.VectorKey), func(int) { stored++ })
		if stored != search.Dimensions {
			err = fmt.Errorf("cannot compare vectors of different lengths: vector has %d numbers, and the stored ones have %d", search.Dimensions, stored)
		}
	})
	return err
}
