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
		// Linux kills the child when the thread that started it ends, so keep that thread until the child exits.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		release, err := startTied(cmd)
		started <- err
		if err == nil {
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

// stop asks the process to exit, and kills it if it does not. Dgraph keeps a write-ahead log, so a kill loses no data.
func (p *process) stop(patience time.Duration) {
	if p.cmd.Process.Signal(os.Interrupt) == nil {
		select {
		case <-p.exited:
		case <-time.After(patience):
		}
	}
	p.kill()
}
