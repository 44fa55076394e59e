package engine

import (
	"context"
	"math"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

const (
	// tripleBytes is about what a triple's text has besides its value: the subject, the predicate and the type.
	tripleBytes = 48
	// memoryPerTriple is about what a triple takes while a write is worked out.
	memoryPerTriple = 256
	// copiesOfTriples counts their text as it grows, its bytes, and the message that carries them.
	copiesOfTriples = 4
)

// The size of a write is tested twice. An update's input is multiplied by the nodes that it matches before
// any triple is made, and then the triples of every write are counted before they are printed.

// patchSize returns the triples that an update makes for each node that it matches, and their bytes.
func (w *writing) patchSize() (triples, bytes int) {
	for _, patch := range []*plan.Input{w.plan.Set, w.plan.Remove} {
		if patch == nil {
			continue
		}
		for _, assignment := range patch.Values {
			triples += len(assignment.Values)
			for _, value := range assignment.Values {
				bytes += len(value.String())
			}
		}
		for _, link := range patch.Links {
			triples += len(link.Targets)
		}
	}
	return triples, bytes + triples*tripleBytes
}

// mostMatches returns how many nodes an update may match.
func (w *writing) mostMatches() int {
	_, bytes := w.patchSize()
	if bytes == 0 || w.send != nil {
		return math.MaxInt32
	}
	return (w.Limits.WriteBytes - w.sentBytes) / bytes
}

// boundGuess counts the triples of a guess. Those of an update are few, but Dgraph repeats them for each
// node that the filter matches. So it gets a condition that writes nothing if the nodes are too many.
func (w *writing) boundGuess(ctx context.Context, u dql.Upsert) (dql.Upsert, error) {
	if w.plan.Action != model.Update {
		return u, w.payForTriples(ctx, u.Delete, u.Set)
	}
	u.If = append(slices.Clip(u.If), dql.Size{Op: dql.Le, Of: plan.Matched, Count: int64(w.mostMatches())})
	_, bytes := w.patchSize()
	return u, memory.Of(ctx).Take(bytes * copiesOfTriples)
}

// countGuessed counts a guessed update, now that its nodes are known, and refuses one that [writing.boundGuess] has stopped.
func (w *writing) countGuessed(nodes int) error {
	if nodes > w.mostMatches() {
		return w.writeTooLarge()
	}
	_, bytes := w.patchSize()
	w.sentBytes += nodes * bytes
	return nil
}

// payForMatches refuses an update that would repeat its input on too many nodes, and takes the memory for a write's triples.
func (w *writing) payForMatches(ctx context.Context) error {
	nodes := len(w.known.Matched)
	if nodes > w.mostMatches() {
		return w.writeTooLarge()
	}
	triples, _ := w.patchSize()
	if w.plan.Action == model.Delete {
		triples = len(w.plan.Type.Fields)
	}
	return memory.Of(ctx).Take(nodes * triples * memoryPerTriple)
}

// payForTriples counts what is about to be sent. Deleting all the values of a predicate is not
// counted, since no input makes that larger than the data. Nor are the triples of a data file.
func (w *writing) payForTriples(ctx context.Context, del, set dql.Triples) error {
	if w.send != nil {
		return nil
	}
	bytes := textBytes(del) + textBytes(set)
	w.sentBytes += bytes
	if w.sentBytes > w.Limits.WriteBytes {
		return w.writeTooLarge()
	}
	return memory.Of(ctx).Take(bytes * copiesOfTriples)
}

func textBytes(triples dql.Triples) (bytes int) {
	for i := range triples {
		switch object := triples[i].Object.(type) {
		case dql.Value:
			bytes += tripleBytes + len(object.String())
		case dql.Node:
			bytes += tripleBytes
		}
	}
	return bytes
}

func (w *writing) writeTooLarge() error {
	return plan.Exceeded("the size of the write, with each value counted for every node that gets it,", w.Limits.WriteBytes, "max-write-bytes")
}
