package main

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// metric reads one of a server's metrics.
func (b *bench) metric(server harness.Endpoint, name string) float64 {
	response, err := harness.Client.Get(server.URL + "/metrics")
	harness.Must(b, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	harness.Must(b, err)
	match := regexp.MustCompile(`(?m)^` + name + ` (.+)$`).FindSubmatch(text)
	if match == nil {
		b.Fatalf("the server has no metric %s", name)
	}
	value, err := strconv.ParseFloat(string(match[1]), 64)
	harness.Must(b, err)
	return value
}

// printMemory shows how far one large reply makes a new server grow.
func (b *bench) printMemory() {
	const resident = "process_resident_memory_bytes"
	fmt.Println("| Selection on all contacts | Reply, MB | Dgraph's reply, MB | Growth, MB | To the reply | To Dgraph's |\n|---|--:|--:|--:|--:|--:|")
	for _, selection := range []string{"name", "id name team active links { id kind address { id street } }"} {
		query := "{ queryContact { " + selection + " } }"
		server := b.serve()
		server.Data(b, strings.Replace(query, "queryContact", "queryContact(first: 100)", 1))
		b.metric(server, resident) // the first reading takes memory too
		before := b.metric(server, resident)
		size := float64(len(graphqlContender("auto", server, query).send(b)))
		growth := b.metric(server, resident) - before
		raw := float64(len(b.db.DQL(b, b.serve("--debug").Ask(b, query).Extensions.DQL[0].Text)))
		fmt.Printf("| `%s` | %.1f | %.1f | %.1f | %.1f | %.1f |\n", selection, size/1e6, raw/1e6, growth/1e6, growth/size, growth/raw)
	}
	fmt.Println()
}

// soak sends mixed requests, most with text that no other has, so that every cache turns over.
func (b *bench) soak() {
	const stages = 5
	server := b.servers["auto"]
	var sent atomic.Int64
	fmt.Println("| Requests | Resident MB | Heap target MB | Goroutines |\n|--:|--:|--:|--:|")
	for stage := 1; stage <= stages; stage++ {
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() {
				for n := sent.Add(1); n <= int64(stage**soakRequests/stages); n = sent.Add(1) {
					query, fails := mixedRequest(n)
					if reply := server.Ask(b, query); fails != (len(reply.Errors) > 0) {
						b.Fatalf("%s: errors: %q", query, reply.Messages())
					}
				}
			})
		}
		wg.Wait()
		fmt.Printf("| %d | %.0f | %.0f | %.0f |\n", stage**soakRequests/stages, b.metric(server, "process_resident_memory_bytes")/1e6,
			b.metric(server, "go_memstats_next_gc_bytes")/1e6, b.metric(server, "go_goroutines"))
	}
	fmt.Println()
}

func mixedRequest(n int64) (query string, fails bool) {
	name := fmt.Sprintf(`{eq: "contact%d"}`, n%baseContacts)
	switch n % 20 {
	case 0:
		return fmt.Sprintf(`mutation { updateAddress(input: {filter: {links: {contact: {name: %s}}}, set: {street: "%d"}}) { numUids } }`, name, n), false
	case 1, 2:
		return fmt.Sprintf(`{ queryContact { noSuchField%d } }`, n), true
	case 3:
		return fmt.Sprintf(`{ t%d: __type(name: "Contact") { fields { name } } }`, n), false
	case 4, 5, 6:
		return fmt.Sprintf(`{ queryContact(filter: {name: %s, links: {kind: {eq: "kind%d"}}}) { name } }`, name, n), false
	case 7:
		return fmt.Sprintf(`{ queryContact(filter: {name: %s}) { links(order: {address: {asc: street}}) { kind } } }`, name), false
	}
	return fmt.Sprintf(`{ getContact(name: "contact%d") { name team } }`, n%baseContacts), false
}
