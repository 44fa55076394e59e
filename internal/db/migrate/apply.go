package migrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// Plan compares want with the live schema, and fails on any conflict.
func Plan(ctx context.Context, client *dgraph.Client, want dql.Schema) (Diff, error) {
	names := dgraph.Names(want)
	// The ACLs hide the definition of a predicate that this user may not read. It would look missing, and be overwritten.
	if hidden, err := client.Unreadable(ctx, names); err != nil {
		return Diff{}, err
	} else if len(hidden) > 0 {
		return Diff{}, fmt.Errorf("nothing was changed, since this Dgraph user may not read %s, and so cannot see what is defined already", strings.Join(hidden, ", "))
	}
	live, err := client.Schema(ctx, names...)
	if err != nil {
		return Diff{}, err
	}
	d := Compare(want, live)
	if len(d.Conflicts) > 0 {
		return Diff{}, fmt.Errorf("nothing was changed, since data could be lost: %s; give the field another predicate with @dgraph(pred:), or alter this one yourself", strings.Join(d.Conflicts, "; "))
	}
	return d, nil
}

const (
	pollEvery = 200 * time.Millisecond
	// patience bounds the wait for another change to end, and for the Alphas whose work Dgraph does not wait for.
	patience = 30 * time.Second
)

// Apply adds what the live schema lacks, and reads it back.
// Even with an error, the result's Alter lists only the definitions that the database now has.
func Apply(ctx context.Context, client *dgraph.Client, want dql.Schema) (Diff, error) {
	d, err := Plan(ctx, client, want)
	if err != nil || len(d.Missing) == 0 {
		return d, err
	}
	change, err := alter(ctx, client, d.Alter)
	if err != nil {
		return Diff{}, err
	}
	for deadline := time.Now().Add(patience); ; time.Sleep(pollEvery) {
		left, own, err := readBack(ctx, change, d.Alter)
		if err != nil && (!errors.Is(err, dgraph.ErrUnavailable) || time.Now().After(deadline)) {
			return Diff{}, fmt.Errorf("the change was sent, but could not be read back: %w", err)
		}
		if err != nil {
			continue
		}
		faults := strings.Join(slices.Concat(left.Conflicts, left.Missing), "; ")
		underWay := func(p dql.Predicate) bool { return !change.Ended(ctx, p.Name) }
		switch {
		case faults == "":
			return d, nil
		case own && len(left.Alter.Predicates) > 0 && !slices.ContainsFunc(left.Alter.Predicates, underWay):
			return d.less(left), fmt.Errorf("the database still lacks %s: Dgraph undid the change, as it does when a stored value cannot be indexed; the Alpha's log has the cause", faults)
		case time.Now().After(deadline):
			return d.less(left), fmt.Errorf("the database still lacks %s: Dgraph is still building it, or undid the change; the Alphas' logs say which, and apply --dry-run shows when it is there", faults)
		}
	}
}

func alter(ctx context.Context, client *dgraph.Client, schema dql.Schema) (dgraph.Change, error) {
	for deadline := time.Now().Add(patience); ; time.Sleep(pollEvery) {
		change, err := client.Change(ctx, schema.String())
		// Dgraph takes one change of schema at a time.
		var refusal *dgraph.Refusal
		busy := errors.As(err, &refusal) && (strings.Contains(refusal.Message, "already running") || strings.Contains(refusal.Message, "Please retry"))
		if !busy || time.Now().After(deadline) {
			return change, err
		}
	}
}

// readBack finds the first Alpha whose schema lacks a part of what was sent.
// It returns what is missing there, and whether that is the Alpha to which the change was sent.
func readBack(ctx context.Context, change dgraph.Change, sent dql.Schema) (left Diff, own bool, err error) {
	schemas, err := change.Schemas(ctx)
	if err != nil {
		return Diff{}, false, err
	}
	for i, live := range schemas {
		left = Compare(sent, live)
		if len(left.Missing)+len(left.Conflicts) > 0 {
			return left, i == 0, nil
		}
	}
	return Diff{}, false, nil
}

// less returns the definitions of d without those in left, which the database still lacks.
func (d *Diff) less(left Diff) Diff {
	lacking := dgraph.Names(left.Alter)
	return Diff{Alter: dql.Schema{
		Predicates: slices.DeleteFunc(d.Alter.Predicates, func(p dql.Predicate) bool { return slices.Contains(lacking, p.Name) }),
		Types: slices.DeleteFunc(d.Alter.Types, func(t dql.TypeDef) bool {
			return slices.ContainsFunc(left.Alter.Types, func(other dql.TypeDef) bool { return other.Name == t.Name })
		}),
	}}
}
