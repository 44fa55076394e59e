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
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

var (
	only             = flag.String("run", "", "measure only the queries whose number matches this regexp")
	graphNames       = flag.String("graphs", "27,000 270,000 skewed hubs", "the graphs to measure on")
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
	for _, g := range graphs {
		if slices.Contains(strings.Fields(*graphNames), g.name) {
			(&bench{Process: process, graph: g, db: harness.Start(process, localdb.Options{}), binary: binary, token: token}).run(match)
		}
	}
	printWrites(process, binary)
	process.Exit(0)
}

func (b *bench) run(match *regexp.Regexp) {
	defer b.stop()
	b.db.Install(b, b.sdl)
	b.load(b, b.db)
	fmt.Printf("Graph: %s\n\n", b.name)
	b.startServers()
	chosen := slices.DeleteFunc(slices.Clone(b.questions), func(q question) bool { return !match.MatchString(q.id) })
	var queries []string
	for _, q := range chosen {
		queries = append(queries, q.graphql)
	}
	b.settle(queries)
	var results []result
	for _, q := range chosen {
		results = append(results, b.measure(q))
	}
	printTimes(results)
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

// startServers also times how long a new server takes to answer within three times the hand-written DQL.
func (b *bench) startServers() {
	first := b.questions[0]
	hand := b.byHand(first.dql[0])
	hand.send(b) // Dgraph has been up for a while, as a user's has
	start := time.Now()
	b.servers = map[string]harness.Endpoint{"auto": b.serve()}
	for auto := graphqlContender("auto", b.servers["auto"], first.graphql); ; time.Sleep(250 * time.Millisecond) {
		auto.times, hand.times = nil, nil
		auto.time(b)
		hand.time(b)
		if ratio(auto, hand) < 3 {
			break
		}
	}
	fmt.Printf("First fast answer to query %s: %.1f s after the start.\n", first.id, time.Since(start).Seconds())
	b.await("gql2dql_pairs_unverified")
	fmt.Printf("Every pair is checked after %.1f s, in %.0f MB.\n\n", time.Since(start).Seconds(), b.metric(b.servers["auto"], "process_resident_memory_bytes")/1e6)
	// The fixed strategies are only there to compare with, so they do without checks of their own.
	for _, strategy := range []string{"cascade", "inverse"} {
		b.servers[strategy] = b.serve("--strategy", strategy, "--inverse", "trust")
	}
}

// await waits until a gauge of auto is zero.
func (b *bench) await(gauge string) {
	for b.metric(b.servers["auto"], gauge) > 0 {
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

// settle gives auto the samples that a running server has.
func (b *bench) settle(queries []string) {
	for range 3 {
		for _, query := range queries {
			b.servers["auto"].Data(b, query)
		}
		b.await("gql2dql_samples_pending")
	}
}

func (b *bench) stop() {
	for _, cmd := range b.processes {
		harness.Must(b, cmd.Process.Kill())
		_ = cmd.Wait() // it was killed
	}
	b.db.Kill()
}
