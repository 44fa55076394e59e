package shape_test

import (
	"encoding/json"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

const sdl = `
	enum Size { S M }
	interface Named { name: String! }
	type Cat implements Named { lives: Int }
	type Home { id: ID!  n: Int  big: Int64  size: Size  tags: [String]  at: Point  cat: Cat  cats: [Cat!]  pets: [Named]
		near: [Home]  shop: Shop }
	type Shop { id: ID!  name: String!  far: String! @custom(http: {url: "http://127.0.0.1:1/$id", method: GET}) }`

func planOf(t testing.TB, query string) *plan.Plan {
	t.Helper()
	schema, err := gqlschema.Load(gqlschema.Source{Text: sdl})
	if err != nil {
		t.Fatal(err)
	}
	rw, _ := rewriter.New(schema, rewriter.Options{})
	planned, err := rw.Rewrite(rewriter.Request{Query: query})
	if err != nil {
		t.Fatal(err)
	}
	return plan.Of(planned)
}

// jobOf gives every request of the plan the same reply.
func jobOf(p *plan.Plan, reply []byte) shape.Job {
	return shape.Job{
		Fields: p.Fields, Replies: map[*plan.Fetch]shape.Reply{p.Fetches[0]: {JSON: reply}}, Limits: plan.DefaultLimits,
		FetchPage: func(*plan.Fetch, []uint64) ([]byte, error) { return reply, nil },
	}
}

var cases = []struct{ query, reply, want, errors string }{
	{
		`{ queryHome { tags big __typename key: id cats { name } cat { name } } }`,
		`{"queryHome":[{"uid":"0x1","Home.big":-9223372036854775807}]}`,
		`{"queryHome":[{"tags":[],"big":-9223372036854775807,"__typename":"Home","key":"0x1","cats":[],"cat":null}]}`, "",
	},
	{
		`{ queryHome { cat { name } cats { name } } }`,
		`{"queryHome":[{"uid":"0x1","Home.cat":{"uid":"0x2"},"Home.cats":[{"uid":"0x3","Named.name":"a\"}"},{"uid":"0x2"}]}]}`,
		`{"queryHome":[{"cat":null,"cats":null}]}`, "queryHome[0].cat.name queryHome[0].cats[1].name",
	},
	{
		`{ queryHome { n size } }`,
		`{"queryHome":[{"uid":"0x1","Home.n":2147483648,"Home.size":"XL"},{"uid":"0x2","Home.n":"7","Home.size":"M"}]}`,
		`{"queryHome":[{"n":null,"size":null},{"n":7,"size":"M"}]}`, "queryHome[0].n queryHome[0].size",
	},
	{
		`{ getHome(id: "0x1") { at { latitude } pets { __typename ... on Cat { lives } } } }`,
		`{"getHome":[{"uid":"0x1","Home.at":{"type":"Point","coordinates":[1.5,-2]},"Home.pets":[{"uid":"0x2","dgraph.type":["Named","Cat"],"Cat.lives":9}]}]}`,
		`{"getHome":{"at":{"latitude":-2},"pets":[{"__typename":"Cat","lives":9}]}}`, "",
	},
	{
		`{ queryHome(order: {cat: {desc: lives}}) { id } }`,
		`{"queryHome":[{"uid":"0x1"},{"uid":"0x2","Home.cat":{"Cat.lives":1}}],"rows":[{"uid":"0x1"},{"uid":"0x2"}]}`,
		`{"queryHome":[{"id":"0x2"},{"id":"0x1"}]}`, "",
	},
	{
		`{ groupHome(by: [{field: n}]) { key { n } aggregate { count } } }`,
		`{"groups":[{"@groupby":[{"key1":4,"total1":2}]}],"rows":[{"uid":"0x1"}]}`,
		`{"groupHome":[{"key":{"n":4},"aggregate":{"count":2}},{"key":{"n":null},"aggregate":{"count":1}}]}`, "",
	},
	{
		`{ aggregateHome { nMax count } }`,
		`{"aggregateHome":[{"n.max.0":null},{"count.1":3}]}`,
		`{"aggregateHome":{"nMax":null,"count":3}}`, "",
	},
}

func TestReplies(t *testing.T) {
	for _, c := range cases {
		draft, err := shape.Append(nil, jobOf(planOf(t, c.query), []byte(c.reply)))
		data, errs := draft.Data, draft.Errors
		var paths []string
		for _, e := range errs {
			paths = append(paths, e.Path.String())
		}
		if string(data) != c.want || strings.Join(paths, " ") != c.errors || err != nil {
			t.Errorf("%s\ngot  %s %v %v\nwant %s %s", c.query, data, paths, err, c.want, c.errors)
		}
	}
}

func TestPayloads(t *testing.T) {
	for _, c := range []struct {
		mutation string
		payload  shape.Payload
		want     string
	}{
		{
			`mutation { addHome(input: [{n: 1}]) { numUids home { id } } }`,
			shape.Payload{Count: 2, UIDs: []uint64{1, 0x2a}},
			`"addHome":{"numUids":2,"home":[{"id":"0x1"},{"id":"0x2a"}]}`,
		},
		{
			`mutation { gone: deleteHome(filter: {}) { home { n } msg numUids } }`,
			shape.Payload{Count: 1, UIDs: []uint64{1}, Rows: []byte(`{"rows":[{"uid":"0x1","Home.n":4}]}`)},
			`"gone":{"home":[{"n":4}],"msg":"Deleted","numUids":1}`,
		},
		{`mutation { deleteHome(filter: {}) { msg home { n } } }`, shape.Payload{}, `"deleteHome":{"msg":"No nodes were deleted","home":[]}`},
		{`mutation { __typename }`, shape.Payload{}, `"__typename":"Mutation"`},
	} {
		draft, err := shape.AppendPayload(nil, &planOf(t, c.mutation).Fields[0], c.payload, shape.Job{Limits: plan.DefaultLimits})
		if string(draft.Data) != c.want || draft.Errors != nil || err != nil {
			t.Errorf("%s\ngot  %s %v %v\nwant %s", c.mutation, draft.Data, draft.Errors, err, c.want)
		}
	}
}

func TestAnswersOfServices(t *testing.T) {
	// The second shop is null for lack of a name, so no service is asked about it.
	const reply = `{"queryShop":[{"uid":"0x1","Shop.name":"a"},{"uid":"0x2"},{"uid":"0x3","Shop.name":"c"}]}`
	draft, err := shape.Append(nil, jobOf(planOf(t, `{ queryShop { far name } }`), []byte(reply)))
	if err != nil {
		t.Fatal(err)
	}
	questions := draft.Questions()
	if len(questions) != 2 || questions[0].Input != `{"id":"0x1"}` || questions[1].Input != `{"id":"0x3"}` {
		t.Fatalf("questions: %+v", questions)
	}
	draft, err = draft.Complete(map[shape.Question]shape.Answer{
		questions[0]: {Value: []byte(`7`), Errors: &gqlerror.List{}},
		questions[1]: {Errors: &gqlerror.List{gqlerror.Errorf("closed")}},
	}, nil)
	const want = `{"queryShop":[{"far":"7","name":"a"},null,null]}`
	if err != nil || string(draft.Data) != want {
		t.Errorf("got %s, %v; want %s", draft.Data, err, want)
	}
	if len(draft.Errors) != 2 || draft.Errors[0].Path.String() != "queryShop[1].name" || draft.Errors[1].Path.String() != "queryShop[2].far" {
		t.Errorf("errors: %v", draft.Errors)
	}
}

// joined shapes a reply that has levels.
func joined(t *testing.T, query, reply string, limits plan.Limits) (shape.Draft, error) {
	t.Helper()
	text := []byte(reply)
	if err := shape.JoinLevels(text); err != nil {
		return shape.Draft{}, err
	}
	job := jobOf(planOf(t, query), text)
	job.Limits = limits
	return shape.Append([]byte("data:"), job)
}

func TestSharedNodes(t *testing.T) {
	const (
		query = `{ queryHome { cat { name } n } }`
		tom   = `{"cat":{"name":"{\"level.1\":\"0x8\"}"},"n":null}`
		reply = `{"queryHome":[` +
			`{"uid":"0x1","Home.cat":{"level.1":"0x7"}},{"uid":"0x2","Home.cat":{"level.1":"0x8"}},{"uid":"0x3","Home.cat":{"level.1":"0x9"}},` +
			`{"uid":"0x4","Home.cat":{"level.1":"0x8"},"Home.n":4},{"uid":"0x5","Home.cat":{"level.1":"0x7"}}],` +
			`"level.1":[{"uid":"0x7","Named.name":"{\"level.1\":\"0x8\"}"},{"uid":"0x8"},{"uid":"0x9","Named.name":"Kit"}]}`
		want = `data:{"queryHome":[` + tom + `,{"cat":null,"n":null},{"cat":{"name":"Kit"},"n":null},{"cat":null,"n":4},` + tom + `]}`
	)
	draft, err := joined(t, query, reply, plan.DefaultLimits)
	if err != nil || string(draft.Data) != want {
		t.Errorf("got  %s, %v\nwant %s", draft.Data, err, want)
	}
	if len(draft.Errors) != 2 || draft.Errors[0].Path.String() != "queryHome[1].cat.name" || draft.Errors[1].Path.String() != "queryHome[3].cat.name" {
		t.Errorf("errors: %v", draft.Errors)
	}

	// The limit is on the reply with its repeats, to the byte.
	limits := plan.DefaultLimits
	limits.ReplyBytes = len(want) - len("data:")
	if _, err := joined(t, query, reply, limits); err != nil {
		t.Error(err)
	}
	limits.ReplyBytes--
	if _, err := joined(t, query, reply, limits); err == nil || !strings.Contains(err.Error(), "--max-reply-bytes") {
		t.Errorf("a reply past the limit gave %v", err)
	}

	if _, err := joined(t, query, strings.Replace(reply, `{"uid":"0x8"},`, "", 1), plan.DefaultLimits); err == nil {
		t.Error("no error for a node that its level lacks")
	}
}

func TestAHugeReplyIsRefusedBeforeItIsBuilt(t *testing.T) {
	// Each level has one home, which is its own neighbour a hundred times. The reply would have 10^10 objects.
	const levels = 5
	neighbours := func(level int) string {
		return `"Home.near":[` + strings.TrimSuffix(strings.Repeat(fmt.Sprintf(`{"level.%d":"0x1"},`, level), 100), ",") + `]`
	}
	reply := `{"queryHome":[{"uid":"0x1",` + neighbours(1) + `}]`
	for level := 1; level < levels; level++ {
		reply += fmt.Sprintf(`,"level.%d":[{"uid":"0x1",%s}]`, level, neighbours(level+1))
	}
	reply += fmt.Sprintf(`,"level.%d":[{"uid":"0x1"}]}`, levels)
	text := []byte(reply)
	job := jobOf(planOf(t, `{ queryHome { `+strings.Repeat("near { ", levels)+"id"+strings.Repeat(" }", levels)+` } }`), text)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if err := shape.JoinLevels(text); err != nil {
		t.Fatal(err)
	}
	_, err := shape.Append(nil, job)
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), "--max-reply-bytes") {
		t.Errorf("got %v", err)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<20 {
		t.Errorf("it allocated %d bytes", allocated)
	}
}

