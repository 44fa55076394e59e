package localdb

import (
	"os/exec"
	"syscall"
)

// startTied starts cmd in a group of its own, so that Ctrl-C does not stop
// Dgraph before the requests in flight are answered.
func startTied(cmd *exec.Cmd) (release func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	return func() {}, cmd.Start()
}
