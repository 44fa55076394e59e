package tokens

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/MicahParks/jwkset"
	"github.com/golang-jwt/jwt/v5"
	"github.com/lestrrat-go/httpcc"
	"golang.org/x/time/rate"
)

// Keys are kept for their max-age, within these bounds. A token whose key is unknown has them fetched sooner.
const (
	shortestLife, longestLife = time.Second, 15 * time.Minute
	unknownKeyInterval        = 10 * time.Second
	fetchTimeout              = 5 * time.Second
	maxSetBytes               = 4 << 20
)

// keyRing holds the keys of all the JWK URLs.
type keyRing struct {
	sources []*keySource
	// unknown keeps made-up tokens from flooding the providers.
	unknown *rate.Limiter
}

// keySource is one JWK URL. A fetch that fails leaves its keys as they were.
type keySource struct {
	url  string
	life context.Context
	log  *slog.Logger

	mu      sync.Mutex
	keys    []jwkset.JWK
	expires time.Time
	failed  bool
	// fetching is closed when the fetch under way ends, and nil without one.
	fetching chan struct{}
}

func newKeyRing(life context.Context, urls []string, log *slog.Logger) *keyRing {
	ring := &keyRing{unknown: rate.NewLimiter(rate.Every(unknownKeyInterval), 2)}
	for _, address := range urls {
		ring.sources = append(ring.sources, &keySource{url: address, life: life, log: log})
	}
	return ring
}

// keysFor returns every key that may have signed a token. Names are not unique, least of all across URLs.
func (r *keyRing) keysFor(ctx context.Context, token *jwt.Token) (jwt.VerificationKeySet, error) {
	fetched := r.await(ctx, func(s *keySource) bool {
		if time.Now().After(s.expires) {
			s.startFetch()
			// A provider that is down must not hold up each token in turn.
			return !s.failed
		}
		return false
	})
	set := r.matching(token)
	if len(set.Keys) == 0 {
		again := !fetched && r.unknown.Allow()
		r.await(ctx, func(s *keySource) bool {
			if again {
				s.startFetch()
			}
			return s.fetching != nil
		})
		set = r.matching(token)
	}
	if len(set.Keys) == 0 {
		return set, errors.New("the JWK URL gives no key for it")
	}
	return set, nil
}

// await waits for the fetches of the sources that wait picks, under their locks, and reports whether it picked all.
func (r *keyRing) await(ctx context.Context, wait func(*keySource) bool) (all bool) {
	var fetches []chan struct{}
	for _, s := range r.sources {
		s.mu.Lock()
		if wait(s) {
			fetches = append(fetches, s.fetching)
		}
		s.mu.Unlock()
	}
	for _, done := range fetches {
		select {
		case <-done:
		case <-ctx.Done():
		}
	}
	return len(fetches) == len(r.sources)
}

func (r *keyRing) matching(token *jwt.Token) (set jwt.VerificationKeySet) {
	kid, named := token.Header["kid"]
	for _, s := range r.sources {
		s.mu.Lock()
		keys := s.keys
		s.mu.Unlock()
		for _, key := range keys {
			if m := key.Marshal(); (!named || kid == any(m.KID)) && (m.ALG == "" || m.ALG.String() == token.Method.Alg()) {
				set.Keys = append(set.Keys, key.Key())
			}
		}
	}
	return set
}

// startFetch needs the lock. The fetch serves every waiting token, so it does not end with the request of one.
func (s *keySource) startFetch() {
	if s.fetching != nil {
		return
	}
	s.fetching = make(chan struct{})
	go func() {
		keys, life, err := s.fetch()
		if err != nil && s.life.Err() == nil {
			s.logFailure(err)
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		s.failed = err != nil
		if s.failed {
			keys, life = s.keys, unknownKeyInterval
		}
		close(s.fetching)
		s.keys, s.expires, s.fetching = keys, time.Now().Add(life), nil
	}()
}

func (s *keySource) fetch() (keys []jwkset.JWK, life time.Duration, err error) {
	ctx, cancel := context.WithTimeout(s.life, fetchTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url, nil)
	if err != nil {
		return nil, 0, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, 0, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, 0, fmt.Errorf("status %d", response.StatusCode)
	}
	var set struct{ Keys []json.RawMessage }
	if json.NewDecoder(io.LimitReader(response.Body, maxSetBytes)).Decode(&set) != nil || set.Keys == nil {
		return nil, 0, errors.New("the reply is not a JWK set")
	}
	for _, text := range set.Keys {
		// RFC 7517 has a reader pass over the keys that it does not understand.
		if key, err := jwkset.NewJWKFromRawJSON(text, jwkset.JWKMarshalOptions{}, jwkset.JWKValidateOptions{SkipAll: true}); err == nil {
			keys = append(keys, key)
		}
	}
	return keys, lifeOf(response.Header), nil
}

func lifeOf(header http.Header) time.Duration {
	if control, err := httpcc.ParseResponse(strings.ToLower(strings.Join(header.Values("Cache-Control"), ", "))); err == nil {
		if seconds, given := control.MaxAge(); given && seconds < uint64(longestLife.Seconds()) {
			return max(time.Duration(seconds)*time.Second, shortestLife)
		}
	}
	return longestLife
}

// logFailure names only the host, since the rest of a URL may hold a secret.
func (s *keySource) logFailure(err error) {
	host := ""
	if u, parseErr := url.Parse(s.url); parseErr == nil {
		host = u.Host
	}
	if urlErr := (*url.Error)(nil); errors.As(err, &urlErr) {
		err = urlErr.Err
	}
	s.log.Warn("cannot fetch the JWKs", "host", host, "error", err.Error())
}
