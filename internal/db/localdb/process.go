package localdb

import (
	"os"
	"os/exec"
	"runtime"
	"time"
)

// process is a child that does not outlive this one, however this one ends.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

func startProcess(cmd *exec.Cmd) (*process, error) {
	p, started := &process{cmd: cmd, exited: make(chan struct{})}, make(chan error)
	go func() {
		// Linux ties a child to the thread that started it, so that thread must stay.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		release, err := startTied(cmd)
		if started <- err; err == nil {
			_ = cmd.Wait() // ProcessState has the outcome
			release()
			close(p.exited)
		}
	}()
	return p, <-started
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill() // fails only if it has exited
	<-p.exited
}

// stop asks first. Dgraph's log is written ahead, so killing it loses nothing either.
func (p *process) stop(patience time.Duration) {
	if p.cmd.Process.Signal(os.Interrupt) == nil {
		select {
		case <-p.exited:
		case <-time.After(patience):
		}
	}
	p.kill()
}