func TestCallsBelowASharedNode(t *testing.T) {
	const reply = `{"queryHome":[{"uid":"0x1","Home.shop":{"level.1":"0x7"}},{"uid":"0x2","Home.shop":{"level.1":"0x7"}}],` +
		`"level.1":[{"uid":"0x7","Shop.name":"a"}]}`
	draft, err := joined(t, `{ queryHome { shop { name far } } }`, reply, plan.DefaultLimits)
	if err != nil || len(draft.Questions()) != 1 {
		t.Fatal(draft.Questions(), err)
	}
	draft, err = draft.Complete(map[shape.Question]shape.Answer{draft.Questions()[0]: {Value: []byte(`"b"`), Errors: &gqlerror.List{}}}, nil)
	const want = `data:{"queryHome":[{"shop":{"name":"a","far":"b"}},{"shop":{"name":"a","far":"b"}}]}`
	if err != nil || string(draft.Data) != want {
		t.Errorf("got %s, %v; want %s", draft.Data, err, want)
	}
}

func TestAReplyThatIsCutShortIsAnError(t *testing.T) {
	c := cases[1]
	p := planOf(t, c.query)
	for n := range len(c.reply) - 1 {
		if _, err := shape.Append(nil, jobOf(p, []byte(c.reply[:n]))); err == nil {
			t.Errorf("no error for %s", c.reply[:n])
		}
	}
}

