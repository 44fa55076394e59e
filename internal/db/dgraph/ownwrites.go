package dgraph

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/dql"
)

// An Alpha reads its own group's predicates itself, and so sees what it has written to them. For another group's
// it writes to the leader and reads from any replica, which waits only for the start of the transaction.
// A read between a write and its commit can then miss the write.

// written is what a transaction has written.
type written struct {
	// tablets are as Zero names them: "group-namespace-predicate".
	tablets []string
	// over is the link that took the writes.
	over *link
	// settled means that every replica has the writes.
	settled bool
	// readBack means that the last step was a read that followed a write, and that Dgraph answered it.
	readBack bool
	// apart keeps the commit out of the last mutation, whose reply names the tablets only if it succeeds.
	apart bool
}

// wrote notes the reply to a mutation.
func (t *Txn) wrote(response *api.Response) {
	t.readBack = false
	if t.over == nil {
		t.over = t.alpha.link.Load()
	}
	t.tablets, t.settled = append(t.tablets, response.GetTxn().GetPreds()...), false
}

// SeesOwnWrites reports whether the transaction's Alpha holds all that was written.
// If not, a read is both cheaper and surer after the commit.
func (t *Txn) SeesOwnWrites(ctx context.Context) (bool, error) {
	elsewhere, err := t.writtenElsewhere(ctx)
	return len(elsewhere) == 0, err
}

// writtenElsewhere returns the written predicates of each group that the Alpha may not be in.
func (t *Txn) writtenElsewhere(ctx context.Context) ([][]string, error) {
	groups := map[string][]string{}
	for _, tablet := range t.tablets {
		group, rest, _ := strings.Cut(tablet, "-")
		if held, _ := t.over.holds.Load(group); held != true {
			_, predicate, _ := strings.Cut(rest, "-")
			// A vector's index has predicates of its own, in the same group.
			predicate, _, _ = strings.Cut(predicate, "__vector_")
			groups[group] = append(groups[group], predicate)
		}
	}
	var elsewhere [][]string
	for group, predicates := range groups {
		unreadable, err := t.client.Unreadable(ctx, predicates)
		if err != nil {
			return nil, err
		}
		predicates = slices.DeleteFunc(predicates, func(p string) bool { return slices.Contains(unreadable, p) })
		if len(predicates) == 0 {
			continue
		}
		held, known := t.over.holds.Load(group)
		if !known {
			held, err = t.holds(ctx, predicates[0])
			if err != nil {
				return nil, err
			}
			if t.over != t.alpha.link.Load() {
				return nil, errRelinked
			}
			t.over.holds.Store(group, held)
		}
		if held != true {
			elsewhere = append(elsewhere, predicates)
		}
	}
	return elsewhere, nil
}

// holds reports whether the Alpha is sure to be a replica of a predicate's group. The API has no call for that, so
// it asks a malformed question, which only a replica finds fault with. Another's words come back wrapped by gRPC.
func (t *Txn) holds(ctx context.Context, predicate string) (bool, error) {
	malformed := dql.Compare(dql.Gt, dql.Count{Of: dql.Pred{Name: predicate}}, dql.String("which group"))
	query := dql.Query{Blocks: []dql.Block{{Name: "probe", Func: dql.UIDs(1), Filter: malformed, Fields: []dql.Field{{Source: dql.UID{}}}}}}
	_, err := t.ask(asProbe(ctx), t.alpha, query.String(), nil)
	var refusal *Refusal
	if errors.As(err, &refusal) {
		return strings.HasPrefix(refusal.Message, "Compare gt("), nil
	}
	return false, err
}

var errRelinked = passing{fmt.Errorf("%w: the connection was replaced during the transaction", ErrUnavailable)}

const (
	// Dgraph picks a replica for each read anew, and each with a chance of at least 1 in 8.
	// So this many reads miss one less than once in 25 million times.
	readsToReachAll = 128
	// After this long Dgraph gives up on a replica, and takes another's answer.
	backupAfter = time.Second
)

// settle waits until every replica that a read could reach has applied the transaction's writes.
// A replica answers a read at a later timestamp only after it has applied all that came before.
func (t *Txn) settle(ctx context.Context) error {
	elsewhere, err := t.writtenElsewhere(ctx)
	if err != nil {
		return err
	}
	var reads []string
	for _, predicates := range elsewhere {
		reads = append(reads, slices.Repeat(predicates[:1], readsToReachAll)...)
	}
	later := t.client.fresh()
	for quick := len(reads) == 0; !quick; {
		start := time.Now()
		if _, err := later.ask(ctx, t.alpha, touch(reads), nil); err != nil {
			return err
		}
		quick = time.Since(start) < backupAfter
	}
	t.settled = true
	return nil
}

// touch returns a query that reads nothing, but has a replica of each predicate wait for the query's timestamp.
func touch(predicates []string) string {
	block := dql.Block{Name: "touch", Func: dql.UIDs(1), Page: dql.Page{After: 1}}
	for i, name := range predicates {
		block.Fields = append(block.Fields, dql.Field{Alias: "n" + strconv.Itoa(i), Source: dql.Count{Of: dql.Pred{Name: name}}})
	}
	return dql.Query{Blocks: []dql.Block{block}}.String()
}
