package tokens

import (
	"context"
	"log/slog"
	"sync"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Verifiers keeps the [Verifier] of the schema that is served, and makes another when the schema changes.
type Verifiers struct {
	make func(*model.Schema) *Verifier

	mu      sync.Mutex
	schema  *model.Schema
	current *Verifier
}

// NewVerifiers returns Verifiers that fetch JWKs until ctx ends.
func NewVerifiers(ctx context.Context, places []Place, log *slog.Logger) *Verifiers {
	return &Verifiers{make: func(schema *model.Schema) *Verifier {
		if schema.Authorization != nil {
			return New(ctx, schema.Authorization, log, places...)
		}
		if len(places) > 0 {
			log.Warn("--claim has no effect, since the schema has no # Dgraph.Authorization line")
		}
		return nil
	}}
}

// For returns nil for a schema that takes no tokens.
func (v *Verifiers) For(schema *model.Schema) *Verifier {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.schema != schema {
		v.schema, v.current = schema, v.make(schema)
	}
	return v.current
}
