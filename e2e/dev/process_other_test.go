//go:build unix && !linux

package dev

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// Where there is no /proc, these ask ps, pgrep and lsof, which come with macOS.

// hasExited reports whether a process is gone, or is a zombie that nothing has reaped.
func hasExited(pid int) bool {
	state, _ := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(pid)).Output() // fails if the process is gone
	return len(state) == 0 || state[0] == 'Z'
}

// childrenNamed returns the ids of a process's children that run the named program.
func childrenNamed(t *testing.T, parent int, name string) (pids []int) {
	t.Helper()
	listed, err := exec.Command(harness.Need(t, "pgrep", "pgrep"), "-P", strconv.Itoa(parent), name).Output()
	harness.Must(t, err)
	for field := range strings.FieldsSeq(string(listed)) {
		pid, err := strconv.Atoi(field)
		harness.Must(t, err)
		pids = append(pids, pid)
	}
	return pids
}

// listensOn returns the TCP addresses on which a process listens.
func listensOn(t *testing.T, pid int) (addresses []string) {
	t.Helper()
	listed, err := exec.Command(harness.Need(t, "lsof", "lsof"), "-a", "-nP", "-Fn", "-iTCP", "-sTCP:LISTEN", "-p", strconv.Itoa(pid)).Output()
	harness.Must(t, err)
	for line := range strings.FieldsSeq(string(listed)) {
		if address, isAddress := strings.CutPrefix(line, "n"); isAddress {
			addresses = append(addresses, address)
		}
	}
	return addresses
}
