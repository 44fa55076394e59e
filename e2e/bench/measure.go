package main

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var slowRequest = flag.Duration("slow", 2*time.Second, "a contender whose first answer takes longer is timed only by that")

// contender is one way to get a question's answer.
type contender struct {
	name                    string
	endpoint                harness.Endpoint
	path, contentType, body string
	times                   []time.Duration
	spent                   time.Duration
	// first is how long the answer took that was compared with the others.
	first time.Duration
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

// try returns the names and kinds in the reply, in order, or else its errors.
func (c *contender) try(t harness.T) ([]string, error) {
	start := time.Now()
	text := c.send(t)
	c.first = time.Since(start)
	var reply struct{ Data, Errors json.RawMessage }
	harness.Must(t, json.Unmarshal(text, &reply))
	if reply.Errors != nil {
		return nil, fmt.Errorf("%s: %.300s", c.name, reply.Errors)
	}
	return shown.FindAllString(string(reply.Data), -1), nil
}

// answer is try for a request that must succeed.
func (c *contender) answer(t harness.T) []string {
	names, err := c.try(t)
	harness.Must(t, err)
	return names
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

// result is one question on one graph. A contender that is not among the -rivals, or cannot ask it, is nil.
type result struct {
	question
	rows                                  int
	auto, cascade, inverse, hand, builtIn *contender
}

// measure checks that the contenders agree, and times them. It returns an error if auto refuses the question, as it may at one of its limits.
func (b *bench) measure(q question) (result, error) {
	b.settle([]string{q.graphql})
	r := result{question: q, auto: graphqlContender("auto", b.servers["auto"], q.graphql)}
	var others []*contender
	rival := func(name string, endpoint harness.Endpoint, query string) *contender {
		if query == "" || !slices.Contains(strings.Fields(*rivals), name) {
			return nil
		}
		c := graphqlContender(name, endpoint, query)
		others = append(others, c)
		return c
	}
	if q.native {
		q.builtIn = q.graphql
	}
	r.cascade = rival("cascade", b.servers["cascade"], q.graphql)
	r.inverse = rival("inverse", b.servers["inverse"], q.graphql)
	r.builtIn = rival("built-in", b.db.BuiltIn.With("X-Auth", b.token), q.builtIn)
	want, err := r.auto.try(b)
	if err != nil {
		return r, err
	}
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
	return r, nil
}

func ratio(a, b *contender) float64 { return float64(a.median()) / float64(b.median()) }

const (
	minRounds = 7
	// fewestRounds is what a slow contender gets.
	fewestRounds = 3
	maxRounds    = 400
)

// interleave times the contenders in rounds, each round in a new order, until auto has used up its time.
// Only one that is far slower drops out, so that close ones meet the same noise.
func (b *bench) interleave(auto *contender, others []*contender) {
	for _, c := range append(others, auto) {
		if c.first > *slowRequest {
			c.times = []time.Duration{c.first}
		}
	}
	contenders := slices.DeleteFunc(append(others, auto), func(c *contender) bool { return c.times != nil })
	rounds := minRounds
	if auto.first > *timePerContender/minRounds {
		rounds = fewestRounds
	}
	for round := 0; round < rounds || round < maxRounds && auto.spent < *timePerContender && auto.first <= *slowRequest; round++ {
		rand.Shuffle(len(contenders), func(i, j int) { contenders[i], contenders[j] = contenders[j], contenders[i] })
		for _, c := range contenders {
			if round < fewestRounds || c.spent < *timePerContender/8 || ratio(c, auto) < 2 {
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
