package planner

import "github.com/gql2dql/gql2dql/internal/data/plan"

// print returns the request's DQL, or refuses the operation if all its DQL together is too large. Only now is
// the size known: a rule's claims are printed wherever the rule applies, and a filter may stand in several blocks.
func (r *request) print() (text string) {
	if r.plan.Refusal != nil {
		return ""
	}
	limit := r.Tuning.Limits.QueryBytes
	fits, err := r.Tuning.Account.Build(limit-r.printed, func(room int) (size int, fits bool) {
		text, fits = r.query.StringWithin(room)
		return len(text), fits
	})
	if err == nil && !fits {
		err = plan.Exceeded("the size of the DQL", limit, "max-query-bytes")
	}
	r.printed += len(text)
	r.plan.Refusal = err
	return text
}
