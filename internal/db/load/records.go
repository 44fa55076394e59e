package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

const (
	minBatchRecords = 5000
	maxBatchBytes   = 4 << 20
)

// batchAfter returns the next records to send. Batches grow, since
// each costs Dgraph time for all that the transaction holds already.
func (f *File) batchAfter(done, maxTriples int) []record {
	last := min(len(f.records), done+max(minBatchRecords, done/2))
	end, size, triples := done, 0, 0
	for ; end < last && size < maxBatchBytes; end++ {
		size += len(f.records[end].text)
		if maxTriples != dgraph.NoLimit {
			triples += f.syntax.size(f.records[end])
		}
		if triples > maxTriples && end > done {
			break
		}
	}
	return f.records[done:end]
}

// loadRecords gives every node a new uid, whatever the file calls it.
func (f *File) loadRecords(ctx context.Context, client *dgraph.Client, progress io.Writer) error {
	var failed []record
	err := client.Write(ctx, func(txn *dgraph.Txn) error {
		failed = nil
		nodes, done, m := newNames(), 0, meter{progress, f.name, time.Now()}
		for done < len(f.records) {
			batch := f.batchAfter(done, txn.MaxTriples())
			if err := f.send(ctx, txn, batch, nodes); err != nil {
				failed = batch
				return err
			}
			done += len(batch)
			m.show(done, len(f.records), "records")
		}
		return nil
	})
	if refusal := (*dgraph.Refusal)(nil); errors.As(err, &refusal) && failed != nil {
		i := culprit(ctx, client, len(failed), refusal, func(txn *dgraph.Txn, from, to int) error { return f.send(ctx, txn, failed[from:to], newNames()) })
		return fmt.Errorf("%s:%d: %s (nothing was loaded)", f.name, failed[i].line, plainly(refusal.Message))
	}
	if err != nil {
		return err
	}
	fmt.Fprintf(progress, "Loaded %s from %s.\n", report.Counted(len(f.records)-f.halves, "record", "records"), f.name)
	if f.halves > 0 {
		fmt.Fprintf(progress, "Wrote %s.\n", report.Counted(f.halves, "missing half of a @hasInverse pair", "missing halves of @hasInverse pairs"))
	}
	return nil
}

var (
	goParseError = regexp.MustCompile(`(?:strconv\.Parse(Int|Float|Bool): parsing|parsing (time)) ("(?:[^"\\]|\\.)*").*`)
	wrongKind    = regexp.MustCompile(`^Input for predicate "([^"]*)" of type (scalar|uid) is `)
	kinds        = map[string]string{"Int": "a whole number of 64 bits", "Float": "a number", "Bool": "true or false", "time": "a DateTime such as 2006-01-02T15:04:05Z"}
)

// plainly rewords the errors that show Dgraph's insides.
func plainly(message string) string {
	if match := goParseError.FindStringSubmatch(message); match != nil {
		return match[3] + " is not " + kinds[match[1]+match[2]]
	}
	switch match := wrongKind.FindStringSubmatch(message); {
	case match != nil && match[2] == "uid":
		return match[1] + " links to nodes, and this is a value"
	case match != nil:
		return match[1] + ` holds values, and this is a node; the only object that is a value is GeoJSON, such as {"type": "Point", "coordinates": [2.3, 48.9]}`
	case strings.HasPrefix(message, "while lexing") && strings.Contains(message, "at line 1 column 0: Invalid input"):
		return `this is not RDF, JSON or a GraphQL mutation; a line of RDF looks like _:ada <Author.name> "Ada" .`
	}
	return message
}

func (f *File) send(ctx context.Context, txn *dgraph.Txn, batch []record, nodes *names) error {
	mutation, err := f.syntax.mutation(batch, nodes.rename)
	if err != nil {
		return err
	}
	uids, err := txn.Send(ctx, mutation)
	for blank, uid := range uids {
		nodes.uids[blank] = uid
	}
	return err
}

var errRehearsal = errors.New("only a rehearsal")

// culprit finds the first of some items that Dgraph refuses, since its errors do not
// say, and puts the reason in refusal. No trial is committed.
func culprit(ctx context.Context, client *dgraph.Client, items int, refusal *dgraph.Refusal, send func(txn *dgraph.Txn, from, to int) error) int {
	passes := 0
	for fails := items; fails-passes > 0; {
		middle := (passes + fails + 1) / 2
		err := client.Write(ctx, func(txn *dgraph.Txn) error {
			return errors.Join(send(txn, passes, middle), errRehearsal)
		})
		var cause *dgraph.Refusal
		switch {
		case !errors.As(err, &cause):
			passes = middle
		case middle-passes == 1:
			*refusal = *cause
			return passes
		default:
			fails = middle
		}
	}
	return 0
}

// names keeps a node the same from batch to batch. Dgraph knows a blank name for one request only.
type names struct {
	blanks map[string]string
	uids   map[string]uint64
}

func newNames() *names { return &names{map[string]string{}, map[string]uint64{}} }

// rename returns "0x2a" for a node that has been written, and else "_:n7".
func (n *names) rename(name string) string {
	name = canonical(name)
	blank, known := n.blanks[name]
	if !known {
		blank = "n" + strconv.Itoa(len(n.blanks))
		n.blanks[name] = blank
	}
	if uid, written := n.uids[blank]; written {
		return "0x" + strconv.FormatUint(uid, 16)
	}
	return "_:" + blank
}

// canonical spells a node's name in one way: 0x1f, 0x01F and 31 are one node.
func canonical(name string) string {
	if name != "" && name[0] <= '9' {
		if uid, err := strconv.ParseUint(name, 0, 64); err == nil {
			return strconv.FormatUint(uid, 10)
		}
	}
	return name
}
