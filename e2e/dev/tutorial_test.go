//go:build unix

package dev

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var (
	// saveAs ends the prose before a block that is a file.
	saveAs      = regexp.MustCompile("Save this as `([^`]+)`:\\s*$")
	assignment  = regexp.MustCompile(`^[A-Z]+=\S+\n$`)
	logLine     = regexp.MustCompile(`(?m)^time=.*\n`)
	hostAndPort = regexp.MustCompile(`127\.0\.0\.1:\d+`)
)

// reader follows the tutorial as a person would, but on free ports.
type reader struct {
	t       *testing.T
	command harness.Command
	// variables holds the shell's assignments so far, since each block gets a new shell.
	variables string
	// addresses maps each address in the page to the one that stands for it in this run.
	addresses  map[string]string
	dev, serve *harness.Program
}

func TestTutorial(t *testing.T) {
	t.Parallel()
	page := harness.ReadPage(t, "../../docs/tutorial.md")
	r := &reader{t: t, command: inFolder(t, nil), addresses: map[string]string{}}
	for i := 0; i < len(page.Blocks); i++ {
		block := page.Blocks[i]
		if name := saveAs.FindStringSubmatch(block.Before); name != nil {
			r.save(name[1], block.Text)
			continue
		}
		if block.Language != "sh" {
			t.Fatalf("this block is neither a file, a command nor a command's output:\n%s", block.Text)
		}
		shown, found := page.Result(i)
		if found {
			i++
		}
		r.follow(block.Text, shown.Text)
	}
	if r.dev == nil || r.serve == nil {
		t.Fatal("the tutorial must start both dev and serve")
	}
	r.serve.Signal(t, syscall.SIGTERM)
	if r.serve.Wait(t) != 0 {
		t.Errorf("serve did not end cleanly:\n%s", r.serve.Output())
	}
	stop(t, r.dev, syscall.SIGINT, 0)
}

func (r *reader) save(name, text string) {
	save(r.t, r.command, name, text)
	if r.dev != nil && name == "schema.graphql" {
		r.dev.Await(r.t, "schema loaded")
	}
}

// follow runs one block of commands, and compares what they print with what the page shows.
func (r *reader) follow(commands, shown string) {
	switch {
	case assignment.MatchString(commands):
		r.variables += r.localize(commands)
	case strings.HasPrefix(commands, "gql2dql dev "):
		r.startDev(commands, shown)
	case strings.HasPrefix(commands, "gql2dql serve "):
		r.startServe(commands)
	case strings.HasPrefix(commands, "curl "):
		r.compare(commands, pasteCurl(r.t, r.variables+r.localize(commands)), shown)
	default:
		r.compare(commands, r.runInShell(commands, strings.Contains(shown, "FAIL")), shown)
	}
}

// startDev learns this run's addresses from dev's greeting, which has them in the same order as the page.
func (r *reader) startDev(command, shown string) {
	r.dev = r.command.Serve(r.t, r.arguments(command)...)
	// The log shares the output, and its lines may come at any place.
	greeting := logLine.ReplaceAllString(r.dev.Output(), "")
	printed := hostAndPort.FindAllString(greeting, -1)
	for i, address := range hostAndPort.FindAllString(shown, len(printed)) {
		r.addresses[address] = printed[i]
	}
	r.compare(command, greeting, shown)
}

// startServe relies on Serve adding a --listen of its own, which wins over the page's.
func (r *reader) startServe(command string) {
	command = strings.TrimSuffix(command, " &\n")
	r.serve = r.command.Serve(r.t, r.arguments(command)...)
	r.addresses[hostAndPort.FindString(command)] = strings.TrimPrefix(r.serve.URL, "http://")
}

// arguments returns what the shell would pass to gql2dql.
func (r *reader) arguments(command string) []string {
	return shellArguments(r.t, "gql2dql", r.variables+command)
}

// localize replaces the page's addresses. One that this run has not opened must not be contacted.
func (r *reader) localize(text string) string {
	return hostAndPort.ReplaceAllStringFunc(text, func(address string) string {
		local := r.addresses[address]
		if local == "" {
			r.t.Fatalf("the tutorial uses %s before anything listens there", address)
		}
		return local
	})
}

func (r *reader) runInShell(commands string, wantFailure bool) string {
	shell := exec.Command("sh", "-e", "-c", r.variables+r.localize(commands))
	shell.Dir = r.command.Dir
	shell.Env = []string{"PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH")}
	printed, err := shell.CombinedOutput()
	if failed := err != nil; failed != wantFailure {
		r.t.Fatalf("%s\nended with the error %v:\n%s", commands, err, printed)
	}
	return string(printed)
}

// compare fails unless the output is what the page shows, where "..." stands for any text.
func (r *reader) compare(commands, printed, shown string) {
	shown = strings.TrimSpace(r.localize(shown))
	pattern := strings.ReplaceAll(regexp.QuoteMeta(shown), `\.\.\.`, `.*`)
	if !regexp.MustCompile(`(?s)^` + pattern + `$`).MatchString(strings.TrimSpace(printed)) {
		r.t.Fatalf("%s\nprinted:\n%s\n\nbut the tutorial shows:\n%s", commands, printed, shown)
	}
}
