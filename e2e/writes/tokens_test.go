package writes

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

// authorizedBy returns rules.graphql with other settings for its tokens.
func authorizedBy(settings string) string {
	types, _, _ := strings.Cut(rules, "# Dgraph.Authorization")
	return types + `# Dgraph.Authorization {"Header": "X-Token", "Namespace": "app", ` + settings + "}\n"
}

func TestTokensMatchDgraph(t *testing.T) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	harness.Must(t, err)
	der, err := x509.MarshalPKIXPublicKey(&key.PublicKey)
	harness.Must(t, err)
	public := pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})
	keys := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"keys": [{"kty": "RSA", "kid": "one", "e": "AQAB", "n": %q}]}`, base64.RawURLEncoding.EncodeToString(key.N.Bytes()))
	}))
	defer keys.Close()
	sign := func(method jwt.SigningMethod, key any, c jwt.MapClaims) string {
		token := jwt.NewWithClaims(method, c)
		token.Header["kid"] = "one"
		text, err := token.SignedString(key)
		harness.Must(t, err)
		return text
	}
	rs := func(c jwt.MapClaims) string { return sign(jwt.SigningMethodRS256, key, c) }

	const common = `"Audience": ["us"], "ClosedByDefault": true, `
	sdl := authorizedBy(common + fmt.Sprintf(`"Algo": "RS256", "VerificationKey": %q`, public))
	reset(t, sdl)
	db.Mutate(t, "", `_:d <dgraph.type> "Doc" .`+"\n"+`_:d <Doc.k> "closed" .`)
	endpoints := map[string]harness.Endpoint{
		"Dgraph":    db.BuiltIn,
		"a PEM key": serve(t, sdl, rewriter.Auto),
		"a JWK URL": serve(t, authorizedBy(common+fmt.Sprintf(`"JWKUrl": %q`, keys.URL)), rewriter.Auto),
	}
	const shown, hidden, turnedAway = `{"queryDoc":[{"k":"closed"}]}`, `{"queryDoc":[]}`, ""
	for name, c := range map[string]struct{ token, want string }{
		"good":                  {rs(jwt.MapClaims{"app": admin, "aud": "us"}), shown},
		"after Bearer":          {"Bearer " + rs(jwt.MapClaims{"app": admin, "aud": []string{"them", "us"}}), shown},
		"no audience":           {rs(jwt.MapClaims{"app": admin}), shown},
		"claims in a string":    {rs(jwt.MapClaims{"app": `{"ROLE": "admin"}`}), shown},
		"claims at the top":     {rs(jwt.MapClaims{"ROLE": "admin"}), shown},
		"another namespace":     {rs(jwt.MapClaims{"other": admin}), hidden},
		"another audience":      {rs(jwt.MapClaims{"app": admin, "aud": "them"}), turnedAway},
		"expired":               {rs(jwt.MapClaims{"app": admin, "exp": time.Now().Add(-time.Hour).Unix()}), turnedAway},
		"unsigned":              {sign(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, jwt.MapClaims{"app": admin}), turnedAway},
		"the public key for HS": {sign(jwt.SigningMethodHS256, public, jwt.MapClaims{"app": admin}), turnedAway},
		"none":                  {"", turnedAway},
	} {
		for at, e := range endpoints {
			if c.token != "" {
				e = e.With("X-Token", c.token)
			}
			if reply := e.Ask(t, `{ queryDoc { k } }`); (len(reply.Errors) > 0) != (c.want == turnedAway) || c.want != turnedAway && string(reply.Data) != c.want ||
				c.want == turnedAway && strings.Contains(string(reply.Data), "closed") {
				t.Errorf("%s, at %s: got %s %s, want %q", name, at, reply.Data, reply.Messages(), c.want)
			}
		}
	}
	// ClosedByDefault also closes what has no rule.
	refused(t, endpoints["a PEM key"], `addTag(input: [{k: "t"}]) { numUids }`, "ClosedByDefault")
	refused(t, endpoints["a PEM key"], `{ queryUser { k } }`, "ClosedByDefault")
}
