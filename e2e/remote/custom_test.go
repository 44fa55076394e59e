package remote

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const stock = `mutation {
  a: addItem(input: {code: "a", note: "x & \"y\" é", weight: 1500000.5, tags: ["t"], size: LARGE, since: "2020-01-02T03:04:05+02:00", place: {longitude: 1.5, latitude: 2}, maker: {name: "m/1"}}) { numUids }
  b: addItem(input: {code: "b c?", maker: {name: "m/1"}}) { numUids }
  addService(input: {code: "s"}) { numUids }
}`

func TestCustomHTTP(t *testing.T) {
	p := open(t, "shop", stock)
	for name, test := range map[string]func(*testing.T, pair){
		"roots": roots, "fields": fields, "results": results, "failures": failures, "differences": differences,
		"text stays text": textStaysText, "secrets": secrets, "limits": limits, "mutations": mutations,
	} {
		t.Run(name, func(t *testing.T) { test(t, p) })
	}
}

func roots(t *testing.T, p pair) {
	const echo, graph = `{"text": $CALL}`, `{"data": {"quote": {"text": $CALL, "related": [{"count": 1}]}}}`
	const all = `query($w: String!, $n: Int, $box: Box, $ids: [ID!], $at: DateTime, $big: Int64) { find(word: $w, n: $n, box: $box, ids: $ids, at: $at, big: $big) { text } }`
	p.with("X-User", "ada").with("Cookie", "private").agree(t,
		exchange{`{ find(word: "a") { text } }`, "", echo, 1},
		exchange{`{ find(word: "a b/é?", n: null, ids: ["1", 2], at: "2020-01", big: 9007199254740993, on: false, box: {size: SMALL, width: 2500.0, tags: ["x", "y"], inner: {width: 1}}) { text } }`, "", echo, 1},
		exchange{all, `{"w": "a", "n": 0, "ids": ["1", 2], "at": "2020-01-02", "big": "9007199254740993", "box": {"size": "LARGE", "width": 1.0, "tags": []}}`, echo, 1},
		exchange{`{ inPath(list: [1, 2], box: {width: 1.5, size: SMALL}) }`, "", `$CALL`, 1},
		exchange{`{ a: find(word: "a") { text } b: find(word: "a") { text } queryMaker { name } }`, "", echo, 2},
		exchange{`{ ask(word: "a\"", box: {size: SMALL}) { t: text __typename related(limit: 1, word: "w", size: LARGE) { count } } }`, "", graph, 1},
		exchange{`query($w: String) { ask(word: $w) { ...F } } fragment F on Quote { text }`, `{"w": "}"}`, graph, 1},
		exchange{`mutation { order(word: "<w>", box: {tags: ["$word"]}, at: "2020") }`, "", `$CALL`, 1},
		exchange{`mutation { order(box: null) }`, "", `$CALL`, 1},
		exchange{`mutation { a: whole(box: {width: 1}) b: whole }`, "", `$CALL`, 2},
	)
	p.agree(t, exchange{all, `{"w": "a"}`, echo, 1})
}

func fields(t *testing.T, p pair) {
	p.with("X-User", "ada").with("X-Ours", "1").with("Key", "forged").agree(t,
		exchange{`{ queryItem { single } }`, "", `$CALL`, 2},
		exchange{`{ queryItem(filter: {code: {eq: "a"}}) { c: code a: single b: single note } }`, "", `$CALL`, 2},
		exchange{`{ queryItem(filter: {code: {eq: "none"}}) { single label } }`, "", ``, 0},
		exchange{`{ queryItem { maker { rank items { code maker { rank } } } } }`, "", `$CALL`, 2},
		exchange{`{ queryItem(order: {desc: code}) { quotes { text } } }`, "", `[[{"text": $CALL}, {"text": "2"}], null]`, 1},
		exchange{`{ queryItem { maker { items { label } } } }`, "", `[$CALL, "2"]`, 1},
		exchange{`{ queryListed { label __typename } }`, "", `[$CALL, "2", 3]`, 1},
		exchange{`{ queryListed { code ... on Item { needed } } }`, "", `$CALL`, 2},
		exchange{`{ queryItem { graph { text } } }`, "", `{"data": {"quote": {"text": $CALL}}}`, 2},
		exchange{`{ queryItem { graphs { text } } }`, "", `{"data": {"quotes": [{"text": $CALL}, null]}}`, 1},
		exchange{`{ queryItem @cascade { code single } }`, "", `$CALL`, 1},
		exchange{`{ queryItem { code single @include(if: false) } }`, "", ``, 0},
		exchange{`{ getItem(code: "a") { needed } }`, "", `$CALL`, 1},
	)
	service.reply(`["1"]`)
	expect(t, p.ours.Ask(t, `{ queryMaker(filter: {items: {code: {eq: "a"}}}) { items(order: {maker: {asc: name}}, first: 1) { label } } }`),
		`{"queryMaker": [{"items": [{"label": "1"}]}]}`, "")
	service.reply(`$CALL`)
	expect(t, p.ours.Ask(t, `{ pageItem(first: 1, order: {desc: code}) { totalCount nodes { needed } edges { node { maker { itemsConnection(last: 1) { nodes { n: needed } } } } } } }`),
		`{"pageItem": {"totalCount": 2, "nodes": [{"needed": "GET /needed/b%20c%3F "}], "edges": [{"node": {"maker": {"itemsConnection": {"nodes": [{"n": "GET /needed/b%20c%3F "}]}}}}]}}`, "")
}

