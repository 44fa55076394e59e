package doctor

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// Dgraph does not show its tokens, so an index is tested from outside: by a function that it
// answers from that index, and that must hold of every node with a certain word or value.

// probe is one such function, and the nodes that it must find.
type probe struct {
	probeKey
	// low and high span the values in one bucket of a float or a datetime index.
	low, high scalar.Value
	holders   []uint64
}

type probeKey struct {
	wordIndex
	text string
}

// wordIndex is a function on a predicate in one language.
type wordIndex struct {
	function string
	pred     dql.Pred
}

// example is a word by which an index finds a node.
type example struct {
	word string
	node uint64
}

var (
	wordFunctions = map[string]string{"term": "allofterms", "fulltext": "alloftext", "ngram": "ngram"}
	timeBuckets   = map[string]string{"year": "2006", "month": "2006-01", "day": "2006-01-02", "hour": "2006-01-02T15"}
)

const (
	inBucket = "between"
	equal    = "eq"
	literal  = "regexp"
	// literalRunes is how much of a text one regular expression spells out.
	literalRunes = 64
	// largestBucket is near where a float's whole part stops being its token.
	largestBucket = 9e18
)

// probes is a batch of them.
type probes struct {
	of     dql.Predicate
	byKey  map[probeKey]*probe
	list   []*probe
	values int
	// rounded means that the floats may differ a little from those that are stored.
	rounded bool
}

func newProbes(p dql.Predicate) *probes { return &probes{of: p, byKey: map[probeKey]*probe{}} }

// add takes the values of each node in turn.
func (b *probes) add(uid uint64, h facts.Value) {
	v := h.Scalar
	low, high := v, v
	if b.rounded && b.of.Type == "float" {
		low.Float -= facts.RoundingError
		high.Float += facts.RoundingError
	}
	want := func(function, text string) {
		key := probeKey{wordIndex{function, dql.Pred{Name: b.of.Name, Lang: h.Lang}}, text}
		p := b.byKey[key]
		if p == nil {
			p = &probe{probeKey: key, low: low, high: high}
			b.byKey[key], b.list = p, append(b.list, p)
		}
		if scalar.Compare(low, p.low) < 0 {
			p.low = low
		}
		if scalar.Compare(high, p.high) > 0 {
			p.high = high
		}
		if n := len(p.holders); n == 0 || p.holders[n-1] != uid {
			p.holders, b.values = append(p.holders, uid), b.values+1
		}
	}
	if strings.ContainsRune(v.Text, utf8.RuneError) {
		return // the reply may not show the bytes that are stored
	}
	for _, index := range b.of.Indexes {
		switch name := index.Name; {
		case wordFunctions[name] != "":
			for word := range strings.SplitSeq(v.Text, " ") {
				if word != "" {
					want(wordFunctions[name], word)
				}
			}
		case name == "trigram":
			// Dgraph matches line by line. The pieces overlap, so that each trigram of a line is in one.
			for line := range strings.SplitSeq(v.Text, "\n") {
				for text := []rune(line); len(string(text[:min(len(text), 3)])) >= 3; text = text[min(len(text), literalRunes-2):] {
					want(literal, string(text[:min(len(text), literalRunes)]))
				}
			}
		case timeBuckets[name] != "":
			want(inBucket, v.Time().UTC().Format(timeBuckets[name]))
		case name == "float" && math.Abs(v.Float) < largestBucket:
			want(inBucket, strconv.FormatInt(int64(v.Float), 10))
		case name == "float", b.of.Lang && v.Text != "" && (name == "hash" || name == "exact"):
			want(equal, v.String())
		}
	}
}

func (p *probe) ofWords() bool {
	return p.function != inBucket && p.function != equal && p.function != literal
}