func TestRowsAllocateNothing(t *testing.T) {
	build, known := debug.ReadBuildInfo()
	if known && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("a build with the race detector allocates where an ordinary build does not")
	}
	p := planOf(t, `{ queryHome { id n size tags at { latitude } cat { name } pets { name ... on Cat { lives } } } }`)
	const row = `{"uid":"0x1","Home.n":1,"Home.size":"M","Home.tags":["a","\n"],"Home.at":{"coordinates":[1,2]},` +
		`"Home.pets":[{"uid":"0x2","dgraph.type":["Cat"],"Named.name":"a","Cat.lives":9}]}`
	allocations := func(rows int) float64 {
		job, out := jobOf(p, fmt.Appendf(nil, `{"queryHome":[%s%s]}`, row, strings.Repeat(","+row, rows-1))), make([]byte, 0, rows*len(row))
		return testing.AllocsPerRun(5, func() {
			if draft, err := shape.Append(out, job); err != nil || draft.Errors != nil || len(draft.Data) < 100*rows {
				t.Fatal(len(draft.Data), draft.Errors, err)
			}
		})
	}
	if one, many := allocations(1), allocations(1000); many > one {
		t.Errorf("%v allocations for one row, and %v for 1,000", one, many)
	}
}

func FuzzReply(f *testing.F) {
	plans := make([]*plan.Plan, len(cases))
	for i, c := range cases {
		plans[i] = planOf(f, c.query)
		f.Add(uint8(i), []byte(c.reply))
	}
	f.Fuzz(func(t *testing.T, which uint8, reply []byte) {
		draft, err := shape.Append(nil, jobOf(plans[int(which)%len(plans)], reply))
		if err == nil && json.Valid(reply) && !json.Valid(draft.Data) {
			t.Errorf("valid JSON became %s", draft.Data)
		}
	})
}
