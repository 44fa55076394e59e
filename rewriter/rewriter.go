// Package rewriter rewrites GraphQL operations to DQL. It does no I/O.
//
//	text ── operation ──> document     parsed, validated and cached
//	     ── input ──────> values       literals, variables and claims, typed
//	     ── bind ───────> fields       each filter, @cascade and rule as one filter tree
//	     ── planner ────> plan         DQL requests, and the shape of their replies
//
// Each stage is a package under internal.
package rewriter

import (
	"fmt"
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
	"github.com/gql2dql/gql2dql/rewriter/internal/planner"
	"github.com/gql2dql/gql2dql/rewriter/internal/writeplan"
)

// Strategy says how nested filters are evaluated. All give the same answers.
type Strategy string

// The strategies.
const (
	// Auto picks the cheapest way for each nested filter. It is the default.
	Auto Strategy = "auto"
	// Cascade writes one @cascade var block for each nested filter.
	Cascade Strategy = "cascade"
	// Inverse starts at the matching children and walks back, where an edge allows it.
	Inverse Strategy = "inverse"
)

var directions = map[Strategy]planner.Direction{
	"": planner.Cheapest, Auto: planner.Cheapest, Cascade: planner.Forward, Inverse: planner.Backward,
}

// Options configure a [Rewriter]. The zero value is ready to use.
type Options struct {
	Strategy Strategy
	// Explain makes plans carry [Plan.Notes].
	Explain bool
	// AllowHiddenWrites plans as a server with that option does.
	AllowHiddenWrites bool
	tunable           //nolint:unused // plan.TuningOf reads it
}

type tunable = plan.Tunable //nolint:unused // embedded above

// Request is one GraphQL request.
type Request struct {
	Query         string
	OperationName string
	// Variables is a JSON object, or empty.
	Variables []byte
	// Claims is the caller's claims as a JSON object, for @auth. Empty means no token.
	Claims []byte
}

// Rewriter rewrites the operations of one schema. It is safe for concurrent use.
type Rewriter struct {
	schema     *model.Schema
	options    planner.Options
	documents  *lru.Cache[string, *ast.QueryDocument]
	plans      *lru.Cache[planKey, *Plan]
	chargeable //nolint:unused // plan.AccountOf reads it
}

type chargeable = plan.Chargeable //nolint:unused // embedded above

type planKey struct {
	query, operation, variables, claims string
	version                             uint64
}

// The caches hold at most cacheSize entries, made from at most so many bytes each.
const (
	cacheSize        = 512
	maxCachedText    = 16 << 10
	maxCachedRequest = 8 << 10
	maxCachedPlan    = 64 << 10
)

// New returns a Rewriter. It fails only for an unknown strategy.
func New(schema *gqlschema.Schema, options Options) (*Rewriter, error) {
	direction, known := directions[options.Strategy]
	if !known {
		return nil, fmt.Errorf("unknown strategy %q: use auto, cascade or inverse", options.Strategy)
	}
	tuning := plan.TuningOf(&options)
	tuning.HiddenWrites = options.AllowHiddenWrites
	r := &Rewriter{schema: model.Of(schema), options: planner.Options{Direction: direction, Explain: options.Explain, Tuning: &tuning}}
	r.options.Predicates = planner.PredicatesOf(r.schema)
	// These fail only for a size that is not positive.
	r.documents, _ = lru.New[string, *ast.QueryDocument](cacheSize)
	r.plans, _ = lru.New[planKey, *Plan](cacheSize)
	return r, nil
}

// Rewrite plans an operation. The same request gives the same DQL. Its error
// is a [gqlerror.List], with positions in the request's Query.
func (r *Rewriter) Rewrite(request Request) (*Plan, error) {
	cacheable := len(request.Query)+len(request.OperationName)+len(request.Variables)+len(request.Claims) <= maxCachedRequest
	var key planKey
	if cacheable {
		key = planKey{request.Query, request.OperationName, string(request.Variables), string(request.Claims), 0}
		if db := r.options.Tuning.Database; db != nil {
			key.version = db.Version()
		}
		if cached, found := r.plans.Get(key); found {
			return cached, nil
		}
	}
	doc, errs := r.document(request.Query)
	if errs != nil {
		return nil, errs
	}
	planned, err := r.plan(doc, request)
	if err != nil {
		return nil, gqlerror.List{err}
	}
	result := &Plan{plan.Hold(planned), r.schema}
	if cacheable && !planned.Mutation && weight(planned) <= maxCachedPlan {
		r.plans.Add(key, result)
	}
	return result, nil
}

