package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// session is one attempt to run a file's writes.
type session struct {
	txn pipeline.Transaction
	meter
	created map[uint64]bool
	// done counts the writes that have been sent, of all. Failed are those under way.
	done, all int
	failed    []*planned
	// refused is the batch that was being sent, if that failed.
	refused dql.Triples
	// languages has an entry for each predicate with languages, with the language that has been written on each node.
	languages map[string]map[uint64]string
}

func (f *File) loadWrites(ctx context.Context, client *dgraph.Client, executor pipeline.Pipeline, progress io.Writer) error {
	var s *session
	err := executor.Transact(ctx, func(txn pipeline.Transaction) error {
		s = &session{txn: txn, all: len(f.writes), meter: meter{progress, f.name, time.Now()}, created: map[uint64]bool{}, languages: map[string]map[uint64]string{}}
		for _, p := range f.schema.Storage.Predicates {
			if p.Lang {
				s.languages[p.Name] = map[uint64]string{}
			}
		}
		for s.done < s.all {
			if err := s.run(ctx, leadingAdds(f.writes[s.done:])); err != nil {
				return err
			}
		}
		s.failed = nil
		return nil
	})
	var input *write.Error
	var refusal *dgraph.Refusal
	switch {
	case err == nil && f.syntax == nil:
		fmt.Fprintf(progress, "Loaded %s from %s, which made %s.\n", report.Counted(len(f.writes), "mutation", "mutations"), f.name, report.Counted(len(s.created), "node", "nodes"))
	case err == nil:
		fmt.Fprintf(progress, "Loaded %s from %s, which made %s.\n", report.Counted(len(f.writes[0].Inputs), "record", "records"), f.name, report.Counted(len(s.created), "node", "nodes"))
	case s == nil || s.failed == nil || ctx.Err() != nil || errors.Is(err, dgraph.ErrUnavailable):
	case errors.As(err, &input) && input.Input != nil:
		return s.blame(func(in *plan.Input) bool { return in == input.Input }, err.Error())
	case errors.As(err, &refusal) && s.refused != nil:
		bad := s.refused[culprit(ctx, client, len(s.refused), refusal, func(txn *dgraph.Txn, from, to int) error {
			_, err := txn.Mutate(ctx, nil, s.refused[from:to])
			return err
		})]
		return s.blame(func(in *plan.Input) bool { return gives(in, bad) }, bad.Pred.Name+": "+plainly(refusal.Message))
	default:
		return s.failed[0].blame(nil, err.Error())
	}
	return err
}

// blame words an error at the first input that passes a test.
func (s *session) blame(test func(*plan.Input) bool, cause string) error {
	for _, p := range s.failed {
		if path := p.PathTo(test); path != nil {
			return p.blame(path, cause)
		}
	}
	return s.failed[0].blame(nil, cause)
}

func gives(in *plan.Input, triple dql.Triple) bool {
	v, isValue := triple.Object.(dql.Value)
	return isValue && slices.ContainsFunc(in.Values, func(a plan.Assignment) bool { return a.Field.Pred == triple.Pred && slices.Contains(a.Values, v) })
}

const maxBatchTriples = 200_000

var errShared = errors.New("two of the mutations name one new node")

// run writes a group as one if that comes to the same, and else half by half.
func (s *session) run(ctx context.Context, group []*planned) error {
	s.failed = group
	half, sending := len(group)/2, false
	err := s.txn.Write(ctx, merged(group), func(changes *write.Changes, mutate pipeline.Mutate) (map[string]uint64, error) {
		if half > 0 && createsShared(group, changes) {
			return nil, errShared
		}
		sending = true
		return s.send(changes, mutate, group[0].Action)
	})
	if err != nil && half > 0 && !sending {
		if err := s.run(ctx, group[:half]); err != nil {
			return err
		}
		return s.run(ctx, group[half:])
	}
	s.done += len(group)
	if s.done < s.all {
		s.show(s.done, s.all, "mutations")
	}
	return err
}

// send writes the triples in batches that grow, as those of records do.
func (s *session) send(changes *write.Changes, mutate pipeline.Mutate, action model.Action) (map[string]uint64, error) {
	uids, del := map[string]uint64{}, changes.Delete
	stored := func(n dql.Node) dql.Node {
		if uid, written := uids[n.Blank]; written {
			return dql.Node{UID: uid}
		}
		return n
	}
	for done := 0; done < len(changes.Set) || del != nil; del = nil {
		batch := changes.Set[done:min(len(changes.Set), done+min(max(4*minBatchRecords, done/2), maxBatchTriples))]
		for i := range batch {
			batch[i].Subject = stored(batch[i].Subject)
			if target, isNode := batch[i].Object.(dql.Node); isNode {
				batch[i].Object = stored(target)
			}
		}
		if len(del)+len(batch) == 0 {
			break
		}
		made, err := mutate(del, batch)
		if err != nil {
			if len(batch) > 0 {
				s.refused = batch
			}
			return nil, err
		}
		maps.Copy(uids, made)
		done += len(batch)
		if done < len(changes.Set) {
			s.show(done, len(changes.Set), "values and links")
		}
	}
	for _, uid := range uids {
		s.created[uid] = true
	}
	if action == model.Delete {
		return uids, nil
	}
	return uids, s.checkLanguages(changes, stored)
}

// several stands for languages that are more than one, or not all known.
const several = "*"

// checkLanguages refuses a second write of a text that may have other languages. Dgraph hides
// those until the first is committed, so the second would leave their index wrong.
func (s *session) checkLanguages(changes *write.Changes, stored func(dql.Node) dql.Node) error {
	// A text is deleted in each language that it has, after one in a private language that it has not.
	triples := slices.Concat(slices.DeleteFunc(changes.Delete, func(t dql.Triple) bool { return strings.HasPrefix(t.Pred.Lang, "x-") && t.Object == dql.String("") }), changes.Set)
	for _, t := range triples {
		if language, written := s.languages[t.Pred.Name][stored(t.Subject).UID]; written && language != t.Pred.Lang {
			return fmt.Errorf("%s has languages, and one file can write it only once on a node; move this mutation to a later file", t.Pred.Name)
		}
	}
	for _, t := range triples {
		if nodes, uid := s.languages[t.Pred.Name], stored(t.Subject).UID; nodes != nil {
			language, written := nodes[uid]
			nodes[uid] = t.Pred.Lang
			if !s.created[uid] || written && language != t.Pred.Lang {
				nodes[uid] = several
			}
		}
	}
	return nil
}
