//go:build unix

package dev

import (
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

func TestExample(t *testing.T) {
	t.Parallel()
	c := inFolder(t, nil)
	p := c.Serve(t, "dev")

	_, suggestion, _ := strings.Cut(p.Output(), "Try:\n")
	suggestion, _, _ = strings.Cut(suggestion, "\n\n")
	harness.Contains(t, pasteCurl(t, suggestion), `{"data":{"queryAuthor":[{"name":`)

	_, page := p.Get(t, "/")
	harness.Contains(t, page, "gql2dql explorer")
	c.Run(t, 1, []string{"dev", "--listen", "127.0.0.1:0"}, "another gql2dql dev is using")
	wantLoopbackOnly(t, p)
	stop(t, p, syscall.SIGINT, 0)
}

// shellArguments gives a script to the shell, and returns the arguments that it would pass to a program.
func shellArguments(t *testing.T, program, script string) []string {
	t.Helper()
	printArguments := program + `() { printf '%s\0' "$@"; }; `
	printed, err := exec.Command("sh", "-c", printArguments+script).Output()
	harness.Must(t, err)
	return strings.Split(strings.TrimSuffix(string(printed), "\x00"), "\x00")
}

// pasteCurl gives a curl command to the shell, and sends the request that its arguments describe.
// So the shell judges the quoting, and curl need not be installed.
func pasteCurl(t *testing.T, command string) (reply string) {
	t.Helper()
	args := shellArguments(t, "curl", command)
	last := len(args) - 1
	if len(args) < 5 || len(args)%2 == 0 || args[last-1] != "-d" {
		t.Fatalf("want curl URL -H HEADER... -d BODY, got the arguments %q", args)
	}
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, args[0], strings.NewReader(args[last]))
	harness.Must(t, err)
	for option := range slices.Chunk(args[1:last-1], 2) {
		if option[0] != "-H" {
			t.Fatalf("want only headers between the URL and the body, got the arguments %q", args)
		}
		name, value, _ := strings.Cut(option[1], ": ")
		request.Header.Set(name, value)
	}
	response, err := harness.Client.Do(request)
	harness.Must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	harness.Must(t, err)
	return string(body)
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
		harness.Eventually(t, "Dgraph to exit after "+signal.String(), func() bool { return hasExited(pid) })
	}
}

// children returns the ids of dev's Zero and Alpha.
func children(t *testing.T, p *harness.Program) []int {
	t.Helper()
	pids := childrenNamed(t, p.PID(), "dgraph")
	if len(pids) != 2 {
		t.Fatalf("dev runs %d Dgraph processes, want 2", len(pids))
	}
	return pids
}

func wantLoopbackOnly(t *testing.T, p *harness.Program) {
	t.Helper()
	for _, pid := range append(children(t, p), p.PID()) {
		addresses := listensOn(t, pid)
		if len(addresses) == 0 {
			t.Errorf("found no socket on which process %d listens", pid)
		}
		for _, address := range addresses {
			if !strings.HasPrefix(address, "127.0.0.1:") {
				t.Errorf("process %d listens on %s", pid, address)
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
