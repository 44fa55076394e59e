// Package load loads data files, for dev. Each is written in one transaction.
//
//	RDF, DQL's JSON ───────── records ── with the missing halves of pairs ── Dgraph
//	add inputs, mutations ─── writes ─── executor ────────────────────────── Dgraph
package load

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"math"
	"time"
	"unicode/utf8"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/textfile"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// File is a data file.
type File struct {
	name string
	text []byte
	// syntax and records are unset for a file of mutations.
	syntax  *syntax
	records []record
	// halves counts the last of the records, which the file itself lacks.
	halves int
	// writes, if there are any, are loaded in place of the records.
	writes []*planned
	schema *model.Schema
	// Warnings are what [File.Prepare] found doubtful.
	Warnings []string
}

type record struct {
	line int
	text []byte
	// offset is where a JSON record starts in the file.
	offset int
	// hashes are the hashed passwords that were taken out of its text.
	hashes []hashedPassword
}

// syntax is what differs between RDF and JSON.
type syntax struct {
	// mutation joins records, and writes each node's name as rename says.
	mutation func(records []record, rename func(string) string) (*api.Mutation, error)
	// scan tells a graph of a record's nodes and links. It may give names to nodes that have none.
	scan func(*record, *graph)
	// facts tells a review of a record's values and links.
	facts func(*File, record, *review) error
	// link returns the text of a record that is one link.
	link func(link) []byte
	// size returns a number that a record's triples do not exceed.
	size func(record) int
}

var (
	rdfSyntax  = &syntax{rdfMutation, rdfScan, rdfFacts, rdfLink, rdfSize}
	jsonSyntax = &syntax{jsonMutation, jsonScan, jsonFacts, jsonLink, jsonSize}
)

// Parse tells gzip from plain by the content, and one syntax from another by the content or the name.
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
	f := &File{name: name, text: text}
	switch {
	case mutationsStart.Match(text) || mutationsName.MatchString(name):
		return f, nil
	case jsonStart.Match(text) || jsonName.MatchString(name):
		f.syntax = jsonSyntax
		f.records, err = jsonRecords(name, text)
	default:
		f.syntax, f.records = rdfSyntax, rdfRecords(text)
	}
	if err == nil && len(f.records) == 0 {
		err = f.empty()
	}
	return f, err
}

func (f *File) empty() error { return fmt.Errorf("%s: the file has no records", f.name) }

// Rewrite plans an operation with [Tuning].
type Rewrite func(query string, variables []byte) (*plan.Plan, error)

// Tuning lifts the limits on a request's size, and the access rules, which do not stop RDF either.
func Tuning() plan.Tuning {
	limits := plan.DefaultLimits
	limits.Tokens, limits.Fields, limits.ReplyBytes = math.MaxInt32, math.MaxInt32, math.MaxInt32
	limits.QueryBytes, limits.WriteBytes = math.MaxInt32, math.MaxInt32
	return plan.Tuning{Limits: limits, Loading: true}
}

// Prepare reads the file by a schema, with no database. Without it, RDF and DQL's JSON load as they are.
func (f *File) Prepare(schema *model.Schema, rewrite Rewrite) (err error) {
	f.schema = schema
	switch {
	case f.syntax == nil:
		err = f.planMutations(rewrite)
	case f.syntax == jsonSyntax && holdsInputs(f.records[0].text, schema):
		err = f.planInputs(rewrite)
	default:
		if t := f.typeLeftOut(); t != nil {
			return f.errorAt(f.records[0].offset, `this record does not say its type; list records under theirs, as in {"%s": [...]}`, t.Name)
		}
		f.Warnings, err = f.review()
		if err == nil {
			f.completePairs()
			f.takeHashes()
		}
		return err
	}
	if err == nil && len(f.writes) == 0 {
		return f.empty()
	}
	return err
}

// Load writes the file in one transaction, so that a bad record leaves nothing behind.
// Records go straight to the client, and GraphQL's inputs and mutations through the executor.
func (f *File) Load(ctx context.Context, client *dgraph.Client, executor pipeline.Pipeline, progress io.Writer) error {
	switch {
	case f.writes != nil:
		return f.loadWrites(ctx, client, executor, progress)
	case f.syntax == nil:
		return fmt.Errorf("%s: mutations cannot be loaded without a schema", f.name)
	}
	return f.loadRecords(ctx, client, progress)
}

// HasTypes reports whether the file gives any node a type, without which GraphQL does not see it.
func (f *File) HasTypes() bool {
	return f.writes != nil || bytes.Contains(f.text, []byte("dgraph.type"))
}

// errorAt names the line and column of a byte.
func (f *File) errorAt(offset int, format string, args ...any) error {
	before := f.text[:min(offset, len(f.text))]
	line, column := bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])+1
	return fmt.Errorf("%s:%d:%d: %s (nothing was loaded)", f.name, line, column, fmt.Sprintf(format, args...))
}

// meter prints how far a load has come, once a second.
type meter struct {
	io.Writer
	name    string
	printed time.Time
}

func (m *meter) show(done, all int, what string) {
	if time.Since(m.printed) > time.Second {
		m.printed = time.Now()
		fmt.Fprintf(m, "  %s: %d of %d %s\n", m.name, done, all, what)
	}
}
