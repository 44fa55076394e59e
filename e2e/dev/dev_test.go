//go:build unix

package dev

import (
	"encoding/json"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

func TestExample(t *testing.T) {
	t.Parallel()
	harness.Need(t, "curl", "curl")
	c := inFolder(t, nil)
	p := c.Serve(t, "dev")

	_, suggestion, _ := strings.Cut(p.Output(), "Try:\n")
	suggestion, _, _ = strings.Cut(suggestion, "\n\n")
	paste := exec.Command("sh", "-c", suggestion)
	paste.Env = append(os.Environ(), "no_proxy=*")
	reply, err := paste.Output()
	harness.Must(t, err)
	harness.Contains(t, string(reply), `{"data":{"queryAuthor":[{"name":`)

	_, page := p.Get(t, "/")
	harness.Contains(t, page, "gql2dql explorer")
	c.Run(t, 1, []string{"dev", "--listen", "127.0.0.1:0"}, "another gql2dql dev is using")
	wantLoopbackOnly(t, p)
	stop(t, p, syscall.SIGINT, 0)
}

func TestRestartsAndReloads(t *testing.T) {
	t.Parallel()
	c := inFolder(t, map[string]string{
		"schema.graphql": people,
		"stray.rdf.gz":   zipped(t, `_:a <name> "Ed" .`),
		"data.json":      `[{"dgraph.type": "Person", "Person.name": "Ada", "Person.friends": {"dgraph.type": "Person", "Person.name": "Bo"}}]`,
	})
	args := []string{"dev", "--schema", "schema.graphql", "--data", "data.json", "--data", "stray.rdf.gz", "--dir", "kept"}
	const everyone = `{queryPerson {name}}`

	p := c.Serve(t, args...)
	harness.Contains(t, p.Output(), "Loaded 1 record", "queryPerson(filter: {friends: {}}",
		"stray.rdf.gz has predicates that the schema lacks, such as name.", "stray.rdf.gz gives no node a dgraph.type")
	if strings.Contains(p.Output(), "warning: data.json") {
		t.Errorf("a good file gets a warning:\n%s", p.Output())
	}
	save(t, c, "schema.graphql", "type Person { name: Strng }")
	p.Await(t, "schema.graphql:1:")
	wantJSON(t, p.Data(t, everyone), `{"queryPerson": [{"name": "Ada"}, {"name": "Bo"}]}`)
	save(t, c, "schema.graphql", strings.Replace(people, "age: Int", "age: String", 1))
	p.Await(t, "Person.age is stored as int")
	save(t, c, "schema.graphql", strings.Replace(people, "age: Int", "age: Int\nbio: String @search(by: [term])", 1))
	p.Await(t, "schema loaded")
	p.Data(t, `mutation {addPerson(input: {name: "Cy", bio: "likes graphs"}) {numUids}}`)
	wantJSON(t, p.Data(t, `{queryPerson(filter: {bio: {anyofterms: "graphs"}}) {name}}`), `{"queryPerson": [{"name": "Cy"}]}`)
	stop(t, p, syscall.SIGKILL, -1)

	p = c.Serve(t, args...)
	wantJSON(t, p.Data(t, everyone), `{"queryPerson": [{"name": "Ada"}, {"name": "Bo"}, {"name": "Cy"}]}`)
	stop(t, p, syscall.SIGTERM, 0)

	takeOldPorts(t, filepath.Join(c.Dir, "kept"))
	save(t, c, "data.json", `[{"dgraph.type": "Person", "Person.name": "Never"}]`)
	p = c.Serve(t, args...)
	harness.Contains(t, p.Output(), "has changed since it was loaded")
	p.Data(t, `mutation {addPerson(input: {name: "Di"}) {numUids}}`)
	wantJSON(t, p.Data(t, everyone), `{"queryPerson": [{"name": "Ada"}, {"name": "Bo"}, {"name": "Cy"}, {"name": "Di"}]}`)

	harness.Must(t, syscall.Kill(children(t, p)[0], syscall.SIGKILL))
	if status := p.Wait(t); status != 1 {
		t.Errorf("status %d after Dgraph died, want 1", status)
	}
	harness.Contains(t, p.Output(), "exited; the end of", "dgraph.log")
}

func TestKillingGoRunStopsDev(t *testing.T) {
	t.Parallel()
	c := harness.Command{Binary: "go"}
	p := c.Serve(t, "run", "../../cmd/gql2dql", "dev", "--dir", t.TempDir(), "--dgraph-bin", dgraphBinary)
	p.Signal(t, syscall.SIGKILL)
	// Wait also waits for all that hold its output open.
	p.Wait(t)
	harness.Contains(t, p.Output(), "shutting down")
}

func TestRefusalsComeBeforeDgraphStarts(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	defer taken.Close()
	c := inFolder(t, map[string]string{"bad.graphql": "type A {\n  b: Nope\n}", "bad.json": "[\n{},\n{,}]", "typo.json": `{"Author": [{"nme": "Ada"}]}`})
	for args, want := range map[string]string{
		"--listen 0.0.0.0:0":                "loopback only",
		"--listen " + taken.Addr().String(): "pass another address with --listen",
		"--schema bad.graphql":              "bad.graphql:2:",
		"--data bad.json":                   "bad.json:3:2: not valid JSON",
		"--data typo.json":                  "typo.json:1:13: Author[0]: AddAuthorInput needs the field name",
		"--data absent.rdf":                 "absent.rdf: no such file",
		"--dgraph-bin ./absent":             "--dgraph-bin",
	} {
		output := c.Run(t, 1, strings.Fields("dev --listen 127.0.0.1:0 "+args), want)
		if strings.Contains(output, "Starting Dgraph") {
			t.Errorf("dev %s started Dgraph before it failed", args)
		}
	}
}

func TestSaysWhatToInstall(t *testing.T) {
	t.Parallel()
	empty := t.TempDir()
	c := harness.Command{Binary: binary, Dir: empty, Env: []string{"PATH=" + empty, "HOME=" + empty, "XDG_CACHE_HOME=" + empty}}
	c.Run(t, 1, []string{"dev", "--listen", "127.0.0.1:0"}, "install Dgraph "+localdb.Version, "install Go")
}

// stop ends dev, and wants its Dgraph gone too.
func stop(t *testing.T, p *harness.Program, signal syscall.Signal, status int) {
	t.Helper()
	started := children(t, p)
	p.Signal(t, signal)
	if got := p.Wait(t); got != status {
		t.Fatalf("status %d after %v, want %d:\n%s", got, signal, status, p.Output())
	}
	for _, pid := range started {
		harness.Eventually(t, "Dgraph to exit after "+signal.String(), func() bool {
			// An orphan stays a zombie where nothing reaps it, as in some containers.
			state, _ := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(pid)).Output()
			return len(state) == 0 || state[0] == 'Z' && !strings.Contains(string(state), "l")
		})
	}
}

