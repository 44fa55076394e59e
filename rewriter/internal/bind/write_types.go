package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// Write is a mutation field.
type Write struct {
	// Plan lacks its requests and steps.
	Plan    *plan.Write
	Where   filter.Node
	Guards  []Guard
	Payload []*Field
	// PayloadAfterCommit means that the payload reads what Dgraph gets right only once it is committed.
	PayloadAfterCommit bool
}

// Guard is a rule that a write must check on nodes that it learns of as it runs.
type Guard struct {
	model.Guard
	Where filter.Node
}
