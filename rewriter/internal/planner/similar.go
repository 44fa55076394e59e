package planner

import (
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// A similarity search returns the nearest of its candidates: the nodes of its type that pass among and the caller's
// rules. Dgraph's vector index knows nothing of those, and loses nodes when vectors are changed or deleted. So a search
// is a series of requests, of which the first that proves good enough is the answer:
//
//   - An index request asks for more nodes than are wanted, and keeps the candidates among them.
//   - An exact request measures every candidate, unless there are too many. The last request is always one of these.

const (
	// leastAsked is within the number of nodes that Dgraph visits anyway. An index that cannot give that
	// many is small or broken, and then even its nearest node may be wrong.
	leastAsked = 64
	// askedPerRow is how many nodes the first request asks for, for each row, if not all nodes are candidates.
	askedPerRow = 4
	// Each later one asks for searchGrowth times as many.
	searchGrowth = 8
	// mostAsked bounds the later index requests. A node from the index costs several times as much as one that is measured.
	mostAsked = 8192
	// fewCandidates take about as long to measure as one search of the index.
	fewCandidates = 5000
)

// search is the state of a request that is part of a similarity search.
type search struct {
	plan.Search
	// target is the vector to search for.
	target dql.Source
	// source holds the node that has that vector, in a search by id.
	source dql.Var
}

// similarWindows returns the requests to try before the one that measures all candidates.
func (p *planner) similarWindows(f *bind.Field) []plan.Window {
	s := f.Rows.Similar
	p.choosing = p.choosing || s.Narrowed || hasChoices(s.Among)
	p.improve(&s.Among)
	maxRows := int64(p.Tuning.Limits.Rows)
	if searchesAll(f.Rows) {
		p.explainSearch(f, "asks the index, and measures every vector if that gives too few")
		return []plan.Window{p.indexWindow(f, min(max(s.TopK, leastAsked), maxRows), s.TopK)}
	}

	few := min(max(s.TopK, fewCandidates), maxRows)
	asked := min(max(askedPerRow*s.TopK, leastAsked), maxRows)
	// The index is least sure of the farthest nodes that it gives, so some candidates must lie beyond the last row.
	needed := min(s.TopK+(s.TopK+1)/2, asked)
	var windows []plan.Window
	if s.Narrowed {
		p.explainSearch(f, fmt.Sprintf("measures up to %d candidates exactly, and otherwise asks the index for more and more nodes", few))
		windows = append(windows, p.exactWindow(f, few), p.indexWindow(f, asked, needed))
	} else {
		// Listing all the nodes that a rule permits may cost far more than a search.
		p.explainSearch(f, "asks the index for more nodes than topK, since some may be hidden or of other types")
		windows = append(windows, p.indexWindow(f, asked, needed), p.exactWindow(f, few))
	}
	for asked *= searchGrowth; asked <= min(mostAsked, maxRows); asked *= searchGrowth {
		windows = append(windows, p.indexWindow(f, asked, needed))
	}
	return windows
}

// searchesAll reports whether every node in the index is a candidate.
func searchesAll(rows *bind.Rows) bool {
	return filter.Is(rows.Similar.Among, filter.True) && proofOf(rows.Type, rows.Similar.Field) == owned
}

func (p *planner) explainSearch(f *bind.Field, how string) {
	p.request().notef("%s: %s", f.Out.Name, how)
}

func (p *planner) indexWindow(f *bind.Field, asked, needed int64) plan.Window {
	title := fmt.Sprintf("try the %d nearest nodes in the index, and stop if it has that many and %d are candidates", asked, needed)
	r := p.request()
	r.quiet = true
	return r.searchWindow(f, title, r.fromIndex(f.Rows, asked, needed))
}

func (p *planner) exactWindow(f *bind.Field, most int64) plan.Window {
	title := fmt.Sprintf("measure every candidate and stop, if there are at most %d", most)
	r := p.request()
	r.quiet = true
	// Asking each node whether it has a vector would cost more than this request may save.
	return r.searchWindow(f, title, r.allCandidates(f.Rows, f.Rows.Similar.Among, most))
}

func (r *request) searchWindow(f *bind.Field, title string, candidates set) plan.Window {
	out := r.rootRows(f, &candidates)
	out.Fetch = r.fetch(title)
	return plan.Window{Fetch: out.Fetch, Field: &out}
}

// startSearch adds the vector to search for to the request.
func (r *request) startSearch(rows *bind.Rows, judged plan.Search) {
	s := rows.Similar
	r.search = &search{Search: judged}
	if s.Source == nil {
		param := dql.Param(r.newVar("vector"))
		r.query.Params = append(r.query.Params, dql.ParamDecl{Name: param, Type: "float32vector", Default: dql.Vector(s.Vector)})
		r.search.target = param
		return
	}
	block := r.rootSet(rows.Type, s.Source).block()
	block.Var = r.newVar("source")
	each := r.newVar("vector")
	block.Fields = []dql.Field{{Var: each, Source: s.Field.Pred}}
	// Only an aggregate makes a value that every node can be compared with.
	only := r.newVar("vector")
	aggregate := dql.Block{Fields: []dql.Field{{Var: only, Source: dql.Aggregate{Func: "max", Of: each}}}}
	r.query.Blocks = append(r.query.Blocks, block, aggregate)
	r.search.target = only
	r.search.source = block.Var
	r.countInto(plan.SourceKey, block.Var)
}

// fromIndex returns the candidates among the nearest nodes in the index.
func (r *request) fromIndex(rows *bind.Rows, asked, needed int64) set {
	s := rows.Similar
	r.startSearch(rows, plan.Search{Asked: asked, Needed: needed})
	// The index gets no distance_threshold, since a short reply would then say nothing of its health.
	nearest := set{root: dql.SimilarTo(s.Field.Pred, asked, r.search.target, s.Ef, -1), size: float64(asked), hint: "indexed"}
	nearest = nearest.held(r.bind(nearest))
	r.countInto(plan.ListedKey, nearest.variable)
	return r.among(rows.Type, s.Among, nearest)
}

// allCandidates returns the nodes that pass where, or none if there are more than most.
func (r *request) allCandidates(rows *bind.Rows, where filter.Node, most int64) set {
	t := rows.Type
	r.startSearch(rows, plan.Search{Most: most})
	var listed set
	if searchesAll(rows) {
		listed = r.page(withValue(t, rows.Similar.Field, r.population(t)), dql.Page{First: min(most+1, allRows)}, "candidates")
	} else {
		listed = r.flat(r.find(t, where))
		if listed.proof < owned { // nodes of other types must not count towards the limit
			listed = r.ofType(t, listed)
		}
		listed = listed.held(r.bind(listed))
	}
	r.countInto(plan.ListedKey, listed.variable)

	var proceed dql.Expr = dql.Compare(dql.Le, dql.Len{Of: listed.variable}, dql.Int(most))
	if r.search.source != "" {
		// Dgraph's math would take a missing vector for a zero.
		proceed = dql.And(proceed, dql.Compare(dql.Gt, dql.Len{Of: r.search.source}, dql.Int(0)))
	}
	// The type check has a block of its own, since Dgraph tests each term of a filter on every node.
	return r.ofType(t, r.pin(listed.where(cond{expr: proceed}, 1)))
}

// similar returns the rows of a search, and the variable that holds their distances. Without candidates it measures all.
// As in Dgraph, the rows' own filter applies to the topK nearest, and not the other way round.
func (r *request) similar(rows *bind.Rows, candidates *set) (set, dql.Var) {
	s := rows.Similar
	if candidates == nil {
		all := r.allCandidates(rows, filter.All(s.Among, filter.Has{Field: s.Field}), int64(r.Tuning.Limits.Rows))
		r.search.Last = true
		candidates = &all
	}
	distance := r.measureDistances(s, *candidates)
	nearest := r.page(candidates.held(distance), dql.Page{Order: []dql.Order{{By: distance}}, First: s.TopK}, "nearest")
	if s.MaxDistance >= 0 {
		nearest = nearest.where(cond{expr: dql.Compare(dql.Le, distance, dql.Float(s.MaxDistance))}, 1)
	}
	return r.among(rows.Type, rows.Where, nearest), distance
}

// measureDistances returns a variable with the distance of each candidate that has a vector.
func (r *request) measureDistances(s *bind.Similar, candidates set) dql.Var {
	vector := r.newVar("vector")
	distance := r.newVar("distance")
	block := candidates.block()
	block.Fields = []dql.Field{
		{Var: vector, Source: s.Field.Pred},
		{Var: distance, Source: dql.Distance{Metric: s.Field.Metric, From: vector, To: r.search.target}},
	}
	r.query.Blocks = append(r.query.Blocks, block)
	switch {
	case r.search.Asked > 0:
		r.countInto(plan.MeasuredKey, distance)
	case s.Source == nil:
		r.search.Dimensions = len(s.Vector)
		r.sampleVector(s.Field, vector)
	}
	return distance
}

// sampleVector adds one of the stored vectors to the reply. Only the index checks the length of the caller's.
func (r *request) sampleVector(f *model.Field, holders dql.Var) {
	fields := []dql.Field{{Alias: plan.VectorKey, Source: f.Pred}}
	r.result(plan.SampleKey, dql.Block{Func: dql.InVars(holders), Page: dql.Page{First: 1}, Fields: fields})
}

// countInto adds a block of that name, which counts the nodes in a variable.
func (r *request) countInto(name string, nodes dql.Var) {
	r.result(name, dql.Block{Func: dql.InVars(nodes), Fields: []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}})
}
