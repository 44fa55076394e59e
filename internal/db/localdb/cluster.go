// Package localdb runs a real Dgraph on loopback, for dev and for the tests.
package localdb

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// Options describe a cluster.
type Options struct {
	Binary, Dir string
	// Offset shifts Dgraph's ports. If it is zero or they are taken, another is found.
	Offset int
	// Alphas is the number of replicas. The default is one.
	Alphas    int
	AlphaArgs []string
	// Client holds the TLS settings and the login that a client needs if AlphaArgs turn on TLS or ACLs.
	Client dgraph.Config
}

// Cluster is a Zero and its Alphas.
type Cluster struct {
	Options
	Zero   *Node
	Alphas []*Node
}

// Node is one Dgraph process.
type Node struct {
	// GRPC, HTTP and Peer are an Alpha's addresses, the last for the other nodes. Zero has only HTTP.
	GRPC, HTTP, Peer string

	cluster *Cluster
	dir     string
	args    []string
	env     []string
	process *process
}

// Dgraph's ports, before the offset.
const (
	zeroPort, zeroHTTPPort                  = 5080, 6080
	alphaPort, alphaHTTPPort, alphaGRPCPort = 7080, 8080, 9080
)

func address(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }

// Start returns once every Alpha answers queries.
func Start(ctx context.Context, options Options) (*Cluster, error) {
	c := &Cluster{Options: options}
	replicas := max(options.Alphas, 1)
	err := c.startZero(ctx, replicas)
	if err == nil {
		err = c.startAlphas(ctx, c.Offset, replicas)
	}
	if err != nil {
		c.Kill()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) startZero(ctx context.Context, replicas int) (err error) {
	c.Offset, err = freeOffset(c.Offset, replicas)
	if err != nil {
		return err
	}
	c.Zero = c.node("zero", c.Offset, "zero", "--my", address(zeroPort+c.Offset), "--replicas", strconv.Itoa(replicas))
	c.Zero.HTTP = address(zeroHTTPPort + c.Offset)
	if err := c.Zero.launch(); err != nil {
		return err
	}
	return c.awaitZero(ctx)
}

// Join starts more Alphas. They form a new group, or fill the last one.
func (c *Cluster) Join(ctx context.Context, alphas int) error {
	offset, err := freeOffset(0, alphas)
	if err != nil {
		return err
	}
	return c.startAlphas(ctx, offset, alphas)
}

func (c *Cluster) startAlphas(ctx context.Context, firstOffset, count int) error {
	for offset := firstOffset; offset < firstOffset+count; offset++ {
		args := []string{"alpha", "--my", address(alphaPort + offset), "--zero", address(zeroPort + c.Offset)}
		alpha := c.node("alpha"+strconv.Itoa(len(c.Alphas)+1), offset, slices.Concat(args, c.AlphaArgs)...)
		alpha.GRPC, alpha.HTTP, alpha.Peer = address(alphaGRPCPort+offset), address(alphaHTTPPort+offset), address(alphaPort+offset)
		c.Alphas = append(c.Alphas, alpha)
		if err := alpha.launch(); err != nil {
			return err
		}
	}
	for _, alpha := range c.Alphas[len(c.Alphas)-count:] {
		if err := alpha.awaitAlpha(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (c *Cluster) node(name string, offset int, args ...string) *Node {
	// By default Dgraph listens on every address, and reports to its makers.
	args = append(args, "--bindall=false", "--telemetry", "reports=false", "--port_offset", strconv.Itoa(offset))
	return &Node{cluster: c, dir: filepath.Join(c.Dir, name), args: args}
}

// freeOffset returns the wanted offset, unless it is zero or its ports are taken.
func freeOffset(wanted, alphas int) (int, error) {
	// The range stays below the ports that systems hand out to outgoing connections.
	for tries := 0; wanted == 0 || !portsFree(wanted, alphas); tries++ {
		wanted = 6000 + rand.IntN(17000)
		if tries == 200 {
			return 0, errors.New("found no free ports for Dgraph on 127.0.0.1")
		}
	}
	return wanted, nil
}

func portsFree(offset, alphas int) bool {
	ports := []int{zeroPort, zeroHTTPPort}
	for i := range alphas {
		ports = append(ports, alphaPort+i, alphaHTTPPort+i, alphaGRPCPort+i)
	}
	for _, port := range ports {
		listener, err := net.Listen("tcp", address(port+offset))
		if err != nil || listener.Close() != nil {
			return false
		}
	}
	return true
}

func (c *Cluster) nodes() []*Node { return append([]*Node{c.Zero}, c.Alphas...) }

// Stop shuts the cluster down, the Alphas first.
func (c *Cluster) Stop() {
	for _, n := range slices.Backward(c.nodes()) {
		n.process.stop(5 * time.Second)
	}
}

// Kill ends the cluster at once.
func (c *Cluster) Kill() {
	for _, n := range c.nodes() {
		n.Kill()
	}
}

// Wait returns why the Zero or the first Alpha exited, or nil if ctx ends first.
func (c *Cluster) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-c.Zero.process.exited:
		return c.Zero.fault("exited")
	case <-c.Alphas[0].process.exited:
		return c.Alphas[0].fault("exited")
	}
}

// Kill ends the process at once.
func (n *Node) Kill() {
	if n != nil && n.process != nil {
		n.process.kill()
	}
}

// Signal sends the process a signal, such as one that freezes it.
func (n *Node) Signal(signal os.Signal) error { return n.process.cmd.Process.Signal(signal) }

// Restart starts an Alpha that was killed, and waits until it answers.
func (n *Node) Restart(ctx context.Context) error {
	if err := n.launch(); err != nil {
		return err
	}
	return n.awaitAlpha(ctx)
}

func (n *Node) logPath() string { return filepath.Join(n.dir, "dgraph.log") }

func (n *Node) launch() error {
	if err := os.MkdirAll(n.dir, 0o750); err != nil {
		return err
	}
	log, err := os.Create(n.logPath())
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.Command(n.cluster.Binary, n.args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = n.dir, log, log
	// Dgraph also reads its flags from the environment. Drop those variables, since they are meant for another cluster.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "DGRAPH_") })
	cmd.Env = append(cmd.Env, n.env...)
	p, err := startProcess(cmd)
	if err != nil {
		return fmt.Errorf("starting Dgraph: %w", err)
	}
	n.process = p
	return nil
}

func (n *Node) fault(what string) error {
	log, _ := os.ReadFile(n.logPath()) // The error is still useful without the log.
	return fmt.Errorf("dgraph %s %s; the end of %s:\n%s", n.args[0], what, n.logPath(), lastLines(string(log)))
}
