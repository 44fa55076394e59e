package dgraph

import (
	"cmp"
	"context"
	"sync"

	"github.com/dgraph-io/dgo/v230/protos/api"
)

type commitKey struct{}

type timestamps struct {
	sync.Mutex
	start, commit uint64
}

// NoteCommit returns a context that keeps the timestamp of a commit made under it, which dgo drops.
func NoteCommit(ctx context.Context) context.Context {
	return context.WithValue(ctx, commitKey{}, new(timestamps))
}

// NotedCommit returns that timestamp. A write that changed nothing has made no
// commit, so it gets the timestamp of a read, or 0 if that fails.
func (c *Client) NotedCommit(ctx context.Context) uint64 {
	noted, _ := ctx.Value(commitKey{}).(*timestamps)
	if noted.commit == 0 && noted.start == 0 {
		_, _ = c.Read().Query(ctx, "{ none(func: uid(0x1)) { uid } }", nil)
	}
	return cmp.Or(noted.commit, noted.start)
}

func noteCommit(ctx context.Context, txn *api.TxnContext) {
	if noted, noting := ctx.Value(commitKey{}).(*timestamps); noting {
		noted.Lock()
		defer noted.Unlock()
		noted.start, noted.commit = max(noted.start, txn.GetStartTs()), max(noted.commit, txn.GetCommitTs())
	}
}
