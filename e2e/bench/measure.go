package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// contender is one way to get a question's answer.
type contender struct {
	name                    string
	endpoint                harness.Endpoint
	path, contentType, body string
	times                   []time.Duration
	spent                   time.Duration
}

func graphqlContender(name string, endpoint harness.Endpoint, query string) *contender {
	return &contender{name: name, endpoint: endpoint, path: "/graphql", contentType: "application/json", body: harness.Body(query)}
}

func (c *contender) send(t harness.T) []byte {
	reply, err := c.endpoint.Send(c.path, c.contentType, c.body)
	harness.Must(t, err)
	return reply
}

func (c *contender) median() time.Duration {
	if c == nil {
		return 0
	}
	return slices.Sorted(slices.Values(c.times))[len(c.times)/2]
}

var shown = regexp.MustCompile(`"(?:name|kind)":"[^"]*"`)

// answer returns the names and kinds in the reply, in order.
func (c *contender) answer(t harness.T) []string {
	var reply struct{ Data, Errors json.RawMessage }
	harness.Must(t, json.Unmarshal(c.send(t), &reply))
	if reply.Errors != nil {
		t.Fatalf("%s: %s", c.name, reply.Errors)
	}
	return shown.FindAllString(string(reply.Data), -1)
}

func (c *contender) time(t harness.T) {
	start := time.Now()
	c.send(t)
	c.times = append(c.times, time.Since(start))
	c.spent += time.Since(start)
}

func (b *bench) byHand(text string) *contender {
	return &contender{name: "by hand", endpoint: b.db.BuiltIn, path: "/query?ro=true", contentType: "application/dql", body: "{" + text + "}"}
}

// result is one question on one graph. BuiltIn may be nil.
type result struct {
	question
	rows                                  int
	auto, cascade, inverse, hand, builtIn *contender
}

// measure checks that the contenders agree, and times them.
func (b *bench) measure(q question) result {
	r := result{question: q}
	r.auto, r.cascade, r.inverse = graphqlContender("auto", b.servers["auto"], q.graphql),
		graphqlContender("cascade", b.servers["cascade"], q.graphql), graphqlContender("inverse", b.servers["inverse"], q.graphql)
	others := []*contender{r.cascade, r.inverse}
	if q.native {
		q.builtIn = q.graphql
	}
	if q.builtIn != "" {
		r.builtIn = graphqlContender("built-in", b.db.BuiltIn.With("X-Auth", b.token), q.builtIn)
		others = append(others, r.builtIn)
	}
	want := r.auto.answer(b)
	r.rows = len(want)
	agrees := func(c *contender) bool {
		got := c.answer(b)
		return slices.Equal(got, want) || q.ties && c.path != "/graphql" && len(got) == len(want)
	}
	for _, c := range others {
		if !agrees(c) {
			b.Fatalf("query %s: the answer of %s differs", q.id, c.name)
		}
	}
	// A window that was written by hand may be too small for a graph, and then does not count.
	var byHand []*contender
	for _, text := range q.dql {
		if c := b.byHand(text); agrees(c) {
			byHand = append(byHand, c)
		}
	}
	if len(byHand) == 0 {
		b.Fatalf("query %s: no hand-written DQL gives the same answer", q.id)
	}
	b.interleave(r.auto, slices.Concat(byHand, others))
	r.hand = slices.MinFunc(byHand, func(x, y *contender) int { return cmp.Compare(x.median(), y.median()) })
	fmt.Fprintf(os.Stderr, "%-4s auto %-12v by hand %-12v %.2f  built-in %v\n", q.id, r.auto.median(), r.hand.median(), ratio(r.auto, r.hand), r.builtIn.median())
	return r
}

func ratio(a, b *contender) float64 { return float64(a.median()) / float64(b.median()) }

const (
	minRounds = 7
	maxRounds = 400
)

// interleave times the contenders in rounds, each round in a new order, until auto has
// used up its time. Only one that is far slower drops out, so that close ones meet the same noise.
func (b *bench) interleave(auto *contender, rivals []*contender) {
	contenders := append(rivals, auto)
	for round := 0; round < minRounds || round < maxRounds && auto.spent < *timePerContender; round++ {
		rand.Shuffle(len(contenders), func(i, j int) { contenders[i], contenders[j] = contenders[j], contenders[i] })
		for _, c := range contenders {
			if round < minRounds/2 || c.spent < *timePerContender/8 || ratio(c, auto) < 2 {
				c.time(b)
			}
		}
	}
}

const clients = 16

// rates returns the requests a second of two contenders under 16 clients, taking turns.
func (b *bench) rates(x, y *contender) (float64, float64) {
	var done [2]atomic.Int64
	var spent [2]time.Duration
	for turn := range 4 {
		i := (turn + 1) / 2 % 2
		c, start := []*contender{x, y}[i], time.Now()
		var wg sync.WaitGroup
		for range clients {
			wg.Go(func() {
				for time.Since(start) < *timePerContender {
					c.send(b)
					done[i].Add(1)
				}
			})
		}
		wg.Wait()
		spent[i] += time.Since(start)
	}
	return float64(done[0].Load()) / spent[0].Seconds(), float64(done[1].Load()) / spent[1].Seconds()
}
