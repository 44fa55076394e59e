package executor

import (
	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/internal/tracing"
)

// nameSpan names the span of a request for its operation. Planned is nil if the request was refused.
func (c *core) nameSpan(span *tracing.Span, request pipeline.Request, planned *plan.Plan) {
	if !span.Recording() {
		return
	}
	if planned != nil {
		span.Name(planned.Operation(), planned.Name)
		return
	}
	// A refused request is the kind that people search for by name, so it is worth parsing again.
	doc, err := dialect.ParseQuery(request.Query, c.engine.Limits.Tokens)
	if err != nil {
		return
	}
	op := doc.Operations.ForName(request.OperationName)
	if op != nil {
		span.Name(op.Operation, op.Name)
	}
}