func (p *probe) call() dql.Func {
	switch p.function {
	case inBucket:
		return dql.Between(p.pred, p.low.DQL(), p.high.DQL())
	case equal:
		return dql.Compare(dql.Eq, p.pred, p.low.DQL())
	case literal:
		var pattern strings.Builder
		for _, r := range p.text {
			if r == ' ' || unicode.IsLetter(r) || unicode.IsDigit(r) {
				pattern.WriteRune(r)
			} else {
				fmt.Fprintf(&pattern, `\x{%x}`, r)
			}
		}
		value, _ := dql.Regexp("/" + pattern.String() + "/") // it has nothing but literals
		return dql.Search(literal, p.pred, value)
	}
	return dql.Search(p.function, p.pred, dql.String(p.text))
}

const probesPerRequest = 200

// missed returns, for each probe, the holders that it does not find.
func missed(ctx context.Context, txn *dgraph.Txn, list []*probe) (all []record.Nodes, err error) {
	for chunk := range slices.Chunk(list, probesPerRequest) {
		var q dql.Query
		for i, p := range chunk {
			test := p.call()
			// In a filter, only the functions on words go by the index for certain.
			if !p.ofWords() {
				found := dql.Var("found" + strconv.Itoa(i))
				q.Blocks, test = append(q.Blocks, dql.Block{Var: found, Func: test}), dql.InVars(found)
			}
			q.Blocks = append(q.Blocks, dql.Block{Name: "missed" + strconv.Itoa(i), Func: dql.UIDs(p.holders...), Filter: dql.Not(test), Fields: []dql.Field{{Source: dql.UID{}}}})
		}
		var reply map[string]record.Nodes
		if err := txn.Decode(ctx, q.String(), &reply); err != nil {
			return nil, err
		}
		for i := range chunk {
			all = append(all, reply["missed"+strconv.Itoa(i)])
		}
	}
	return all, nil
}

// probe runs a batch, and adds what it finds to lost.
func (c *indexCheck) probe(ctx context.Context, txn *dgraph.Txn, batch *probes, lost losses) error {
	misses, err := missed(ctx, txn, batch.list)
	if err != nil {
		return err
	}
	for i, p := range batch.list {
		if p.ofWords() && len(misses[i]) == 0 {
			c.healthy[p.wordIndex] = example{p.text, p.holders[0]}
		}
	}
	for i, p := range batch.list {
		// A word that finds none of its holders may be one that no index keeps.
		if p.ofWords() && len(misses[i]) == len(p.holders) {
			if kept, err := c.isToken(ctx, txn, p); err != nil {
				return err
			} else if !kept {
				continue
			}
		}
		for _, node := range misses[i] {
			lost[uint64(node.UID)] = p.call()
		}
	}
	return nil
}

// isToken tells a word from punctuation and stop words. It is one if it finds any node, or if
// adding it to a word that finds a node loses that node. With no such word to go by, it guesses.
func (c *indexCheck) isToken(ctx context.Context, txn *dgraph.Txn, p *probe) (bool, error) {
	id := []dql.Field{{Source: dql.UID{}}}
	q := dql.Query{Blocks: []dql.Block{{Name: "anywhere", Func: p.call(), Page: dql.Page{First: 1}, Fields: id}}}
	known, has := c.healthy[p.wordIndex]
	if has {
		alone := dql.Search(p.function, p.pred, dql.String(known.word))
		both := dql.Search(p.function, p.pred, dql.String(known.word+" "+p.text))
		q.Blocks = append(q.Blocks, dql.Block{Name: "narrowed", Func: dql.UIDs(known.node), Filter: dql.And(alone, dql.Not(both)), Fields: id})
	}
	var reply struct{ Anywhere, Narrowed record.Nodes }
	err := txn.Decode(ctx, q.String(), &reply)
	guess := !has && p.function == wordFunctions["term"] && strings.ContainsFunc(p.text, func(r rune) bool {
		return r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r))
	})
	return len(reply.Anywhere)+len(reply.Narrowed) > 0 || guess, err
}
