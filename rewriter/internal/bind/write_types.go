package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// Write is a mutation field.
type Write struct {
	Plan    *plan.Write // less its requests
	Where   filter.Node
	Guards  []Guard
	Payload []*Field
}

// Guard is a rule that a write must check on nodes that it learns of as it runs.
type Guard struct {
	plan.Guard
	Where filter.Node
}
