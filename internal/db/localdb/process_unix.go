//go:build unix && !linux

package localdb

import (
	"os/exec"
	"strconv"
	"syscall"
)

// startTied starts cmd, and a shell that kills it when the pipe from this process closes.
func startTied(cmd *exec.Cmd) (release func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	watchdog := exec.Command("/bin/sh", "-c", `read line || kill -9 "$0"`, strconv.Itoa(cmd.Process.Pid))
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := watchdog.StdinPipe()
	if err == nil {
		err = watchdog.Start()
	}
	if err != nil {
		_ = cmd.Process.Kill()
		return nil, err
	}
	return func() {
		_, _ = pipe.Write([]byte("done\n"))
		_ = watchdog.Wait()
	}, nil
}