// children returns the ids of dev's Zero and Alpha.
func children(t *testing.T, p *harness.Program) (pids []int) {
	t.Helper()
	listed, err := exec.Command(harness.Need(t, "procps", "pgrep"), "-P", strconv.Itoa(p.PID()), "dgraph").Output()
	harness.Must(t, err)
	for field := range strings.FieldsSeq(string(listed)) {
		pid, err := strconv.Atoi(field)
		harness.Must(t, err)
		pids = append(pids, pid)
	}
	if len(pids) != 2 {
		t.Fatalf("dev runs %d Dgraph processes, want 2", len(pids))
	}
	return pids
}

func wantLoopbackOnly(t *testing.T, p *harness.Program) {
	t.Helper()
	for _, pid := range append(children(t, p), p.PID()) {
		listed, err := exec.Command(harness.Need(t, "lsof", "lsof"), "-a", "-nP", "-Fn", "-iTCP", "-sTCP:LISTEN", "-p", strconv.Itoa(pid)).Output()
		harness.Must(t, err) // lsof also fails if it finds no socket
		for line := range strings.Lines(string(listed)) {
			if line[0] == 'n' && !strings.HasPrefix(line, "n127.0.0.1:") {
				t.Errorf("process %d listens on %s", pid, line[1:])
			}
		}
	}
}

func takeOldPorts(t *testing.T, dir string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "gql2dql.json"))
	var folder localdb.Folder
	harness.Must(t, errors.Join(err, json.Unmarshal(text, &folder)))
	for _, port := range []int{5080, 6080, 7080, 8080, 9080} {
		listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port+folder.Offset))
		if errors.Is(err, syscall.EADDRINUSE) {
			continue
		}
		harness.Must(t, err)
		t.Cleanup(func() { _ = listener.Close() })
	}
}