func results(t *testing.T, p pair) {
	const all = `{ list { text count big price open at size id tags seller place { latitude } } }`
	for _, reply := range []string{
		`[{"text": "é\n", "count": 1, "big": 9007199254740993, "price": 1.5, "open": true, "at": "2020-01-02T03:04:05.5+02:00", "size": "SMALL", "id": "7", "tags": ["a"], "sellerName": "s", "place": {"latitude": 1}, "other": {}}]`,
		`[{"text": 1.50, "count": "2", "big": "3", "price": "4.5", "open": "yes", "at": 86400, "id": 7, "tags": [1, true]}]`,
		`[{"text": false, "count": true, "big": false, "price": true, "open": 0, "at": "2020"}, {"open": "", "text": ["one"]}, {}]`,
		`[{"text": {}, "count": 1.5, "big": 1e30, "price": "x", "at": "soon", "size": "HUGE"}, {"count": 3000000000, "text": ["a", "b"]}]`,
		`[]`, `null`,
	} {
		p.agree(t, exchange{all, "", reply, 1})
	}
	p.agree(t,
		exchange{`{ list { must } }`, "", `[{"must": "a"}, {}]`, 1},
		exchange{`{ offers { __typename price ... on Sale { until } ... on Lease { months } } }`, "", `[{"__typename": "Sale", "price": 1, "until": "May"}, {"__typename": "Lease", "months": 2}]`, 1},
		exchange{`{ item { code label maker { name } } }`, "", `{"code": "z", "label": "given", "maker": {"name": "n"}}`, 1},
	)
}

func failures(t *testing.T, p pair) {
	const two = `{ queryItem(order: {asc: code}) { code v: %s } }`
	const nulls, paths = `{"queryItem": [{"code": "a", "v": null}, {"code": "b c?", "v": null}]}`, `["queryItem",0,"v"] ["queryItem",1,"v"]`
	for _, c := range []struct {
		field, reply, cause string
		calls               int
	}{
		{"single", "status 503 busy", "status 503", 2},
		{"single", `status 400 {"errors": [{"message": "no such item", "path": ["x"]}]}`, "no such item", 2},
		{"single", "<html>", "not JSON", 2},
		{"single", "", "not JSON", 2},
		{"label", `["one"]`, "1 entries for 2 parents", 1},
		{"label", `{}`, "must give a list", 1},
		{"graph { text }", `{"errors": [{"message": "denied"}]}`, "denied", 2},
		{"graph { text }", `{"data": {}}`, "no data.quote", 2},
	} {
		p.agree(t, exchange{fmt.Sprintf(two, c.field), "", c.reply, c.calls})
		expect(t, p.ours.Ask(t, fmt.Sprintf(two, c.field)), nulls, paths, c.cause)
	}
	p.agree(t, exchange{`{ queryMaker { name items { needed } } }`, "", "status 500", 2})
	expect(t, p.ours.Ask(t, `{ queryMaker { items { needed } } }`), `{"queryMaker": [{"items": [null, null]}]}`,
		`["queryMaker",0,"items",0,"needed"] ["queryMaker",0,"items",1,"needed"]`)

	partial := exchange{`{ ask { text } queryMaker { name } }`, "", `{"data": {"quote": {"text": "a"}}, "errors": [{"message": "stale", "extensions": {"code": "OLD"}}]}`, 1}
	p.agree(t, partial)
	reply := p.ours.Ask(t, partial.query)
	expect(t, reply, `{"ask": {"text": "a"}, "queryMaker": [{"name": "m/1"}]}`, `["ask"]`, "stale")
	if reply.Errors[0].Extensions.Code != "OLD" {
		t.Errorf("the service's code is lost: %+v", reply.Errors)
	}
	expect(t, p.ours.Ask(t, `{ faulty queryMaker { name } }`), `{"faulty": null, "queryMaker": [{"name": "m/1"}]}`, `["faulty"]`, "fault in the schema", "secretHeaders")
}

