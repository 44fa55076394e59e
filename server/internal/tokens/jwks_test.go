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
	body, cacheControl atomic.Value
	fetches            atomic.Int64
}

func provide(t *testing.T, keys ...string) *provider {
	p := &provider{}
	p.publish(keys...)
	p.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		p.fetches.Add(1)
		if value, set := p.cacheControl.Load().(string); set {
			w.Header().Set("Cache-Control", value)
		}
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

// age lets the time of a verifier's keys run out.
func age(v *Verifier) {
	for _, s := range v.jwks.sources {
		s.mu.Lock()
		s.expires = time.Time{}
		s.mu.Unlock()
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
	v := verifier(t, model.Authorization{JWKURLs: []string{p.URL}})
	accepts(t, v, rs(t, "one", keys[0]), `{}`)
	p.body.Store(`{"error": "down for maintenance"}`)
	age(v)
	accepts(t, v, rs(t, "one", keys[0]), `{}`)
	p.wantFetches(t, 2)
	// The name stays, so that only age can bring the new key. After a failure no token waits for it.
	p.publish(jwk("one", keys[1]))
	age(v)
	for header := (http.Header{"X-Token": {rs(t, "one", keys[1])}}); ; time.Sleep(time.Millisecond) {
		if _, err := v.Claims(t.Context(), header); err == nil {
			break
		}
	}
	refuses(t, v, rs(t, "one", keys[0]), "signature is invalid")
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

func TestURLsMayShareAKeyName(t *testing.T) {
	keys := rsaKeys()
	v := verifier(t, model.Authorization{JWKURLs: []string{provide(t, jwk("1", keys[0])).URL, provide(t, jwk("1", keys[1])).URL}})
	for _, key := range keys {
		accepts(t, v, rs(t, "1", key), `{}`)
	}
	v = verifier(t, model.Authorization{JWKURLs: []string{provide(t, jwk("1", keys[0]), jwk("1", keys[1])).URL}})
	for _, key := range keys {
		accepts(t, v, rs(t, "1", key), `{}`)
	}
}

func TestAnOddKeySpoilsNoOther(t *testing.T) {
	keys := rsaKeys()
	for _, odd := range []string{
		strings.Replace(jwk("odd", keys[1]), `"sig"`, `"tls"`, 1), strings.Replace(jwk("odd", keys[1]), `"use": "sig"`, `"key_ops": ["stamp"]`, 1),
		`{"kty": "EC", "crv": "secp256k1", "x": "AA", "y": "AA"}`, `{"kty": "AKP"}`, `{"kty": "RSA", "n": "?"}`, `{"kid": 7}`, `null`,
	} {
		v := verifier(t, model.Authorization{JWKURLs: []string{provide(t, odd, jwk("good", keys[0])).URL}})
		accepts(t, v, rs(t, "good", keys[0]), `{}`)
	}
}

func TestMaxAgeSetsTheRefresh(t *testing.T) {
	keys := rsaKeys()
	p := provide(t, jwk("one", keys[0]))
	p.cacheControl.Store("public, max-age=1, must-revalidate")
	v := verifier(t, model.Authorization{JWKURLs: []string{p.URL}})
	accepts(t, v, rs(t, "one", keys[0]), `{}`)
	p.publish(jwk("one", keys[1]))
	time.Sleep(1200 * time.Millisecond)
	refuses(t, v, rs(t, "one", keys[0]), "signature is invalid")
	accepts(t, v, rs(t, "one", keys[1]), `{}`)
}

func TestLifeOfKeys(t *testing.T) {
	for control, want := range map[string]time.Duration{
		"": longestLife, "no-cache": longestLife, "max-age=soon": longestLife, "max-age=86400": longestLife, "max-age=18446744073709551615": longestLife,
		"max-age=0": shortestLife, "public, Max-Age=120, stale-if-error=60": 2 * time.Minute, "s-maxage=5,max-age=60": time.Minute,
	} {
		if got := lifeOf(http.Header{"Cache-Control": {control}}); got != want {
			t.Errorf("%q: got %v, want %v", control, got, want)
		}
	}
}
