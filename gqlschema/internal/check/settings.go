package check

import (
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

var (
	settingLine = regexp.MustCompile(`^#\s*Dgraph\.(Authorization|Allow-Origin|Secret)\b\s*(.*)$`)
	ownLine     = regexp.MustCompile(`(?i)^#\s*(gql2dql\..*)$`)
	// The older form of the line: header, namespace, algorithm and quoted key.
	spacedAuthorization = regexp.MustCompile(`^(\S+)\s+(\S+)\s+(\S+)\s+"([^"]+)"`)
)

// Settings reads the "# Dgraph." and "# gql2dql." comments of one file. Its errors never repeat a line, which may hold a key.
func Settings(s *sdl.Schema, name, text string) {
	c := &checker{Schema: s}
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if !strings.HasPrefix(line, "#") {
			continue
		}
		at := &ast.Position{Src: &ast.Source{Name: name}, Line: i + 1, Column: 1}
		if own := ownLine.FindStringSubmatch(line); own != nil {
			c.readOwnLine(at, strings.Fields(own[1]))
		}
		match := settingLine.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		setting, value := match[1], match[2]
		switch setting {
		case "Secret":
			c.readSecretLine(at, strings.Fields(value))
		case "Allow-Origin":
			c.readOriginLine(at, strings.Fields(value))
		case "Authorization":
			c.readAuthorizationLine(at, value)
		}
	}
}

// readOwnLine refuses what it does not know, since a mistyped line would leave writes less strict than was meant.
func (c *checker) readOwnLine(at *ast.Position, words []string) {
	if !slices.Equal(words, []string{"gql2dql.Writes", "strict"}) {
		c.Errorf(at, "%s: the only line of this kind is `# gql2dql.Writes strict`", words[0])
		return
	}
	c.Model.StrictWrites = true
	c.Model.ExtendsWrites = true
}

func (c *checker) readSecretLine(at *ast.Position, words []string) {
	if len(words) < 2 {
		c.Errorf(at, `write it as # Dgraph.Secret NAME "value"`)
		return
	}
	name := strings.Trim(words[0], `"`)
	value := strings.Join(words[1:], " ")
	bare := strings.Trim(value, `"`)
	if value != `"`+bare+`"` || strings.Contains(bare, `"`) {
		c.Toleratef(at, `write it as # Dgraph.Secret NAME "value", with no other quotes`)
	}
	c.Model.Secrets[name] = strings.TrimSuffix(strings.TrimPrefix(value, `"`), `"`)
}

func (c *checker) readOriginLine(at *ast.Position, words []string) {
	if len(words) != 1 {
		c.Errorf(at, `write it as # Dgraph.Allow-Origin "https://example.com"`)
		return
	}
	c.Model.AllowedOrigins = append(c.Model.AllowedOrigins, strings.Trim(words[0], `"`))
}

func (c *checker) readAuthorizationLine(at *ast.Position, text string) {
	if c.Model.Authorization != nil {
		c.Errorf(at, "the schema has a second Dgraph.Authorization line")
		return
	}
	auth, err := parseAuthorization(text)
	if err != nil {
		c.Errorf(at, "Dgraph.Authorization: %v", err)
		return
	}
	c.Model.Authorization = auth
}

func parseAuthorization(text string) (*model.Authorization, error) {
	var line struct {
		VerificationKey, JWKUrl, Header, Namespace, Algo string
		JWKUrls, Audience                                []string
		ClosedByDefault                                  bool
	}
	if match := spacedAuthorization.FindStringSubmatch(text); match != nil && text[0] != '{' {
		line.Header, line.Namespace, line.Algo, line.VerificationKey = match[1], match[2], match[3], match[4]
	} else if json.Unmarshal([]byte(text), &line) != nil {
		return nil, errors.New("expected one JSON object with VerificationKey, Header, Namespace and Algo")
	}
	auth := &model.Authorization{
		Header: line.Header, Namespace: line.Namespace, Algo: line.Algo,
		JWKURLs: line.JWKUrls, Audience: line.Audience, ClosedByDefault: line.ClosedByDefault,
	}
	if line.JWKUrl != "" {
		auth.JWKURLs = append(auth.JWKURLs, line.JWKUrl)
	}
	switch {
	case auth.Header == "" || auth.Namespace == "":
		return nil, errors.New("both Header and Namespace are required")
	case line.JWKUrl != "" && len(line.JWKUrls) > 0:
		return nil, errors.New("give JWKUrl or JWKUrls, not both")
	case len(auth.JWKURLs) > 0 && (line.VerificationKey != "" || line.Algo != ""):
		return nil, errors.New("give a JWK URL, or VerificationKey and Algo, not both")
	case len(auth.JWKURLs) > 0 && len(auth.Audience) == 0:
		return nil, errors.New("a JWK URL needs an Audience")
	case len(auth.JWKURLs) > 0:
	case line.VerificationKey == "":
		return nil, errors.New("a VerificationKey or a JWK URL is required")
	case slices.Contains([]string{"HS256", "HS384", "HS512"}, line.Algo):
		auth.Secret = []byte(line.VerificationKey)
	case slices.Contains([]string{"RS256", "RS384", "RS512"}, line.Algo):
		pem := strings.ReplaceAll(line.VerificationKey, `\n`, "\n")
		key, err := jwt.ParseRSAPublicKeyFromPEM([]byte(pem))
		if err != nil {
			return nil, errors.New("the VerificationKey is not an RSA public key in PEM form")
		}
		auth.PublicKey = key
	default:
		return nil, errors.New("the Algo must be HS256, HS384, HS512, RS256, RS384 or RS512")
	}
	return auth, nil
}
