package localdb

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

const startTimeout = 2 * time.Minute

// awaitZero waits until Zero has recorded its address. After a move to other ports it hands out
// the old one for some seconds, and an Alpha would send its writes to whatever listens there.
func (c *Cluster) awaitZero(ctx context.Context) error {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	return c.Zero.await(ctx, func(ctx context.Context) error {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+c.Zero.HTTP+"/state", nil)
		if err != nil {
			return err
		}
		response, err := client.Do(request)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		var state struct {
			Zeros map[string]struct{ Addr string }
		}
		if err := json.NewDecoder(response.Body).Decode(&state); err != nil {
			return err
		}
		for _, zero := range state.Zeros {
			if zero.Addr == address(zeroPort+c.Offset) {
				return nil
			}
		}
		return errors.New("it has not taken up its address")
	})
}

func (n *Node) awaitAlpha(ctx context.Context) error {
	config := n.cluster.Client
	config.Addresses = []string{n.GRPC}
	client, err := dgraph.Open(config)
	if err != nil {
		return err
	}
	defer client.Close()
	return n.await(ctx, client.Ping)
}

// await repeats check until it passes, or this process or Zero exits.
func (n *Node) await(ctx context.Context, check func(context.Context) error) (err error) {
	for deadline := time.Now().Add(startTimeout); time.Now().Before(deadline); {
		attempt, cancel := context.WithTimeout(ctx, 5*time.Second)
		err = check(attempt)
		cancel()
		if err == nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-n.process.exited:
			return n.fault("exited")
		case <-n.cluster.Zero.process.exited:
			return n.cluster.Zero.fault("exited")
		case <-time.After(100 * time.Millisecond):
		}
	}
	return n.fault("did not get ready (" + err.Error() + ")")
}
