package bind

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// Inside a transaction Dgraph finds an index key that it is asked for by value,
// but a scan of an index misses the keys that the transaction has added. So
// ranges, searches and orders can be wrong between a write and its commit.
// So is a negative first on an edge that the transaction has changed: it gives the first node.

// eachScan visits the comparisons, at any hop, that may scan an index or a predicate.
func eachScan(n filter.Node, visit func(filter.Node)) {
	filter.Contains(n, func(leaf filter.Node) bool {
		switch leaf := leaf.(type) {
		case *filter.Compare:
			if leaf.Kind != filter.Equality {
				visit(leaf)
			}
		case *filter.Scan:
			visit(leaf)
		case filter.Implied: // never tested, but a plan may start from it
			eachScan(leaf.Term, visit)
		case *filter.Exists:
			eachScan(leaf.Where, visit)
		case *filter.Reaches:
			eachScan(filter.And{leaf.From, leaf.To, leaf.Goal}, visit)
		case *filter.Aggregate:
			eachScan(leaf.Where, visit)
		}
		return false
	})
}

// avoidScans makes a condition fit to be tested before the commit, as an add rule must be.
func avoidScans(n filter.Node) {
	eachScan(n, func(leaf filter.Node) {
		switch leaf := leaf.(type) {
		case *filter.Compare:
			leaf.Indexed, leaf.ByValue = false, len(leaf.Bounds) > 0
		case *filter.Scan:
			leaf.Uncommitted = true
		}
	})
}

// needsCommit reports whether a write's payload could be wrong if it were read before the commit.
func needsCommit(w *Write) bool {
	p := w.Plan
	if p.Action == model.Delete || !slices.ContainsFunc(w.Payload, func(f *Field) bool { return f.Rows != nil }) {
		return false
	}
	return slices.ContainsFunc(w.Payload, mayScan) || writesLanguages(p)
}

// writesLanguages reports whether a write changes a text that has other languages, which that hides until the commit.
func writesLanguages(p *plan.Write) (found bool) {
	p.EachInput(func(in *plan.Input, _ bool) {
		found = found || slices.ContainsFunc(in.Values, func(a plan.Assignment) bool { return a.Field.Storage.Lang })
	})
	return found
}

// mayScan reports whether reading a field, or one below it, may scan an index.
func mayScan(f *Field) (scans bool) {
	found := func(filter.Node) { scans = true }
	switch {
	case f.Rows != nil:
		scans = len(f.Rows.Order) > 0 || f.Rows.First < 0 && f.Rows.Edge != nil || slices.ContainsFunc(f.Rows.Selection.Fields, mayScan)
		eachScan(f.Rows.Where, found)
		if path := f.Rows.Path; path != nil {
			eachScan(filter.And{path.First.From, path.First.To, path.Later.From, path.Later.To}, found)
		}
	case f.Totals != nil:
		eachScan(f.Totals.Where, found)
		for _, total := range f.Totals.Fields {
			eachScan(total.Shown, found)
		}
	}
	eachScan(f.Shown, found)
	return scans
}

// finishAtomic refuses a field that could not be undone, and lets the last payload wait for the commit if it must.
func (b *binder) finishAtomic(fields []*Field) {
	var last *Write
	for _, f := range fields {
		if f.Out.Remote != nil && f.Out.Remote.Call != nil {
			b.failf(f.Out.At, "@atomic cannot hold %s: a @custom or @lambda mutation could not be undone", f.Out.Name)
		}
		if f.Write != nil {
			last = f.Write
		}
	}
	if last != nil {
		last.PayloadAfterCommit = last.Plan.Action != model.Delete && writesLanguages(last.Plan)
	}
}
