package localdb

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
)

// BulkFiles are the absolute paths of what Dgraph's bulk loader reads.
type BulkFiles struct{ RDF, DQLSchema, GraphQLSchema string }

// BulkLoad fills an empty folder with the data of a cluster of one Alpha, which [Start] can then run.
func BulkLoad(ctx context.Context, binary, dir string, files BulkFiles) error {
	c := &Cluster{Options: Options{Binary: binary, Dir: dir}}
	defer c.Kill()
	if err := c.startZero(ctx, 1); err != nil {
		return err
	}
	// The loader works in the Alpha's folder, and serves its profiles on the Alpha's port.
	loader := &Node{cluster: c, dir: filepath.Join(dir, "alpha1"), args: []string{
		"bulk", "--bindall=false", "--zero", address(zeroPort + c.Offset), "--http", address(alphaHTTPPort + c.Offset),
		"--files", files.RDF, "--schema", files.DQLSchema, "--graphql_schema", files.GraphQLSchema,
		"--num_go_routines", strconv.Itoa(runtime.NumCPU()), "--mapoutput_mb", "256",
	}}
	// Left alone, its garbage takes over 10 GB for 5 million nodes.
	loader.env = []string{"GOMEMLIMIT=5GiB"}
	if err := loader.launch(); err != nil {
		return err
	}
	defer loader.Kill()
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-loader.process.exited:
	}
	if !loader.process.cmd.ProcessState.Success() {
		return loader.fault("failed")
	}
	return os.Rename(filepath.Join(loader.dir, "out", "0", "p"), filepath.Join(loader.dir, "p"))
}
