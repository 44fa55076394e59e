package tokens

import (
	"encoding/json"
	"log/slog"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func TestClaimsFromPlaces(t *testing.T) {
	const token = `{"realm": {"roles": ["a", "b"], "none": null}, "https://x/~": {"id": 9007199254740993}, "ROLE": "own", "app": "{\"n\": 1e400}"}`
	var claims jwt.MapClaims
	decoder := json.NewDecoder(strings.NewReader(token))
	decoder.UseNumber()
	if decoder.Decode(&claims) != nil {
		t.Fatal("the token is not JSON")
	}
	for pointer, want := range map[string]string{
		"/realm/roles": `["a","b"]`, "/realm/roles/1": `"b"`, "/https:~1~1x~1~0/id": "9007199254740993", "/app/n": "1e400", "/ROLE": `"own"`,
		"/realm/roles/2": "", "/realm/roles/-": "", "/realm/roles/0/0": "", "/realm/none": "", "/realm/none/x": "", "/absent": "", "/": "",
	} {
		places, err := ParsePlaces(map[string]string{"ROLE": pointer})
		if err != nil {
			t.Fatal(err)
		}
		v := New(t.Context(), &model.Authorization{Header: "X-Token", Namespace: "app", Algo: "HS256", Secret: secret}, slog.New(slog.DiscardHandler), places...)
		if want != "" {
			want = `"ROLE":` + want + ","
		}
		accepts(t, v, sign(t, "HS256", secret, "", claims), `{`+want+`"https://x/~":{"id":9007199254740993},"n":1e400,"realm":{"none":null,"roles":["a","b"]}}`)
	}
}

func TestBadPlacesAreRefused(t *testing.T) {
	for _, c := range []struct{ name, pointer, words string }{
		{"A", "", "JSON pointer"}, {"A", "realm.roles", "JSON pointer"}, {"A", "#/a", "JSON pointer"}, {"A", "/a~", "JSON pointer"}, {"A", "/a~2", "JSON pointer"},
		{"", "/a", "name"}, {"$A", "/a", "name"}, {"a-b", "/a", "name"},
	} {
		if _, err := ParsePlaces(map[string]string{c.name: c.pointer}); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s=%s: got %v, want an error with %q", c.name, c.pointer, err, c.words)
		}
	}
}
