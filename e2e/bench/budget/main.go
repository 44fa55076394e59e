// Command budget sends many heavy requests at once, and prints the server's peak
// memory beside what its flags allow: the table of docs/reference/limits.md. It needs Linux.
package main

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const (
	sdl = `type Board { title: String }
type Page { text: String }
type Note { n: Int @search, name: String @search(by: [hash]), board: Board }`
	pages, notes = 2000, 20_000
)

var flags = []string{"--max-memory-bytes", "268435456", "--max-reply-bytes", "67108864", "--max-connections", "100", "--timeout", "5m"}

// load is one request, which each of its callers sends at the same time.
type load struct {
	name    string
	callers int
	body    string
	// stalls means that a caller never sends the last byte.
	stalls bool
}

func loads() []load {
	longText := func(times int) string {
		query := "query($v: String) { queryNote(filter: {or: [" + strings.Repeat("{name: {eq: $v}} ", times) + "]}) { n } }"
		return harness.Body(query, `{"v": "`+strings.Repeat("x", 100_000)+`"}`)
	}
	return []load{
		{name: "A reply of 8 MB", callers: 64, body: harness.Body(`{ queryPage { text } }`)},
		{name: "A reply of 40 MB that repeats one node", callers: 32, body: harness.Body(`{ queryNote { board { title } } }`)},
		{name: "20,000 rows sorted in memory", callers: 32, body: harness.Body(`{ queryNote(order: {asc: n, then: {board: {asc: title}}}, first: 1) { n } }`)},
		{name: "100 KB in a variable, used 1,000 times", callers: 64, body: longText(1000)},
		{name: "The same, used 100 times", callers: 32, body: longText(100)},
		{name: "A list of 200,000 values", callers: 16, body: harness.Body(`{ queryNote(filter: {name: {in: [` + strings.Repeat(`"a" `, 200_000) + `]}}) { n } }`)},
		{name: "An upload of 4 MB that stalls", callers: 512, body: strings.Repeat(" ", 4_000_000), stalls: true},
	}
}

func main() {
	t := &harness.Process{}
	gql2dql := harness.Command{Binary: harness.Build(t)}
	db := harness.Start(t, localdb.Options{})
	fill(t, db)
	schema := filepath.Join(db.Dir, "schema.graphql")
	harness.Must(t, os.WriteFile(schema, []byte(sdl), 0o600))
	fmt.Println("| Request | At once | Answered | Peak, MiB | Allowed | Small requests meanwhile | Refused |\n|---|--:|--:|--:|--:|--:|--:|")
	for _, l := range loads() {
		server := gql2dql.Serve(t, append([]string{"serve", "--dgraph", db.Addresses()[0], "--schema", schema}, flags...)...)
		server.AwaitReady(t)
		answered, small, refused := l.run(t, server.Endpoint)
		peak := number(t, `VmHWM:\s*(\d+)`, harness.Read(t, fmt.Sprintf("/proc/%d/status", server.PID())))
		allowed := number(t, `"peak_memory_bytes":(\d+)`, server.Output())
		fmt.Printf("| %s | %d | %d | %d | %d | %d | %d |\n", l.name, l.callers, answered, peak>>10, allowed>>20, small, refused)
		server.Signal(t, os.Kill)
	}
	t.Exit(0)
}

func fill(t harness.T, db *harness.DB) {
	db.Apply(t, sdl)
	var set strings.Builder
	fmt.Fprintf(&set, "_:board <dgraph.type> \"Board\" .\n_:board <Board.title> %q .\n", strings.Repeat("x", 2000))
	for i := range pages {
		fmt.Fprintf(&set, "_:p%d <dgraph.type> \"Page\" .\n_:p%[1]d <Page.text> %q .\n", i, strings.Repeat("x", 4000))
	}
	for i := range notes {
		fmt.Fprintf(&set, "_:n%d <dgraph.type> \"Note\" .\n_:n%[1]d <Note.n> \"%[1]d\" .\n_:n%[1]d <Note.board> _:board .\n", i)
	}
	db.Mutate(t, "", set.String())
}

func number(t harness.T, pattern, text string) int {
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		t.Fatalf("nothing matches %s", pattern)
	}
	n, err := strconv.Atoi(match[1])
	harness.Must(t, err)
	return n
}

// run sends the load, and small requests one after another for as long as it lasts.
func (l load) run(t harness.T, server harness.Endpoint) (answered int64, small, refused int) {
	var succeeded, left atomic.Int64
	left.Store(int64(l.callers))
	var callers sync.WaitGroup
	for range l.callers {
		callers.Go(func() {
			defer left.Add(-1)
			if l.stalls {
				l.stall(t, server)
				return
			}
			reply, err := server.Send("/graphql", "application/json", l.body)
			if err == nil && !bytes.Contains(reply, []byte(`"errors"`)) {
				succeeded.Add(1)
			}
		})
	}
	for ; left.Load() > 0; time.Sleep(50 * time.Millisecond) {
		small++
		if len(server.Ask(t, `{ queryNote(filter: {n: {eq: 1}}) { n } }`).Errors) > 0 {
			refused++
		}
	}
	callers.Wait()
	return succeeded.Load(), small, refused
}

// stall ignores errors, since the server may refuse the upload or cut it off.
func (l load) stall(t harness.T, server harness.Endpoint) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(server.URL, "http://"))
	harness.Must(t, err)
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(10 * time.Second))
	fmt.Fprintf(conn, "POST /graphql HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n", len(l.body)+1)
	_, _ = io.WriteString(conn, l.body)
	_, _ = io.Copy(io.Discard, conn)
}
