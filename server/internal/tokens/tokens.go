// Package tokens checks callers' tokens as a schema's Dgraph.Authorization line says.
package tokens

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Verifier is safe for concurrent use.
type Verifier struct {
	config *model.Authorization
	parser *jwt.Parser
	jwks   *keyRing
	places []Place
}

// New returns a Verifier. It fetches JWKs when a token needs them, until ctx ends.
func New(ctx context.Context, config *model.Authorization, log *slog.Logger, places ...Place) *Verifier {
	methods := []string{config.Algo}
	if len(config.JWKURLs) > 0 {
		// Never HS: a published key must not serve as a shared secret.
		methods = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
	}
	parser := jwt.NewParser(jwt.WithValidMethods(methods), jwt.WithJSONNumber())
	return &Verifier{config: config, parser: parser, jwks: newKeyRing(ctx, config.JWKURLs, log), places: places}
}

// Claims returns the caller's claims as a JSON object, or nil if it sent no token.
func (v *Verifier) Claims(ctx context.Context, header http.Header) ([]byte, error) {
	values := header.Values(v.config.Header)
	switch {
	case len(values) > 1:
		return nil, fmt.Errorf("the header %s is given twice", v.config.Header)
	case len(values) == 0 || values[0] == "":
		return nil, nil
	}
	token := values[0]
	if scheme, rest, found := strings.Cut(token, " "); found && strings.EqualFold(scheme, "bearer") {
		token = strings.TrimSpace(rest)
	}
	claims := jwt.MapClaims{}
	_, err := v.parser.ParseWithClaims(token, claims, func(t *jwt.Token) (any, error) { return v.key(ctx, t) })
	if err == nil {
		err = v.checkAudience(claims)
	}
	if err != nil {
		// Dgraph's clients look for its words, which have no space after the colon.
		return nil, fmt.Errorf("the JWT in %s is refused: unable to parse jwt token:%w", v.config.Header, err)
	}
	return v.flatten(claims)
}

func (v *Verifier) key(ctx context.Context, token *jwt.Token) (any, error) {
	switch {
	case v.config.Secret != nil:
		return v.config.Secret, nil
	case v.config.PublicKey != nil:
		return v.config.PublicKey, nil
	}
	return v.jwks.keysFor(ctx, token)
}

// checkAudience follows Dgraph: a token that names audiences must name one of the schema's.
func (v *Verifier) checkAudience(claims jwt.MapClaims) error {
	named, isList := claims["aud"].([]any)
	if !isList && claims["aud"] != nil {
		named = []any{claims["aud"]}
	}
	if len(named) > 0 && !slices.ContainsFunc(v.config.Audience, func(aud string) bool { return slices.Contains(named, any(aud)) }) {
		return errors.New("its audience is not in the schema's Audience")
	}
	return nil
}

// flatten lays the namespace's claims over the token's own, and those of the places over both.
// The namespace may hold JSON in a string.
func (v *Verifier) flatten(claims jwt.MapClaims) ([]byte, error) {
	own, _ := claims[v.config.Namespace].(map[string]any)
	if text, isString := claims[v.config.Namespace].(string); isString {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.UseNumber()
		if decoder.Decode(&own) != nil {
			return nil, fmt.Errorf("the JWT's claim %s is not a JSON object", v.config.Namespace)
		}
		claims[v.config.Namespace] = own
	}
	picked := pick(v.places, claims)
	delete(claims, v.config.Namespace)
	maps.Copy(claims, own)
	for name, value := range picked {
		claims[name] = value
		if value == nil {
			delete(claims, name)
		}
	}
	return json.Marshal(claims)
}

// Expiry says when a token that has been verified runs out. Its claims will not do, since a namespace may hold an exp of its own.
func Expiry(header string) time.Time {
	var claims jwt.MapClaims
	if words := strings.Fields(header); len(words) > 0 {
		_, _, _ = jwt.NewParser().ParseUnverified(words[len(words)-1], &claims) // it has been parsed before
	}
	if when, _ := claims.GetExpirationTime(); when != nil {
		return when.Time
	}
	return time.Time{}
}
