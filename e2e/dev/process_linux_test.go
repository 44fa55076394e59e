package dev

import (
	byteorder "encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// These read /proc, since a small Linux has no ps, pgrep or lsof.

// processStatus returns the fields of /proc/PID/status, or none if the process is gone.
func processStatus(pid int) map[string]string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return nil
	}
	fields := map[string]string{}
	for line := range strings.Lines(string(text)) {
		name, value, _ := strings.Cut(line, ":")
		fields[name] = strings.TrimSpace(value)
	}
	return fields
}

// hasExited reports whether every thread of a process has ended.
// An orphan stays a zombie where nothing reaps it, as in some containers.
func hasExited(pid int) bool {
	status := processStatus(pid)
	return status == nil || strings.HasPrefix(status["State"], "Z") && status["Threads"] == "1"
}

// childrenNamed returns the ids of a process's children that run the named program.
func childrenNamed(t *testing.T, parent int, name string) (pids []int) {
	t.Helper()
	entries, err := os.ReadDir("/proc")
	harness.Must(t, err)
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue // This entry is not a process.
		}
		status := processStatus(pid)
		if status["PPid"] == strconv.Itoa(parent) && status["Name"] == name {
			pids = append(pids, pid)
		}
	}
	return pids
}

// listensOn returns the TCP addresses on which a process listens.
func listensOn(t *testing.T, pid int) (addresses []string) {
	t.Helper()
	descriptors, err := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	harness.Must(t, err)
	open := map[string]bool{}
	for _, descriptor := range descriptors {
		// A descriptor that was closed meanwhile gives an error, and does not matter.
		if target, err := os.Readlink(descriptor); err == nil {
			open[target] = true
		}
	}
	for _, table := range []string{"tcp", "tcp6"} {
		text, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/%s", pid, table))
		if errors.Is(err, fs.ErrNotExist) {
			continue // IPv6 is switched off.
		}
		harness.Must(t, err)
		for line := range strings.Lines(string(text)) {
			const listening = "0A"
			columns := strings.Fields(line)
			local, state, inode := columns[1], columns[3], columns[9]
			if state == listening && open["socket:["+inode+"]"] {
				addresses = append(addresses, decodeAddress(t, local))
			}
		}
	}
	return addresses
}

// decodeAddress turns an address such as 0100007F:0FA0 into 127.0.0.1:4000.
func decodeAddress(t *testing.T, text string) string {
	t.Helper()
	hostHex, portHex, _ := strings.Cut(text, ":")
	ip, err := hex.DecodeString(hostHex)
	harness.Must(t, err)
	// The kernel prints each four bytes as a number in the machine's byte order.
	for i := 0; i < len(ip); i += 4 {
		byteorder.NativeEndian.PutUint32(ip[i:], byteorder.BigEndian.Uint32(ip[i:]))
	}
	port, err := strconv.ParseUint(portHex, 16, 16)
	harness.Must(t, err)
	return net.JoinHostPort(net.IP(ip).String(), strconv.FormatUint(port, 10))
}
