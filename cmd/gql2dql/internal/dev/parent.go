package dev

import (
	"context"
	"os"
	"regexp"
	"time"
)

// builtByGoRun matches a program in the go command's work folder or in its cache.
var builtByGoRun = regexp.MustCompile(`/go-build\d+/|/[0-9a-f]{64}-d/`)

// untilGoRunEnds ends with the "go run" that started this process, if one did.
// It passes on no signal, so killing it would leave dev and its Dgraph running.
func untilGoRunEnds(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := context.WithCancel(ctx)
	if self, err := os.Executable(); err != nil || !builtByGoRun.MatchString(self) {
		return ctx, stop
	}
	parent := os.Getppid()
	go func() {
		defer stop()
		for ctx.Err() == nil && os.Getppid() == parent {
			time.Sleep(200 * time.Millisecond)
		}
	}()
	return ctx, stop
}
