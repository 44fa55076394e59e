// Package load loads Dgraph's RDF and JSON data files, for dev.
package load

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/internal/data/textfile"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// File is a data file that has been split into records.
type File struct {
	name    string
	records []record
	// mutation joins records, and writes each node's name as rename says.
	mutation func(records []record, rename func(string) string) (*api.Mutation, error)
}

type record struct {
	line int
	text []byte
}

// Parse tells gzip from plain by the content, and JSON from RDF by the content or the name.
func Parse(name string, raw []byte) (*File, error) {
	if bytes.HasPrefix(raw, []byte{0x1f, 0x8b}) {
		unzipped, err := gzip.NewReader(bytes.NewReader(raw))
		if err == nil {
			raw, err = io.ReadAll(unzipped)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: its gzip is damaged: %w", name, err)
		}
	}
	text, err := textfile.Decode(name, raw)
	if err != nil {
		return nil, err
	}
	f := &File{name: name, mutation: rdfMutation}
	if jsonStart.Match(text) || jsonName.MatchString(name) {
		f.mutation = jsonMutation
		f.records, err = jsonRecords(name, text)
	} else {
		f.records = rdfRecords(text)
	}
	if err == nil && len(f.records) == 0 {
		err = fmt.Errorf("%s: the file has no records", name)
	}
	return f, err
}

const (
	minBatchRecords = 5000
	maxBatchBytes   = 4 << 20
)

// batchAfter returns the next records to send. Batches grow, since
// each costs Dgraph time for all that the transaction holds already.
func (f *File) batchAfter(done int) []record {
	end := done
	for size := 0; end < min(len(f.records), done+max(minBatchRecords, done/2)) && size < maxBatchBytes; end++ {
		size += len(f.records[end].text)
	}
	return f.records[done:end]
}

// Load writes the file in one transaction, so that a bad record leaves nothing
// behind. Every node gets a new uid, whatever the file calls it.
func (f *File) Load(ctx context.Context, client *dgraph.Client, progress io.Writer) error {
	var failed []record
	err := client.Write(ctx, func(txn *dgraph.Txn) error {
		nodes, done, reported := newNames(), 0, time.Now()
		for done < len(f.records) {
			batch := f.batchAfter(done)
			if err := f.send(ctx, txn, batch, nodes); err != nil {
				failed = batch
				return err
			}
			if done += len(batch); time.Since(reported) > time.Second {
				reported = time.Now()
				fmt.Fprintf(progress, "  %s: %d of %d records\n", f.name, done, len(f.records))
			}
		}
		return nil
	})
	if refusal := (*dgraph.Refusal)(nil); errors.As(err, &refusal) && failed != nil {
		line := f.culprit(ctx, client, failed, refusal).line
		return fmt.Errorf("%s:%d: %s (nothing was loaded)", f.name, line, plainly(refusal.Message))
	}
	if err == nil {
		fmt.Fprintf(progress, "Loaded %s from %s.\n", f.size(), f.name)
	}
	return err
}

var (
	goParseError = regexp.MustCompile(`(?:strconv\.Parse(Int|Float|Bool): parsing|parsing (time)) ("(?:[^"\\]|\\.)*").*`)
	kinds        = map[string]string{"Int": "a whole number of 64 bits", "Float": "a number", "Bool": "true or false", "time": "a DateTime such as 2006-01-02T15:04:05Z"}
)

// plainly rewords the errors that Dgraph passes on from Go's parsers.
func plainly(message string) string {
	if match := goParseError.FindStringSubmatch(message); match != nil {
		return match[3] + " is not " + kinds[match[1]+match[2]]
	}
	return message
}

// HasTypes reports whether the file gives any node a type, without which GraphQL does not see it.
func (f *File) HasTypes() bool {
	return slices.ContainsFunc(f.records, func(r record) bool { return bytes.Contains(r.text, []byte("dgraph.type")) })
}

func (f *File) size() string {
	if len(f.records) == 1 {
		return "1 record"
	}
	return strconv.Itoa(len(f.records)) + " records"
}

func (f *File) send(ctx context.Context, txn *dgraph.Txn, batch []record, nodes *names) error {
	mutation, err := f.mutation(batch, nodes.rename)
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

// culprit finds the first record that Dgraph refuses, since its errors do not
// say, and puts the reason in refusal. No trial is committed.
func (f *File) culprit(ctx context.Context, client *dgraph.Client, batch []record, refusal *dgraph.Refusal) record {
	passes := 0
	for fails := len(batch); fails-passes > 0; {
		middle := (passes + fails + 1) / 2
		err := client.Write(ctx, func(txn *dgraph.Txn) error {
			return errors.Join(f.send(ctx, txn, batch[passes:middle], newNames()), errRehearsal)
		})
		var cause *dgraph.Refusal
		switch {
		case !errors.As(err, &cause):
			passes = middle
		case middle-passes == 1:
			*refusal = *cause
			return batch[passes]
		default:
			fails = middle
		}
	}
	return batch[0]
}

// names keeps a node the same from batch to batch. Dgraph knows a blank name for one request only.
type names struct {
	blanks map[string]string
	uids   map[string]uint64
}

func newNames() *names { return &names{map[string]string{}, map[string]uint64{}} }

// rename returns "0x2a" for a node that has been written, and else "_:n7".
func (n *names) rename(name string) string {
	// 0x1f, 0x01F and 31 are one node.
	if uid, err := strconv.ParseUint(name, 0, 64); err == nil {
		name = strconv.FormatUint(uid, 10)
	}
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
