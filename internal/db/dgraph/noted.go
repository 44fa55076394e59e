package dgraph

import (
	"context"

	"github.com/dgraph-io/dgo/v230/protos/api"
)

type commitKey struct{}

// NoteCommit returns a context that keeps the timestamp of a commit made under it, which dgo drops.
func NoteCommit(ctx context.Context) context.Context {
	return context.WithValue(ctx, commitKey{}, new(uint64))
}

// NotedCommit returns that timestamp, or 0 if there was nothing to commit.
func NotedCommit(ctx context.Context) uint64 {
	if ts, noting := ctx.Value(commitKey{}).(*uint64); noting {
		return *ts
	}
	return 0
}

func noteCommit(ctx context.Context, txn *api.TxnContext) {
	if txn.GetCommitTs() == 0 {
		return
	}
	if ts, noting := ctx.Value(commitKey{}).(*uint64); noting {
		*ts = txn.GetCommitTs()
	}
}
