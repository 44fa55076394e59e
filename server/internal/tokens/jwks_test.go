package tokens

import (
	"bytes"
	"crypto/rsa"
	"encoding/base64"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// provider serves a JWK set on loopback.
type provider struct {
	*httptest.Server
	body    atomic.Value
	fetches atomic.Int64
}

func provide(t *testing.T, keys ...string) *provider {
	p := &provider{}
	p.publish(keys...)
	p.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		p.fetches.Add(1)
		fmt.Fprint(w, p.body.Load())
	}))
	t.Cleanup(p.Close)
	return p
}

func (p *provider) publish(keys ...string) {
	p.body.Store(`{"keys": [` + strings.Join(keys, ",") + `]}`)
}

func (p *provider) wantFetches(t *testing.T, want int64) {
	t.Helper()
	if got := p.fetches.Load(); got != want {
		t.Errorf("%d fetches, want %d", got, want)
	}
}

// awaitRefresh returns once a fetch that began after the call has ended.
func (p *provider) awaitRefresh() {
	for seen := p.fetches.Load(); p.fetches.Load() < seen+2; {
		time.Sleep(time.Millisecond)
	}
}

func jwk(kid string, key *rsa.PrivateKey) string {
	return fmt.Sprintf(`{"kty": "RSA", "use": "sig", "kid": %q, "e": "AQAB", "n": %q}`, kid, base64.RawURLEncoding.EncodeToString(key.N.Bytes()))
}

func rs(t *testing.T, kid string, key *rsa.PrivateKey) string {
	return sign(t, "RS256", key, kid, jwt.MapClaims{})
}

func TestJWKsAreCachedAndFetchedForANewKey(t *testing.T) {
	keys := rsaKeys()
	p := provide(t, jwk("old", keys[0]))
	v := verifier(t, model.Authorization{JWKURLs: []string{p.URL}})
	p.wantFetches(t, 0)
	for range 3 {
		accepts(t, v, rs(t, "old", keys[0]), `{}`)
	}
	accepts(t, v, rs(t, "", keys[0]), `{}`)
	refuses(t, v, rs(t, "old", keys[1]), "signature is invalid")
	refuses(t, v, sign(t, "RS256", keys[0], "old", jwt.MapClaims{"exp": 1}), "expired")
	p.wantFetches(t, 1)

	p.publish(jwk("new", keys[1]))
	accepts(t, v, rs(t, "new", keys[1]), `{}`)
	p.wantFetches(t, 2)
	refuses(t, v, rs(t, "old", keys[0]), "no key")
}

func TestUnknownKeysCannotFloodTheProvider(t *testing.T) {
	p := provide(t, jwk("one", rsaKeys()[0]))
	v, unknown := verifier(t, model.Authorization{JWKURLs: []string{p.URL}}), rs(t, "unknown", rsaKeys()[0])
	for range 100 {
		refuses(t, v, unknown, "no key")
	}
	if got := p.fetches.Load(); got > 10 {
		t.Errorf("100 tokens caused %d fetches", got)
	}
	accepts(t, v, rs(t, "one", rsaKeys()[0]), `{}`)
}

func TestRefreshDropsAWithdrawnKeyAndOutlastsAFailure(t *testing.T) {
	keys := rsaKeys()
	p := provide(t, jwk("one", keys[0]))
	v := refreshing(t.Context(), &model.Authorization{Header: "X-Token", JWKURLs: []string{p.URL}}, slog.New(slog.DiscardHandler), 5*time.Millisecond)
	accepts(t, v, rs(t, "one", keys[0]), `{}`)
	p.body.Store("down for maintenance")
	p.awaitRefresh()
	accepts(t, v, rs(t, "one", keys[0]), `{}`)
	// The name stays, so that only the timer can bring the new key.
	p.publish(jwk("one", keys[1]))
	p.awaitRefresh()
	refuses(t, v, rs(t, "one", keys[0]), "signature is invalid")
	accepts(t, v, rs(t, "one", keys[1]), `{}`)
}

func TestSeveralURLsAndOneThatIsDown(t *testing.T) {
	keys, down := rsaKeys(), provide(t)
	down.body.Store("not yet")
	var log bytes.Buffer
	config := &model.Authorization{Header: "X-Token", JWKURLs: []string{down.URL + "/keys?token=hush", provide(t, jwk("a", keys[0])).URL}}
	v := New(t.Context(), config, slog.New(slog.NewTextHandler(&log, nil)))
	accepts(t, v, rs(t, "a", keys[0]), `{}`)
	down.publish(jwk("b", keys[1]))
	accepts(t, v, rs(t, "b", keys[1]), `{}`)
	down.Close()
	_, err := v.Claims(t.Context(), http.Header{"X-Token": {rs(t, "c", keys[1])}})
	if text := fmt.Sprint(log.String(), err); err == nil || strings.Count(text, "cannot fetch the JWKs") != 2 || strings.Contains(text, "hush") {
		t.Errorf("want two warnings and an error, all without the URL's token:\n%s", text)
	}
}

func TestPublishedKeyIsNoSharedSecret(t *testing.T) {
	p := provide(t, fmt.Sprintf(`{"kty": "oct", "kid": "one", "k": %q}`, base64.RawURLEncoding.EncodeToString(secret)))
	v := verifier(t, model.Authorization{JWKURLs: []string{p.URL}})
	refuses(t, v, sign(t, "HS256", secret, "one", nil), "signing method HS256")
	refuses(t, v, sign(t, "none", jwt.UnsafeAllowNoneSignatureType, "one", nil), "signing method none")
}
