package server

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// A client whose operation is too long to keep, or has been dropped, just sends it again.
const (
	maxPersisted     = 1024
	maxPersistedText = 64 << 10
)

// queryOf returns the document of a request, which may have only an id or a hash for it.
// That a document is found does not let it run: the executor still checks it against the list.
func (s *Server) queryOf(ctx context.Context, p params) (string, error) {
	hash, list := p.Extensions.PersistedQuery.Hash, s.pipeline.List()
	switch {
	case hash == "" && p.Query != "":
		return p.Query, nil
	case hash == "" && list == nil:
		return "", refuse(http.StatusBadRequest, "the request has no query, and an id can stand for one only with a manifest in --allow-operations")
	case list == nil:
		return s.resolveHash(ctx, p.Query, hash)
	}
	// Apollo's clients send a manifest's id in the place of a hash, whether or not it is one.
	if listed := list.Text(cmp.Or(hash, p.manifestID())); listed != "" {
		return cmp.Or(p.Query, listed), nil
	}
	if hash == "" {
		return "", fmt.Errorf("%w, and no manifest has this id", allow.ErrNotListed)
	}
	return s.resolveHash(ctx, p.Query, hash)
}

// resolveHash returns the operation that a hash stands for. If both are given, they must agree.
func (s *Server) resolveHash(ctx context.Context, query, hash string) (string, error) {
	hash = strings.ToLower(hash)
	// With a list, anyone's unknown hash must not cost a request to Dgraph, and only [Server.rememberListed] adds one.
	unrestricted := s.pipeline.List() == nil
	if query == "" {
		if known, found := s.persisted.Get(hash); found {
			return known, nil
		}
		if unrestricted {
			query = s.pipeline.PersistedQuery(ctx, hash)
		}
	}
	if query == "" {
		return "", pipeline.ErrNotPersisted
	}
	if sha256Of(query) != hash {
		return "", errors.New("provided sha does not match query")
	}
	if unrestricted {
		s.remember(hash, query)
	}
	return query, nil
}

// rememberListed keeps the query of a request that has got past the list, if it came with a hash.
func (s *Server) rememberListed(p params) {
	if s.pipeline.List() != nil && p.Query != "" && p.Extensions.PersistedQuery.Hash != "" {
		s.remember(sha256Of(p.Query), p.Query)
	}
}

func (s *Server) remember(hash, query string) {
	if len(query) <= maxPersistedText {
		s.persisted.Add(hash, query)
	}
}

func sha256Of(query string) string {
	sum := sha256.Sum256([]byte(query))
	return hex.EncodeToString(sum[:])
}
