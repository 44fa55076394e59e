package tokens

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

var (
	secret = []byte("a shared secret")
	// rsaKeys are made once, which is slow.
	rsaKeys = sync.OnceValue(func() (keys [2]*rsa.PrivateKey) {
		for i := range keys {
			var err error
			keys[i], err = rsa.GenerateKey(rand.Reader, 2048)
			if err != nil {
				panic(err)
			}
		}
		return keys
	})
)

func sign(t *testing.T, algo string, key any, kid string, claims jwt.MapClaims) string {
	t.Helper()
	token := jwt.NewWithClaims(jwt.GetSigningMethod(algo), claims)
	if kid != "" {
		token.Header["kid"] = kid
	}
	text, err := token.SignedString(key)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func verifier(t *testing.T, config model.Authorization) *Verifier {
	config.Header, config.Namespace = "x-token", "app"
	return New(t.Context(), &config, slog.New(slog.DiscardHandler))
}

func accepts(t *testing.T, v *Verifier, token, want string) {
	t.Helper()
	if got, err := v.Claims(t.Context(), http.Header{"X-Token": {token}}); err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func refuses(t *testing.T, v *Verifier, token, words string) {
	t.Helper()
	if got, err := v.Claims(t.Context(), http.Header{"X-Token": {token}}); got != nil || err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %s, %v; want an error with %q", got, err, words)
	}
}

func TestSignatures(t *testing.T) {
	right, wrong := rsaKeys()[0], rsaKeys()[1]
	for _, c := range []struct {
		algo, other  string
		right, wrong any
	}{
		{"HS256", "HS384", secret, []byte("another")}, {"HS384", "HS512", secret, []byte("another")}, {"HS512", "HS256", secret, []byte("another")},
		{"RS256", "RS384", right, wrong}, {"RS384", "PS384", right, wrong}, {"RS512", "RS256", right, wrong},
	} {
		t.Run(c.algo, func(t *testing.T) {
			config := model.Authorization{Algo: c.algo, Secret: secret}
			if c.algo[0] == 'R' {
				config.Secret, config.PublicKey = nil, &right.PublicKey
			}
			v, claims := verifier(t, config), jwt.MapClaims{"sub": "ada"}
			good := sign(t, c.algo, c.right, "", claims)
			accepts(t, v, good, `{"sub":"ada"}`)
			refuses(t, v, sign(t, c.algo, c.wrong, "", claims), "signature is invalid")
			refuses(t, v, sign(t, c.other, c.right, "", claims), "signing method "+c.other)
			refuses(t, v, sign(t, "none", jwt.UnsafeAllowNoneSignatureType, "", claims), "signing method none")
			signature := strings.LastIndexByte(good, '.') + 1
			refuses(t, v, good[:signature], "signature is invalid")
			other := sign(t, c.algo, c.wrong, "", jwt.MapClaims{"sub": "root"})
			refuses(t, v, other[:strings.LastIndexByte(other, '.')+1]+good[signature:], "signature is invalid")
			refuses(t, v, "no token", "malformed")
		})
	}
}

func TestPublicKeyIsNoSharedSecret(t *testing.T) {
	public := &rsaKeys()[0].PublicKey
	text := pem.EncodeToMemory(&pem.Block{Type: "RSA PUBLIC KEY", Bytes: x509.MarshalPKCS1PublicKey(public)})
	refuses(t, verifier(t, model.Authorization{Algo: "RS256", PublicKey: public}), sign(t, "HS256", text, "", nil), "signing method HS256")
}

func TestClaims(t *testing.T) {
	v := verifier(t, model.Authorization{Algo: "HS256", Secret: secret, Audience: []string{"web", "phone"}})
	for name, c := range map[string]struct {
		claims        jwt.MapClaims
		want, refusal string
	}{
		"the namespace wins":       {claims: jwt.MapClaims{"A": 1, "B": 1, "app": map[string]any{"B": 2}}, want: `{"A":1,"B":2}`},
		"a namespace in a string":  {claims: jwt.MapClaims{"app": `{"ID": 9007199254740993}`}, want: `{"ID":9007199254740993}`},
		"a string that is no JSON": {claims: jwt.MapClaims{"app": "admin"}, refusal: "not a JSON object"},
		"another namespace":        {claims: jwt.MapClaims{"other": map[string]any{"B": 2}}, want: `{"other":{"B":2}}`},
		"a large number":           {claims: jwt.MapClaims{"ID": int64(9007199254740993)}, want: `{"ID":9007199254740993}`},
		"no claims":                {claims: jwt.MapClaims{}, want: `{}`},
		"one audience":             {claims: jwt.MapClaims{"aud": "phone"}, want: `{"aud":"phone"}`},
		"one of its audiences":     {claims: jwt.MapClaims{"aud": []string{"tv", "web"}}, want: `{"aud":["tv","web"]}`},
		"another audience":         {claims: jwt.MapClaims{"aud": "tv"}, refusal: "audience"},
		"an audience of no kind":   {claims: jwt.MapClaims{"aud": 7}, refusal: "aud"},
		"not yet expired":          {claims: jwt.MapClaims{"exp": int64(32503680000)}, want: `{"exp":32503680000}`},
		"expired":                  {claims: jwt.MapClaims{"exp": time.Now().Add(-time.Minute).Unix()}, refusal: "expired"},
		"expired in 1970":          {claims: jwt.MapClaims{"exp": 0}, refusal: "expired"},
		"an expiry in words":       {claims: jwt.MapClaims{"exp": "never"}, refusal: "exp"},
		"not valid yet":            {claims: jwt.MapClaims{"nbf": time.Now().Add(time.Hour).Unix()}, refusal: "not valid yet"},
	} {
		t.Run(name, func(t *testing.T) {
			if token := sign(t, "HS256", secret, "", c.claims); c.refusal == "" {
				accepts(t, v, token, c.want)
			} else {
				refuses(t, v, token, c.refusal)
			}
		})
	}
	refuses(t, verifier(t, model.Authorization{Algo: "HS256", Secret: secret}), sign(t, "HS256", secret, "", jwt.MapClaims{"aud": "web"}), "audience")
}

func TestHeader(t *testing.T) {
	v, token := verifier(t, model.Authorization{Algo: "HS256", Secret: secret}), sign(t, "HS256", secret, "", jwt.MapClaims{})
	accepts(t, v, "Bearer "+token, `{}`)
	accepts(t, v, "bearer  "+token, `{}`)
	refuses(t, v, "Basic "+token, "malformed")
	// ClosedByDefault tells a caller without a token by its nil claims.
	for _, header := range []http.Header{{}, {"X-Token": {""}}, {"Authorization": {token}}} {
		if got, err := v.Claims(t.Context(), header); got != nil || err != nil {
			t.Errorf("%v gives %s, %v; want neither", header, got, err)
		}
	}
	if got, err := v.Claims(t.Context(), http.Header{"X-Token": {token, token}}); err == nil {
		t.Errorf("two headers give %s", got)
	}
}
