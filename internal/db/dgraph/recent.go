package dgraph

import (
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/dql"
)

// recentFor is how long a reading of a definition serves further writes, from when it was asked for.
// Dgraph was seen to take longer over every kind of change to its schema, so a write that follows one sees it.
const recentFor = 25 * time.Millisecond

// recent holds the latest readings of one Alpha's definitions.
type recent struct {
	mu         sync.Mutex
	predicates map[string]reading[dql.Predicate]
	types      map[string]reading[dql.TypeDef]
	// renewed is when a write last took on reading them ahead of time.
	renewed time.Time
}

type reading[T any] struct {
	definition T
	asked      time.Time
}

// get returns the definitions if all are recent. With renew set, the caller should read them again for those to come.
func (r *recent) get(predicates, types []string, now time.Time) (schema dql.Schema, all, renew bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var age time.Duration
	for _, name := range predicates {
		known := r.predicates[name]
		schema.Predicates, age = append(schema.Predicates, known.definition), max(age, now.Sub(known.asked))
	}
	for _, name := range types {
		known := r.types[name]
		schema.Types, age = append(schema.Types, known.definition), max(age, now.Sub(known.asked))
	}
	all = age < recentFor
	if all && age > recentFor/2 && now.Sub(r.renewed) > recentFor/8 {
		r.renewed, renew = now, true
	}
	return schema, all, renew
}

// put takes a reading. What it lacks is forgotten, so that a refusal never rests on an old one.
func (r *recent) put(predicates, types []string, schema dql.Schema, asked time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.predicates == nil {
		r.predicates, r.types = map[string]reading[dql.Predicate]{}, map[string]reading[dql.TypeDef]{}
	}
	for _, name := range predicates {
		delete(r.predicates, name)
	}
	for _, name := range types {
		delete(r.types, name)
	}
	for _, p := range schema.Predicates {
		r.predicates[p.Name] = reading[dql.Predicate]{p, asked}
	}
	for _, t := range schema.Types {
		r.types[t.Name] = reading[dql.TypeDef]{t, asked}
	}
}
