// Command bench measures gql2dql against hand-written DQL and Dgraph's own
// endpoint, on a real Dgraph, and prints the tables of docs/performance.md.
package main

import (
	"flag"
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
	graphNames       = flag.String("graphs", "27,000 270,000 skewed", "the graphs to measure on")
	timePerContender = flag.Duration("time", 3*time.Second, "how long to time each query under auto")
	soakRequests     = flag.Int("soak", 100_000, "mixed requests over which memory is watched; 0 for none")
	chartPath        = flag.String("chart", "", "file to write an SVG chart of the first graph to")
)

// bench is one graph, loaded and served.
type bench struct {
	*harness.Process
	db     *harness.DB
	binary string
	token  string
	// servers holds a gql2dql process for each strategy, and one with --debug that reports uids.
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
	chosen := slices.DeleteFunc(slices.Clone(questions), func(q question) bool { return !match.MatchString(q.id) })
	results := map[string][]result{}
	for _, g := range graphs {
		if !slices.Contains(strings.Fields(*graphNames), g.name) {
			continue
		}
		b := &bench{Process: process, db: harness.Start(process, localdb.Options{}), binary: binary, token: token}
		g.load(b, b.db)
		b.startServers()
		b.settle(chosen)
		for _, q := range chosen {
			results[g.name] = append(results[g.name], b.measure(q))
		}
		printTimes(g, results[g.name])
		if g == graphs[0] {
			b.printRates(results[g.name])
		}
		if g == graphs[1] {
			b.printMemory()
		}
		if g == graphs[0] && *soakRequests > 0 {
			b.soak()
		}
		b.stop()
	}
	printGrowth(results[graphs[0].name], results[graphs[1].name])
	if *chartPath != "" {
		harness.Must(process, os.WriteFile(*chartPath, chart(results[graphs[0].name]), 0o600))
	}
	printWrites(process, binary)
	process.Exit(0)
}

func (b *bench) startServers() {
	b.servers = map[string]harness.Endpoint{"debug": b.serve("--debug")}
	for _, strategy := range harness.Strategies {
		b.servers[string(strategy)] = b.serve("--strategy", string(strategy))
	}
}

// serve starts gql2dql serve, as a process of its own.
func (b *bench) serve(args ...string) harness.Endpoint {
	schema := filepath.Join(b.db.Dir, "schema.graphql")
	harness.Must(b, os.WriteFile(schema, []byte(sdl), 0o600))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(b, err)
	harness.Must(b, listener.Close())
	// The pairs are in step, so the plans are those that follow a check, without the wait for it.
	cmd := exec.Command(b.binary, append([]string{
		"serve", "--schema", schema, "--dgraph", b.db.Alphas[0].GRPC, "--listen", listener.Addr().String(), "--inverse", "trust",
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

// settle gives the servers the samples that a running one has.
func (b *bench) settle(chosen []question) {
	for range 3 {
		for _, q := range chosen {
			b.servers["debug"].Data(b, q.graphql)
			b.servers["auto"].Data(b, q.graphql)
		}
		for _, name := range []string{"debug", "auto"} {
			for b.metric(b.servers[name], "gql2dql_samples_pending") > 0 {
				time.Sleep(50 * time.Millisecond)
			}
		}
	}
}

func (b *bench) stop() {
	for _, cmd := range b.processes {
		harness.Must(b, cmd.Process.Kill())
		_ = cmd.Wait() // it was killed
	}
	b.db.Kill()
}
