package dgraph

import (
	"context"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc/connectivity"
)

// logChanges keeps a connection up until it is closed, and logs each loss and return once.
func (c *Client) logChanges(a *alpha) {
	log, logged := c.config.Log, connectivity.Idle
	for state := a.GetState(); state != connectivity.Shutdown; state = a.GetState() {
		switch state {
		case connectivity.Idle:
			a.Connect()
		case connectivity.Ready:
			if logged != state {
				logged = state
				log.Info("connected to an Alpha", "alpha", a.address)
			}
			c.logVersion(a)
		case logged:
		case connectivity.TransientFailure:
			logged = state
			log.Warn("cannot connect to an Alpha", "alpha", a.address)
		}
		a.WaitForStateChange(context.Background(), state)
	}
}

// logVersion logs each version once, whichever Alpha has it. One that is starting does not tell yet.
func (c *Client) logVersion(a *alpha) {
	for a.GetState() == connectivity.Ready {
		ctx, cancel := context.WithTimeout(context.Background(), probeEvery)
		version, err := api.NewDgraphClient(a.ClientConn).CheckVersion(c.route(ctx, a), &api.Check{})
		if err != nil {
			a.WaitForStateChange(ctx, connectivity.Ready)
			cancel()
			continue
		}
		cancel()
		a.version.Store(new(version.GetTag()))
		if _, seen := c.versions.LoadOrStore(version.GetTag(), true); !seen {
			c.config.Log.Info("Dgraph's version", "version", version.GetTag(), "alpha", a.address)
			if warning := VersionWarning(version.GetTag()); warning != "" {
				c.config.Log.Warn(warning, "alpha", a.address)
			}
		}
		return
	}
}
