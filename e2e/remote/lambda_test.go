package remote

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// token is that of the user ada.
func token(t *testing.T) string {
	t.Helper()
	signed, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": map[string]string{"USER": "ada"}}).SignedString([]byte("key"))
	harness.Must(t, err)
	return signed
}

func TestLambda(t *testing.T) {
	p := open(t, "lambda", `mutation {
	  a: addPerson(input: {name: "ada", age: 36, big: 9007199254740993, born: "1815-12-10", tags: ["x"], mood: CALM, home: {longitude: 1, latitude: 2.5},
	    land: {coordinates: [{points: [{longitude: 0, latitude: 0}, {longitude: 1, latitude: 0}, {longitude: 1, latitude: 1}, {longitude: 0, latitude: 0}]}]}}) { numUids }
	  b: addPerson(input: {name: "bob", friend: {name: "ada"}}) { numUids }
	  addCat(input: {name: "tom", lives: 9}) { numUids }
	}`)
	for _, p := range []pair{p, p.with("X-Auth", token(t)), p.with("X-Auth", "Bearer "+token(t)).with("X-Other", "no")} {
		p.agree(t,
			exchange{`{ queryPerson { greeting } }`, "", `["1", "2"]`, 1},
			exchange{`{ queryNamed { greeting } }`, "", `["1", "2", "3"]`, 1},
			exchange{`{ queryNamed { name ... on Cat { greeting } } }`, "", `["1"]`, 1},
			exchange{`{ queryPerson { friend { twin { name greeting } } } }`, "", `[{"name": "eve"}]`, 1},
			exchange{`{ people { name } }`, "", `[{"name": $CALL}]`, 1},
			exchange{`query($n: String) { people(name: $n, limit: null) { name } }`, `{"n": "a"}`, `[]`, 1},
			exchange{`mutation { rename(from: "a", to: ["b"]) }`, "", `$CALL`, 1},
			exchange{`mutation { rename(from: "a") }`, "", `status 400 {"errors": [{"message": "taken"}]}`, 1},
		)
	}

	t.Run("a bad token reaches a lambda, and no data", func(t *testing.T) {
		stale := p.with("X-Auth", token(t)+"x")
		stale.agree(t, exchange{`mutation { __typename rename(from: "a") }`, "", `$CALL`, 1}, exchange{`{ people { name } }`, "", `[]`, 1})
		for _, query := range []string{`{ people { name } queryCat { name } }`, `mutation { rename(from: "a") addCat(input: {name: "c"}) { numUids } }`, `{ __typename }`} {
			expect(t, stale.ours.Ask(t, query), "null", "", "JWT")
		}
		service.reply(`[{"name": "a"}]`)
		expect(t, stale.theirs.Ask(t, `{ people { name } queryCat { name } }`), `{"people": [{"name": "a"}], "queryCat": []}`, `["queryCat"]`, "jwt")
	})
	t.Run("the token follows no redirect", func(t *testing.T) {
		var other recorder
		elsewhere := httptest.NewServer(&other)
		defer elsewhere.Close()
		service.handle(func(w http.ResponseWriter, r *http.Request, _ call) {
			http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
		})
		expect(t, p.ours.Ask(t, `{ people { name } }`), `{"people": null}`, `["people"]`, "another host")
		if calls := other.take(); len(calls) > 0 {
			t.Errorf("another host got %+v", calls)
		}
	})
	t.Run("without the flag", func(t *testing.T) {
		bare := db.Serve(t, schema(t, "lambda"), nil)
		expect(t, bare.Ask(t, `{ queryCat { greeting } aggregateCat { count } }`), `{"queryCat": null, "aggregateCat": {"count": 1}}`, `["queryCat"]`, "Cat.greeting", "--lambda-url")
		for _, second := range []string{`rename(from: "a")`, `addNote(input: {key: "k"}) { numUids }`, `addCat(input: {name: "c"}) { cat { greeting } }`} {
			expect(t, bare.Ask(t, `mutation { addFolder(input: {name: "lost"}) { numUids } `+second+` }`), "null", "", "--lambda-url")
		}
		expect(t, bare.Ask(t, `{ queryFolder { name } }`), `{"queryFolder": []}`, "")
	})
	t.Run("webhooks", func(t *testing.T) { webhooks(t, p.with("X-Auth", token(t))) })
}

var uidOrTimestamp = regexp.MustCompile(`0x[0-9a-f]+|"commitTs":[1-9]\d*`)

