package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// unauthenticated turns a caller away. Nothing of its operation runs.
type unauthenticated struct {
	error
	// planned, if set, is the operation, whose root fields the reply lists as Dgraph's does.
	planned *plan.Plan
}

// withBadToken returns the refusal of a token. As in Dgraph, an operation that only calls
// services needs none, so that a caller can trade in one that has expired.
func withBadToken(ctx context.Context, r *http.Request, x *exchange, cause error) error {
	planned, calls, reads := survey(ctx, x)
	switch {
	case calls && !reads:
		return nil
	case reads && !calls && replyType(r) == plainJSON:
		return unauthenticated{cause, planned}
	}
	return unauthenticated{error: cause}
}

// withNoToken is for a schema that is ClosedByDefault. The executor refuses such a caller's
// fields too, so nil leaves it to the executor, and lets only the calls to services through.
func withNoToken(ctx context.Context, r *http.Request, x *exchange) error {
	if replyType(r) != plainJSON {
		return nil
	}
	planned, calls, reads := survey(ctx, x)
	if calls || !reads {
		return nil
	}
	return unauthenticated{plan.ErrNoToken, planned}
}

// survey plans an operation as for a token without claims, and says whether any root field is
// a call to a service, and whether any needs the database. An operation that cannot run does neither.
func survey(ctx context.Context, x *exchange) (planned *plan.Plan, calls, reads bool) {
	request := x.request
	request.Claims = []byte("{}")
	planned, err := x.served.Plan(ctx, request)
	if err != nil || planned.Mutation && request.ReadOnly {
		return nil, false, false
	}
	for i := range planned.Fields {
		f := &planned.Fields[i]
		isCall := f.Remote != nil && f.Remote.Call != nil
		calls = calls || isCall
		reads = reads || !isCall && !isConstant(f)
	}
	return planned, calls, reads
}

func isConstant(f *plan.Field) bool { return f.Kind == plan.Constant && f.Remote == nil }

// asDgraphDoes returns a result with the data and the paths that Dgraph's endpoint gives a
// caller whom it turns away, since its clients may expect them. Any other result stays as it is.
func asDgraphDoes(result *pipeline.Result) *pipeline.Result {
	if result.Data != nil {
		return result
	}
	var refused unauthenticated
	if !errors.As(result.Errors, &refused) || refused.planned == nil {
		return result
	}
	var members []string
	var errs gqlerror.List
	nullsAll := false
	fields := slices.DeleteFunc(slices.Clone(refused.planned.Fields), func(f plan.Field) bool { return strings.HasPrefix(f.Name, plan.Mark) })
	for i := range fields {
		f := &fields[i]
		path := ast.Path{ast.PathName(f.Name)}
		if refused.planned.Mutation && len(errs) > 0 {
			errs = append(errs, gqlerror.ErrorPathf(path, "mutation %s was not executed because of a previous error", f.Name))
			continue
		}
		if isConstant(f) {
			members = append(members, fmt.Sprintf(`"%s":%s`, f.Name, f.JSON))
			continue
		}
		errs = append(errs, gqlerror.WrapPath(path, refused.error))
		value := "null"
		if f.Type != nil && f.Type.Elem != nil {
			value = "[]"
		} else if f.Type != nil && f.Type.NonNull {
			nullsAll = true
		}
		members = append(members, fmt.Sprintf(`"%s":%s`, f.Name, value))
	}
	data := "{" + strings.Join(members, ",") + "}"
	if nullsAll {
		data = "null"
	}
	return &pipeline.Result{Data: []byte(replyStart + data), Errors: errs}
}
