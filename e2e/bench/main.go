// Command bench measures gql2dql against hand-written DQL and Dgraph's own
// endpoint, on a real Dgraph, and prints the tables of docs/performance.md.
package main

import (
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var (
	only             = flag.String("run", "", "measure only the queries whose number matches this regexp, and none of the graph's other tables")
	graphNames       = flag.String("graphs", "27,000 270,000 skewed hubs", "the graphs to measure on: hubs, skewed, or a number of contacts")
	onlyLoad         = flag.Bool("load", false, "only bulk-load the graphs, for -keep")
	rivals           = flag.String("rivals", "cascade inverse built-in", "the contenders besides auto and hand-written DQL")
	timePerGraph     = flag.Duration("budget", time.Hour, "the time after which no further query on a graph is begun")
	timePerContender = flag.Duration("time", 3*time.Second, "how long to time each query under auto")
	soakRequests     = flag.Int("soak", 100_000, "mixed requests over which memory is watched; 0 for none")
	chartPath        = flag.String("chart", "", "file to write an SVG chart of the first graph to")
)

// bench is one graph, loaded and served.
type bench struct {
	*harness.Process
	graph
	db     *harness.DB
	binary string
	token  string
	// servers holds a gql2dql process for each strategy. That of auto has default flags.
	servers   map[string]harness.Endpoint
	processes []*exec.Cmd
}

func main() {
	flag.Parse()
	process := &harness.Process{}
	match, err := regexp.Compile("^(" + *only + ")")
	harness.Must(process, err)
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": map[string]string{"USER": "user3"}}).SignedString([]byte("benchmark"))
	harness.Must(process, err)
	binary := harness.Build(process)
	for _, name := range strings.Fields(*graphNames) {
		g, err := graphNamed(name)
		harness.Must(process, err)
		b := &bench{Process: process, graph: g, binary: binary, token: token}
		folder := g.folder(b, false)
		alsoReversed := slices.Contains(strings.Fields(*reversedGraphs), name)
		if *onlyLoad {
			if alsoReversed {
				g.folder(b, true)
			}
			continue
		}
		fmt.Printf("Graph: %s\n\n", name)
		if alsoReversed {
			b.printReversed(folder)
		}
		b.run(folder, match)
	}
	if !*onlyLoad {
		printWrites(process, binary)
	}
	process.Exit(0)
}

func (b *bench) run(folder string, match *regexp.Regexp) {
	deadline := time.Now().Add(*timePerGraph)
	b.db = startOn(b, folder)
	defer b.stop()
	b.servers = map[string]harness.Endpoint{"auto": b.printStart()}
	// The fixed strategies are only there to compare with, so they do without checks of their own.
	for _, strategy := range []string{"cascade", "inverse"} {
		b.servers[strategy] = b.serve("--strategy", strategy, "--inverse", "trust")
	}
	var results []result
	for _, q := range b.questions {
		if !match.MatchString(q.id) {
			continue
		}
		if time.Now().After(deadline) {
			fmt.Printf("Query %s is left out: -budget is used up.\n", q.id)
			continue
		}
		r, err := b.measure(q)
		if err != nil {
			fmt.Printf("Query %s failed: %v\n", q.id, err)
			continue
		}
		results = append(results, r)
	}
	printTimes(results)
	if *only != "" {
		return
	}
	switch b.name {
	case "27,000":
		b.printRates(results)
		if *soakRequests > 0 {
			b.soak()
		}
		if *chartPath != "" {
			harness.Must(b, os.WriteFile(*chartPath, chart(results), 0o600))
		}
	case "270,000":
		b.printMemory()
	case "hubs":
		b.printPaging()
	}
}

// await waits until a gauge of a server is zero.
func (b *bench) await(server harness.Endpoint, gauge string) {
	for b.metric(server, gauge) > 0 {
		time.Sleep(50 * time.Millisecond)
	}
}

// serve starts gql2dql serve, as a process of its own.
func (b *bench) serve(args ...string) harness.Endpoint {
	schema := filepath.Join(b.db.Dir, "schema.graphql")
	harness.Must(b, os.WriteFile(schema, []byte(b.sdl), 0o600))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(b, err)
	harness.Must(b, listener.Close())
	cmd := exec.Command(b.binary, append([]string{
		"serve", "--schema", schema, "--dgraph", b.db.Alphas[0].GRPC, "--listen", listener.Addr().String(),
	}, args...)...)
	cmd.Stderr = io.Discard
	harness.Must(b, cmd.Start())
	b.processes = append(b.processes, cmd)
	b.Cleanup(func() { _ = cmd.Process.Kill() })
	endpoint := harness.Endpoint{URL: "http://" + listener.Addr().String()}.With("X-Auth", b.token)
	harness.Eventually(b, "gql2dql serve", func() bool {
		_, err := endpoint.Send("/graphql", "application/json", harness.Body("{__typename}"))
		return err == nil
	})
	return endpoint
}

// settle gives auto the samples that a running server has. One sample can lead a plan to ask for the next.
func (b *bench) settle(queries []string) {
	auto := b.servers["auto"]
	for range 3 {
		start := time.Now()
		for _, query := range queries {
			auto.Ask(b, query)
		}
		slow := time.Since(start) > *slowRequest
		b.await(auto, "gql2dql_samples_pending")
		if slow {
			return
		}
	}
}

func (b *bench) stop() {
	for _, cmd := range b.processes {
		harness.Must(b, cmd.Process.Kill())
		_ = cmd.Wait() // it was killed
	}
	b.processes = nil
	b.db.Kill()
	harness.Must(b, os.RemoveAll(b.db.Dir))
}