func webhooks(t *testing.T, p pair) {
	steps := []struct {
		mutation string
		events   int
	}{
		{`addNote(input: [{key: "a", text: "one", at: "2020-01", folder: {name: "f"}}, {key: "b"}]) { numUids }`, 1},
		{`addNote(input: [{key: "a", text: "two"}], upsert: true) { numUids }`, 1},
		{`addNote(input: [{key: "a"}]) { numUids }`, 0},
		{`addNote(input: [{key: "c", text: "forbidden"}]) { numUids }`, 0},
		{`addFolder(input: [{name: "g", notes: [{key: "nested"}]}]) { numUids }`, 0},
		{`updateNote(input: {filter: {key: {eq: "a"}}, set: {text: "three"}, remove: {at: null}}) { numUids }`, 1},
		{`updateNote(input: {filter: {key: {eq: "none"}}, set: {text: "x"}}) { numUids }`, 1},
		{`updateLogged(input: {filter: {text: {eq: "three"}}, set: {text: "four"}}) { numUids }`, 1},
		{`deleteLogged(filter: {text: {eq: "four"}}) { numUids }`, 0},
		{`deleteNote(filter: {key: {eq: "none"}}) { numUids }`, 1},
		{`addVault(input: {n: 1}) { numUids }`, 0},
		{`updateVault(input: {filter: {}, set: {n: 1}}) { numUids }`, 1},
		{`deleteVault(filter: {}) { numUids }`, 1},
		{`updateNote(input: {filter: {}}) { numUids }`, 0},
		{`addNote(input: []) { numUids }`, 0},
		{`deleteNote(filter: {}) { note { key } } deleteFolder(filter: {}) { numUids }`, 2},
	}
	// An event that must not come would show among those of the next step.
	run := func(e harness.Endpoint) (events []string) {
		service.reply("")
		for _, step := range steps {
			e.Ask(t, "mutation { "+step.mutation+" }")
			var calls []call
			harness.Eventually(t, "the events of "+step.mutation, func() bool {
				calls = append(calls, service.take()...)
				return len(calls) >= step.events
			})
			var got []string
			for _, c := range calls {
				got = append(got, fmt.Sprint(step.mutation, c.Method, c.URI, c.Header.Get("Content-Type"), uidOrTimestamp.ReplaceAllString(harness.Canonical(t, []byte(c.Body)), "N")))
			}
			events = append(events, slices.Sorted(slices.Values(got))...)
		}
		return events
	}
	if diff := cmp.Diff(run(p.theirs), run(p.ours)); diff != "" {
		t.Errorf("-Dgraph +ours:\n%s", diff)
	}

	// Under @atomic the events wait for the one commit, and there are none without it.
	const addTwo = `mutation @atomic { a: addNote(input: {key: "x"}) { numUids } b: addNote(input: {key: "%s"}) { numUids } %s }`
	harness.Contains(t, p.ours.Ask(t, fmt.Sprintf(addTwo, "x", "")).Messages(), "already exists")
	harness.Contains(t, p.ours.Ask(t, fmt.Sprintf(addTwo, "y", `rename(from: "a")`)).Messages(), "@atomic cannot hold rename")
	p.ours.Data(t, fmt.Sprintf(addTwo, "y", ""))
	var atomic []call
	harness.Eventually(t, "the events of the commit", func() bool {
		atomic = append(atomic, service.take()...)
		return len(atomic) >= 2
	})
	commit := regexp.MustCompile(`"commitTs":[1-9]\d*`)
	if len(atomic) != 2 || commit.FindString(atomic[0].Body) != commit.FindString(atomic[1].Body) {
		t.Errorf("want two events of one commit, got %+v", atomic)
	}

	// The lambda can read what the event tells of, and the caller does not wait for it.
	seen, answered := make(chan string, 1), make(chan struct{})
	service.handle(func(w http.ResponseWriter, _ *http.Request, _ call) {
		text, _ := p.ours.Send("/graphql", "application/graphql", `{ getNote(key: "z") { key } }`)
		<-answered
		seen <- string(text)
		w.WriteHeader(http.StatusInternalServerError)
	})
	p.ours.Data(t, `mutation { addNote(input: {key: "z"}) { numUids } }`)
	close(answered)
	harness.Contains(t, <-seen, `{"key":"z"}`)
	harness.Eventually(t, "the failure to be counted", func() bool {
		return strings.Contains(metrics(t, p.ours), `gql2dql_remote_calls_total{kind="webhook",outcome="error"} 1`)
	})
}

func TestClosedByDefaultLeavesALambdaOpen(t *testing.T) {
	p := open(t, "closed", "")
	p.agree(t, exchange{`mutation { login(name: "ada") }`, "", `"token"`, 1})
	for _, e := range []harness.Endpoint{p.theirs, p.ours} {
		e.Data(t, `{ _service { sdl } }`)
		harness.Contains(t, e.Ask(t, `{ _entities(representations: [{__typename: "User", name: "a"}]) { ... on User { name } } }`).Messages(), "JWT")
	}
}
