package server

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"

	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// A client whose operation is too long to keep, or has been dropped, just sends it again.
const (
	maxPersisted     = 1024
	maxPersistedText = 64 << 10
)

// resolvePersisted returns the operation that a hash stands for. If both are given, it remembers them.
func (s *Server) resolvePersisted(ctx context.Context, query, hash string) (string, error) {
	if hash == "" {
		return query, nil
	}
	hash = strings.ToLower(hash)
	if query == "" {
		if known, found := s.persisted.Get(hash); found {
			return known, nil
		}
		query = s.pipeline.PersistedQuery(ctx, hash)
	}
	if query == "" {
		return "", pipeline.ErrNotPersisted
	}
	if sum := sha256.Sum256([]byte(query)); hex.EncodeToString(sum[:]) != hash {
		return "", errors.New("provided sha does not match query")
	}
	if len(query) <= maxPersistedText {
		s.persisted.Add(hash, query)
	}
	return query, nil
}
