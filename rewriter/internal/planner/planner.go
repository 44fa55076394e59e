// Package planner turns bound fields into a plan: it chooses how to evaluate
// each filter tree, and writes the DQL and the shape of its reply.
//
// Each optimisation has a file opt_NAME.go, which says when it applies, what it does to
// the DQL and why. Only that file asks whether it is on.
package planner

import (
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// Direction says which way nested filters are evaluated.
type Direction int

// The directions.
const (
	Cheapest Direction = iota
	Forward            // from the parents, by @cascade
	Backward           // from the children, wherever there is a way back
)

// Options steer the planner.
type Options struct {
	Direction Direction
	Explain   bool
	// Sure asks for a plan that needs no fallback.
	Sure   bool
	Tuning *plan.Tuning
	// Predicates are those of the schema.
	Predicates *Predicates
}

// planner holds what the requests of one operation share.
type planner struct {
	Options
	// printed counts the bytes of DQL so far.
	printed int
	off     plan.Optimisation
	plan    *plan.Plan
	// choosing means that the field being planned has a choice that samples can inform.
	choosing bool
	// writing means that the operation is a mutation.
	writing bool
	// committed means that the request may follow a commit. It cannot be planned again, so it must not count on a @reverse that may go.
	committed bool
	// reads, if it is set, gathers the predicates of each request.
	reads *[]string
	// steady says which edges must be read at the query's own moment.
	steady steadyEdges
	// used holds the optimisations that have shaped the plan.
	used plan.Optimisation
	// doubtful means that the plan needs a fallback without SortInDgraph.
	doubtful bool
	// shares and backCosts remember estimates, which would otherwise take exponential time.
	shares    map[filter.Node]float64
	backCosts map[filter.Node]float64
	samples   map[subject]sampled
	// parentKinds holds what is known of the parents of each fRecursive.
	parentKinds map[*bind.Rows]parentKind
}

// request builds one DQL request.
type request struct {
	*planner
	query dql.Query
	keys  []string
	// defined lists the var blocks that others may share.
	defined []definition
	vars    int
	// walks are the blocks that follow several edges, and passed the nested filters whose nodes lie on those.
	walks  []boundWalk
	passed []*filter.Exists
	// levels are the blocks that JoinLevels adds after all others. It has named levelCount of them.
	levels     []dql.Block
	levelCount int
	// gaps are the fields that would show a sum to have wrapped around.
	gaps  []dql.Field
	scans []plan.Scan
	// doubts names the blocks that must be empty.
	doubts []string
	// partial is the rows of which the request is a window, and candidateCount the block that counts its candidates.
	partial        *bind.Rows
	candidateCount *dql.Block
	// allRows holds all those rows, once the request has found them.
	allRows *set
	// search is set if the request is part of a similarity search.
	search *search
	// quiet keeps a request that repeats another out of the notes.
	quiet bool
}

// Plan plans the root fields of one operation. If its reply may be in doubt, it needs a fallback that was planned as Sure.
func Plan(fields []*bind.Field, options Options) (planned *plan.Plan, doubtful bool) {
	p := &planner{Options: options, off: options.Tuning.Off, plan: &plan.Plan{Fields: make([]plan.Field, len(fields))}}
	if options.Sure {
		p.off |= plan.SortInDgraph
	}
	// The fixed strategies keep their plain forms.
	const autoOnly = plan.NarrowCandidates | plan.CascadeInPlace | plan.MatchTargets | plan.StopEarly | plan.UseSamples | plan.StartFromChildren
	switch options.Direction {
	case Forward:
		p.off |= autoOnly | plan.StartFromIndex | plan.FuseHops | plan.ShareBlocks | plan.ShareWalks
	case Backward:
		p.off |= autoOnly
	}
	p.guardMoments(fields)
	main, mainFetch := p.request(), &plan.Fetch{}
	for i, f := range fields {
		p.plan.Fields[i] = p.root(f, main, mainFetch)
	}
	if len(main.keys) > 0 {
		*mainFetch = *main.fetch("query")
		p.plan.Fetches = slices.Insert(p.plan.Fetches, 0, mainFetch)
	}
	if p.Explain && p.used != 0 {
		p.plan.Notes = append(p.plan.Notes, "optimisations: "+p.used.String())
	}
	return p.plan, p.doubtful
}

// root plans a root field. Most share the main request.
func (p *planner) root(f *bind.Field, main *request, mainFetch *plan.Fetch) plan.Field {
	out := f.Out
	p.choosing = f.Rows == nil || hasChoices(f.Rows.Where) || selectsNested(f.Rows.Selection) || p.sortsHere(f.Rows) || sortsFirstPage(f.Rows)
	p.prepare(f)
	p.classifyParents(f.Rows)
	switch {
	case f.Write != nil:
		return p.write(f)
	case f.Custom != nil:
	case f.Groups != nil:
		out = p.groups(f)
	case f.Totals != nil:
		out = main.rootTotals(f)
		out.Fetch = mainFetch
	case f.Rows != nil:
		if windows := p.windows(f); len(windows) > 0 {
			own := p.request()
			out = own.rootRows(f, nil)
			out.Fetch = own.fetch(f.Out.Name + " among all candidates")
			out.Fetch.Windows = windows
		} else {
			out = main.rootRows(f, nil)
			out.Fetch = mainFetch
		}
	}
	if out.Fetch != nil && out.Fetch != mainFetch {
		p.plan.Fetches = append(p.plan.Fetches, out.Fetch)
	}
	return out
}

func (p *planner) on(o plan.Optimisation) bool { return p.off&o == 0 }

func (p *planner) request() *request {
	const usualBlocks = 4
	return &request{planner: p, query: dql.Query{Blocks: make([]dql.Block, 0, usualBlocks)}}
}

// followUp starts a request on the nodes that an earlier one found, and returns them.
func (p *planner) followUp(size float64) (*request, set) {
	r := p.request()
	r.query.Params = []dql.ParamDecl{{Name: plan.UIDs, Type: "string"}}
	return r, set{root: dql.InParam(plan.UIDs), size: size}
}

func (r *request) fetch(title string) *plan.Fetch {
	r.query.Blocks = append(r.query.Blocks, r.levels...)
	sums := r.reportGaps()
	r.steadyBlocks()
	fetch := &plan.Fetch{Title: title, DQL: r.print(), Keys: r.keys, Levels: r.levelCount > 0, Sums: sums, Scans: r.scans, Doubts: r.doubts}
	if r.search != nil {
		fetch.Search = new(r.search.Search)
	}
	if r.reads != nil {
		*r.reads = append(*r.reads, r.query.Predicates()...)
	}
	if db := r.Tuning.Database; db != nil && db.Restricted() {
		fetch.Reads = r.query.Predicates()
	}
	return fetch
}

// result adds a block that the reply reads, and returns its slot. The block is
// named for the field and never for the user's alias, which might be a word of DQL.
func (r *request) result(name string, block dql.Block) int {
	if slices.Contains(r.keys, name) {
		name += "." + strconv.Itoa(len(r.keys)+1)
	}
	block.Name, r.keys = name, append(r.keys, name)
	r.query.Blocks = append(r.query.Blocks, block)
	return len(r.keys) - 1
}

// newVar names a variable. The number keeps it apart from DQL's words and from other variables.
func (r *request) newVar(hint string) dql.Var {
	if last := hint[len(hint)-1]; last >= '0' && last <= '9' {
		hint += "_"
	}
	r.vars++
	return dql.Var(hint + strconv.Itoa(r.vars))
}