// Validate checks a document against the schema, without variables or claims, and plans
// nothing. Its error is a [gqlerror.List], with positions in the document.
func (r *Rewriter) Validate(query string) error {
	if _, errs := r.document(query); errs != nil {
		return errs
	}
	return nil
}

func (r *Rewriter) document(text string) (*ast.QueryDocument, gqlerror.List) {
	if doc, found := r.documents.Get(text); found {
		return doc, nil
	}
	doc, errs := operation.Parse(r.schema.API, text, r.options.Tuning.Limits)
	if errs == nil && len(text) <= maxCachedText {
		r.documents.Add(text, doc)
	}
	return doc, errs
}

func (r *Rewriter) plan(doc *ast.QueryDocument, request Request) (*plan.Plan, *gqlerror.Error) {
	op, err := operation.Select(doc, request.OperationName)
	if err != nil {
		return nil, err
	}
	if most := r.options.Tuning.Limits.Tokens; input.CountValues(request.Variables) > most {
		return nil, gqlerror.Wrap(plan.Exceeded("the number of values in the variables", most, "max-tokens"))
	}
	given, decodeErr := input.DecodeObject(request.Variables)
	if decodeErr != nil {
		return nil, gqlerror.Errorf("variables: %v", decodeErr)
	}
	claims, decodeErr := input.DecodeObject(request.Claims)
	if decodeErr != nil {
		return nil, gqlerror.Errorf("claims: %v", decodeErr)
	}
	vars, err := input.CoerceVariables(r.schema.API, op, given)
	if err != nil {
		return nil, err
	}
	planned, err := r.planBound(op, vars, claims, r.chargedOptions())
	if err != nil {
		return nil, err
	}
	planned.CacheControl, err = bind.CacheControl(r.schema.API, op, vars)
	return planned, err
}

// chargedOptions returns the options with the account of this request, if it has one.
func (r *Rewriter) chargedOptions() planner.Options {
	options := r.options
	if account := plan.AccountOf(r); account != nil {
		tuning := *options.Tuning
		tuning.Account = account
		options.Tuning = &tuning
	}
	return options
}

func (r *Rewriter) planBound(op *ast.OperationDefinition, vars input.Variables, claims map[string]any, options planner.Options) (*plan.Plan, *gqlerror.Error) {
	fields, claimsRead, err := bind.Operation(r.schema, options.Tuning, op, vars, claims)
	if err != nil {
		return nil, err
	}
	planned, doubtful := planner.Plan(fields, options)
	if planned.Refusal != nil {
		return nil, gqlerror.Wrap(planned.Refusal)
	}
	planned.Mutation, planned.Subscription = op.Operation == ast.Mutation, op.Operation == ast.Subscription
	planned.Name, planned.Claims = op.Name, claimsRead
	planned.Atomic = slices.ContainsFunc(planned.Fields, func(f plan.Field) bool { return f.Write != nil && f.Write.Atomic })
	if planned.Atomic {
		return planned, writeplan.CheckAtomic(planned.Fields)
	}
	if doubtful {
		// A cached plan outlives its request, so its fallback is not charged to that request's account.
		sure := planner.Options{Direction: options.Direction, Tuning: r.options.Tuning, Predicates: options.Predicates, Sure: true}
		planned.Fallback = sync.OnceValues(func() (*plan.Plan, *gqlerror.Error) { return r.planBound(op, vars, claims, sure) })
	}
	return planned, nil
}

// weight roughly measures the memory that a plan holds.
func weight(p *plan.Plan) int {
	total := 0
	for _, fetch := range p.Fetches {
		total += len(fetch.DQL) * (1 + len(fetch.Windows))
	}
	walkFields(p.Fields, func(f *plan.Field) {
		total += 64 + len(f.JSON) + f.Remote.Weight()
		if f.Walk != nil && f.Walk.Fetch != nil {
			total += len(f.Walk.Fetch.DQL)
		}
		if f.Sort != nil && f.Sort.Page != nil {
			total += len(f.Sort.Page.DQL)
		}
	})
	return total
}