// differences has an entry for each row of the table of remote fields in docs/reference/differences.md that no other test covers.
func differences(t *testing.T, p pair) {
	for _, c := range []struct{ query, reply, theirs, ours, paths string }{
		{`{ list { text } }`, "status 500", `{"list": []}`, `{"list": null}`, `["list"]`},
		{`{ list { text } }`, `[null]`, `{"list": [[]]}`, `{"list": [null]}`, ""},
		{`{ list { related(limit: 0) { text } } }`, `[{"related": [{}]}]`, `{"list": [{"related": [{"text": null}]}]}`, `{"list": null}`, `["list"]`},
		{`{ list @cascade { text } }`, `[{}]`, `{"list": [{"text": null}]}`, `{"list": null}`, `["list"]`},
		{`{ find(word: "a") @skip(if: true) { text } list { text } }`, `[]`, `null`, `{"list": []}`, ""},
		{`{ queryMaker { motto(language: "en") } }`, `"m"`, `{"queryMaker": [{"motto": "m"}]}`, `{"queryMaker": null}`, `["queryMaker"]`},
		{`{ queryMaker { name banner } }`, `"b"`, `{"queryMaker": [{"name": "m/1", "banner": null}]}`, `{"queryMaker": [{"name": "m/1", "banner": "b"}]}`, ""},
		{`{ getItem(code: "a") { code: note needed } }`, `$CALL`, `{"getItem": {"code": "x & \"y\" é", "needed": "GET /needed/x%20&%20%22y%22%20%C3%A9 "}}`,
			`{"getItem": {"code": "x & \"y\" é", "needed": "GET /needed/a "}}`, ""},
		{`{ find(word: "..") { text } }`, `{}`, `{"find": {"text": null}}`, `{"find": null}`, `["find"]`},
	} {
		service.reply(c.reply)
		if got := p.theirs.Ask(t, c.query).Data; harness.Canonical(t, got) != harness.Canonical(t, []byte(c.theirs)) {
			t.Errorf("%s: Dgraph gives %s", c.query, got)
		}
		expect(t, p.ours.Ask(t, c.query), c.ours, c.paths)
	}
	for _, c := range []struct{ query, theirs, ours string }{
		{`{ askOffers { price ... on Sale { until } } }`, "price until", "price ... on Sale{ until } __typename"},
		{`query($w: String) { ask { related(word: $w) { text } } }`, "related(word: $w)", `related(word: "\") { must")`},
		{`{ ask { a: related(limit: 1) { text } b: related(limit: 2) { text } } }`, "} related(limit: 2)", "} related_: related(limit: 2)"},
		{`{ ask { seller } }`, "{ seller }", "{ sellerName }"},
	} {
		for e, want := range map[*harness.Endpoint]string{&p.theirs: c.theirs, &p.ours: c.ours} {
			service.reply("{}")
			e.Ask(t, c.query, `{"w": "\") { must"}`)
			var sent struct{ Query string }
			harness.Must(t, json.Unmarshal([]byte(service.take()[0].Body), &sent))
			harness.Contains(t, strings.ReplaceAll(sent.Query, "\n", " "), want)
		}
	}
}

func textStaysText(t *testing.T, p pair) {
	for _, text := range []string{"../list", "a?n=9#x", "%2e%2e", "a\r\nX-User: root", `","box":"`, "$n", "//other", "\u2028😀"} {
		quoted, _ := json.Marshal(text)
		service.handle(func(w http.ResponseWriter, r *http.Request, c call) {
			var body struct{ Word string }
			inPath := r.URL.Path == "/find/"+text && strings.Count(r.URL.EscapedPath(), "/") == 2 && r.URL.Query().Get("box[tags]") == text && len(r.URL.Query()) == 1
			if !inPath && (json.Unmarshal([]byte(c.Body), &body) != nil || body.Word != text) || r.Header.Get("X-User") != "" {
				t.Errorf("%q became %+v", text, c)
			}
			fmt.Fprint(w, "null")
		})
		p.ours.Data(t, `query($w: String!) { find(word: $w, box: {tags: [$w]}) { text } }`, `{"w": `+string(quoted)+`}`)
		p.ours.Data(t, `mutation($w: String!) { order(word: $w) }`, `{"w": `+string(quoted)+`}`)
	}
	for _, word := range []string{"", ".", ".."} {
		service.reply("{}")
		expect(t, p.ours.Ask(t, `{ find(word: "`+word+`") { text } }`), `{"find": null}`, `["find"]`, "cannot be a segment")
		if calls := service.take(); len(calls) > 0 {
			t.Errorf("%q made the call %+v", word, calls)
		}
	}
}

