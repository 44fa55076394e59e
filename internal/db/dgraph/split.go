package dgraph

import (
	"context"
	"errors"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
)

// An Alpha refuses a request with more triples than its --limit mutations-nquad, and tells that limit only in
// the refusal. So a write is first sent whole. If it is refused, its transaction starts again, and from then
// on every write to that Alpha is split into requests that fit. They still commit together.

// ErrTooManyTriples marks the [Refusal] of a request that is over the Alpha's limit.
var ErrTooManyTriples = errors.New("too many triples in one request")

type overLimit struct{ error }

func (o overLimit) Unwrap() []error { return []error{o.error, ErrTooManyTriples} }

var limitRefusal = regexp.MustCompile(wrappers + `NQuad count in the request: \d+, is more tha[tn] threshold: (\d+)$`)

// learnLimit notes the limit that a refusal states, and returns the error for it.
func (a *alpha) learnLimit(message string) error {
	match := limitRefusal.FindStringSubmatch(message)
	limit, _ := strconv.ParseInt(match[len(match)-1], 10, 32) // one out of range becomes the largest
	a.maxTriples.Store(limit)
	return untouched{overLimit{&Refusal{message + "; raise the Alpha's --limit mutations-nquad"}}}
}

// NoLimit is what [Txn.MaxTriples] returns until the Alpha has refused a request for its size.
const NoLimit = math.MaxInt

func (a *alpha) tripleLimit() int {
	if limit := a.maxTriples.Load(); limit > 0 {
		return int(limit)
	}
	return NoLimit
}

// MaxTriples returns how many triples the transaction may send in one request.
func (t *Txn) MaxTriples() int { return t.maxTriples }

// Mutate deletes and then sets, in as many requests as that takes, and returns the uids of the blank nodes.
func (t *Txn) Mutate(ctx context.Context, del, set dql.Triples) (map[string]uint64, error) {
	parts := split(del, set, t.deletesPerRequest(len(del)), t.maxTriples)
	if len(parts) == 1 {
		return t.Send(ctx, nquads(del, set))
	}
	created := map[string]uint64{}
	for _, p := range parts {
		uids, err := t.Send(ctx, nquads(p.del, withUIDs(p.set, created)))
		if err != nil {
			return nil, err
		}
		maps.Copy(created, uids)
	}
	return created, nil
}

// deletesPerRequest splits a large delete. By default Dgraph takes a million triples in a request, and under ACLs its
// time is quadratic in a request's deletes. But each reply repeats the conflict keys of those before it.
func (t *Txn) deletesPerRequest(deletes int) int {
	if t.client.config.User == "" {
		return 500_000
	}
	return max(50*int(math.Sqrt(float64(deletes))), 1) // about where the two costs meet
}

// part is the triples of one request.
type part struct{ del, set dql.Triples }

func (p part) size() int { return len(p.del) + len(p.set) }

// split divides a mutation into parts of at most maxTriples, of which at most maxDeletes are deletes.
func split(del, set dql.Triples, maxDeletes, maxTriples int) []part {
	maxDeletes = min(maxDeletes, maxTriples)
	fits := func(p, more part) bool {
		return len(p.del)+len(more.del) <= maxDeletes && p.size()+more.size() <= maxTriples
	}
	if whole := (part{del, set}); fits(part{}, whole) {
		return []part{whole}
	}
	var parts []part
	if len(set) == 0 {
		for chunk := range slices.Chunk(del, maxDeletes) {
			parts = append(parts, part{del: chunk})
		}
		return parts
	}
	add := func(more part) {
		if len(parts) == 0 || !fits(parts[len(parts)-1], more) {
			parts = append(parts, part{})
		}
		last := &parts[len(parts)-1]
		last.del = append(last.del, more.del...)
		last.set = append(last.set, more.set...)
	}
	for _, cell := range byCell(del, set) {
		if fits(part{}, cell) {
			add(cell)
			continue
		}
		for chunk := range slices.Chunk(cell.del, maxDeletes) {
			add(part{del: chunk})
		}
		for chunk := range slices.Chunk(cell.set, maxTriples) {
			add(part{set: chunk})
		}
	}
	return parts
}

// byCell groups triples by node and predicate, the groups with deletes first. A group should go in one
// request, because Dgraph hides a text's other languages from a transaction that has written one of them.
func byCell(del, set dql.Triples) []part {
	type key struct {
		node      dql.Node
		predicate string
	}
	var cells []part
	positions := map[key]int{}
	cellOf := func(t dql.Triple) *part {
		k := key{t.Subject, t.Pred.Name}
		position, seen := positions[k]
		if !seen {
			position = len(cells)
			positions[k] = position
			cells = append(cells, part{})
		}
		return &cells[position]
	}
	for _, t := range del {
		cell := cellOf(t)
		cell.del = append(cell.del, t)
	}
	for _, t := range set {
		cell := cellOf(t)
		cell.set = append(cell.set, t)
	}
	return cells
}

// withUIDs replaces, in place, the blank nodes that earlier requests have created. Dgraph knows a blank name for one request only.
func withUIDs(set dql.Triples, created map[string]uint64) dql.Triples {
	stored := func(n dql.Node) dql.Node {
		if uid, written := created[n.Blank]; written {
			return dql.Node{UID: uid}
		}
		return n
	}
	for i := range set {
		set[i].Subject = stored(set[i].Subject)
		if target, isNode := set[i].Object.(dql.Node); isNode {
			set[i].Object = stored(target)
		}
	}
	return set
}
