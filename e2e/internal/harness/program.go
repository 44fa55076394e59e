package harness

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// Command is a way to run the gql2dql binary.
type Command struct {
	Binary, Dir string
	// Env is added to this process's environment, less its GQL2DQL_ and OTEL_ variables.
	Env []string
}

// Program is a running gql2dql.
type Program struct {
	// Endpoint is set by [Command.Serve].
	Endpoint
	cmd    *exec.Cmd
	output output
	exited chan struct{}
}

type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(text []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(text)
}

// Start starts the program, which is killed if it outlasts t.
func (c Command) Start(t T, args ...string) *Program {
	t.Helper()
	p := &Program{cmd: exec.Command(c.Binary, args...), exited: make(chan struct{})}
	inherited := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "GQL2DQL_") || strings.HasPrefix(entry, "OTEL_")
	})
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = c.Dir, append(inherited, c.Env...), &p.output, &p.output
	// A child that outlives the program must not hang the test.
	p.cmd.WaitDelay = time.Minute
	Must(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // ProcessState has the outcome
		close(p.exited)
	}()
	t.Cleanup(func() {
		_ = p.cmd.Process.Kill() // fails only if it has exited
		<-p.exited
	})
	return p
}

// Run runs the program to its end, and fails t unless it exits with the status and prints each of the texts.
func (c Command) Run(t T, status int, args []string, texts ...string) string {
	t.Helper()
	p := c.Start(t, args...)
	if got := p.Wait(t); got != status {
		t.Fatalf("gql2dql %s: status %d, want %d:\n%s", strings.Join(args, " "), got, status, p.Output())
	}
	Contains(t, p.Output(), texts...)
	return p.Output()
}

// announcement is dev's greeting, or the log line of serve.
var announcement = regexp.MustCompile(`(?s)GraphQL +http://([^/]+)/graphql.*Try:.*\n\n|"msg":"listening","address":"([^"]+)"`)

// Serve starts dev or serve on a free port, and waits until it listens.
func (c Command) Serve(t T, args ...string) *Program {
	t.Helper()
	p := c.Start(t, append(slices.Clone(args), "--listen", "127.0.0.1:0")...)
	match := p.await(t, announcement)
	p.URL = "http://" + match[1] + match[2]
	return p
}

// Await waits until the program has printed a text.
func (p *Program) Await(t T, text string) {
	t.Helper()
	p.await(t, regexp.MustCompile(regexp.QuoteMeta(text)))
}

func (p *Program) await(t T, pattern *regexp.Regexp) (match []string) {
	t.Helper()
	Eventually(showing{t, p}, pattern.String(), func() bool {
		exited := p.Exited()
		match = pattern.FindStringSubmatch(p.Output())
		return match != nil || exited
	})
	if match == nil {
		t.Fatalf("gql2dql exited without printing %s:\n%s", pattern, p.Output())
	}
	return match
}

// showing adds a program's output to a failure.
type showing struct {
	T
	program *Program
}

func (s showing) Fatalf(format string, args ...any) {
	s.Helper()
	s.T.Fatalf(format+"; gql2dql printed:\n%s", append(args, s.program.Output())...)
}

// Output returns what the program has printed so far, on both streams.
func (p *Program) Output() string {
	p.output.mu.Lock()
	defer p.output.mu.Unlock()
	return p.output.text.String()
}

// PID returns the process's id.
func (p *Program) PID() int { return p.cmd.Process.Pid }

// Exited reports whether the program has ended.
func (p *Program) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Signal sends a signal.
func (p *Program) Signal(t T, signal os.Signal) {
	t.Helper()
	Must(t, p.cmd.Process.Signal(signal))
}

// Wait returns the exit status, which is -1 after a fatal signal.
func (p *Program) Wait(t T) int {
	t.Helper()
	Eventually(showing{t, p}, "gql2dql to exit", p.Exited)
	return p.cmd.ProcessState.ExitCode()
}

// Get fetches a path, such as /readyz.
func (e Endpoint) Get(t T, path string) (status int, body string) {
	t.Helper()
	response, err := cmp.Or(e.Client, Client).Get(e.URL + path)
	Must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	Must(t, err)
	return response.StatusCode, string(text)
}

// AwaitReady waits until /readyz says yes.
func (e Endpoint) AwaitReady(t T) {
	t.Helper()
	Eventually(t, "/readyz", func() bool {
		status, _ := e.Get(t, "/readyz")
		return status == http.StatusOK
	})
}

// Contains fails t unless got holds each of the texts.
func Contains(t T, got string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(got, text) {
			t.Fatalf("want %q in:\n%.4000s", text, got)
		}
	}
}