func secrets(t *testing.T, p pair) {
	const query = `{ getItem(code: "a") { single } }`
	var other recorder
	other.reply(`"moved"`)
	elsewhere := httptest.NewServer(&other)
	defer elsewhere.Close()
	service.handle(func(w http.ResponseWriter, r *http.Request, _ call) {
		if r.URL.Path == "/near" {
			http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
		} else {
			http.Redirect(w, r, "/near", http.StatusTemporaryRedirect)
		}
	})
	expect(t, p.ours.With("X-User", "ada").Ask(t, query), `{"getItem": {"single": "moved"}}`, "")
	if near := service.take()[1]; near.Header.Get("Key") != "hush-hush" || near.Header.Get("X-User") != "ada" {
		t.Errorf("a redirect on the same host lost its headers: %+v", near)
	}
	far := other.take()[0].Header
	if far.Get("Key")+far.Get("Authorization")+far.Get("X-User")+far.Get("Referer") != "" {
		t.Errorf("another host got %v", far)
	}
	p.theirs.Ask(t, query)
	if other.take()[0].Header.Get("Key") != "hush-hush" {
		t.Error("Dgraph no longer sends a secret on, so the docs are out of date")
	}

	service.reply(`status 401 {"errors": [{"message": "hush-hush and t0ps3cret-token are wrong", "extensions": {"got": ["hush\u002dhush"], "code": "KEY"}}]}`)
	body, err := p.ours.Send("/graphql", "application/json", harness.Body(query))
	harness.Must(t, err)
	harness.Contains(t, string(body), "[secret] and [secret] are wrong", `"KEY"`)
	if strings.Contains(string(body), "hush") {
		t.Errorf("the reply has a secret: %s", body)
	}
}

func limits(t *testing.T, _ pair) {
	sdl := schema(t, "shop")
	var query strings.Builder
	for i := range 12 {
		fmt.Fprintf(&query, `f%d: find(word: "a") { text } `, i)
	}
	// No call is answered until three are open, and a fourth never is.
	var open atomic.Int64
	three, release := make(chan struct{}), sync.Once{}
	service.handle(func(w http.ResponseWriter, r *http.Request, _ call) {
		if n := open.Add(1); n > 3 {
			t.Errorf("%d calls are open", n)
		} else if n == 3 {
			release.Do(func() { time.AfterFunc(50*time.Millisecond, func() { close(three) }) })
		}
		select {
		case <-three:
		case <-r.Context().Done():
		}
		open.Add(-1)
		fmt.Fprint(w, "{}")
	})
	narrow := db.Serve(t, sdl, func(c *harness.Config) { c.Limits.RemoteCalls, c.Limits.ReplyBytes = 3, 2000 })
	narrow.Data(t, "{"+query.String()+"}")
	harness.Contains(t, metrics(t, narrow), `gql2dql_remote_calls_total{kind="http",outcome="ok"} 12`, `gql2dql_remote_call_duration_seconds_count{kind="http"} 12`)

	service.reply(`"` + strings.Repeat("x", 3000) + `"`)
	expect(t, narrow.Ask(t, `{ queryMaker { name rank } }`), `{"queryMaker": [{"name": "m/1", "rank": null}]}`, `["queryMaker",0,"rank"]`, "--max-reply-bytes")
	// One answer that many parents share counts for each.
	service.reply(`"` + strings.Repeat("x", 1200) + `"`)
	expect(t, narrow.Ask(t, `{ queryItem { maker { rank } } }`), `null`, "", "--max-reply-bytes")

	service.handle(func(_ http.ResponseWriter, r *http.Request, _ call) { <-r.Context().Done() })
	hasty := db.Serve(t, sdl, func(c *harness.Config) { c.Timeout = 300 * time.Millisecond })
	expect(t, hasty.Ask(t, `{ item { code } }`), `{"item": null}`, `["item"]`, "--timeout")

	service.reply("{}")
	response, err := http.Post(narrow.URL+"/graphql", "application/graphql", strings.NewReader(`query @cacheControl(maxAge: 5) { find(word: "a") { text } }`))
	harness.Must(t, err)
	defer response.Body.Close()
	harness.Contains(t, strings.Join(response.Header.Values("Vary"), ", "), "X-User")
}

func metrics(t *testing.T, e harness.Endpoint) string {
	t.Helper()
	_, text := e.Get(t, "/metrics")
	return text
}

func mutations(t *testing.T, p pair) {
	p.agree(t,
		exchange{`mutation { updateItem(input: {filter: {code: {eq: "a"}}, set: {size: LARGE}}) { item { needed maker { rank } } numUids } }`, "", `$CALL`, 2},
		exchange{`mutation { order(word: "a") addMaker(input: {name: "never"}) { numUids } }`, "", "status 500", 1},
	)
	// A payload's service that fails undoes nothing.
	expect(t, p.ours.Ask(t, `mutation { addMaker(input: {name: "n"}) { maker { rank } } deleteMaker(filter: {name: {in: ["n", "never"]}}) { numUids } }`),
		`{"addMaker": {"maker": [{"rank": null}]}, "deleteMaker": {"numUids": 1}}`, `["addMaker","maker",0,"rank"]`)
}
