// Package listen puts a server on a port, for serve and dev.
package listen

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/server"
)

// Serve answers on the listener until ctx ends, and then lets the requests in flight finish.
func Serve(ctx context.Context, s *server.Server, listener net.Listener, tlsConfig *tls.Config, timeout time.Duration, log *slog.Logger) error {
	// The extra time lets a request that reached its timeout still send its error.
	const grace = 10 * time.Second
	web := &http.Server{
		Handler: s, TLSConfig: tlsConfig,
		ReadHeaderTimeout: grace, ReadTimeout: timeout + grace, WriteTimeout: 2*timeout + grace, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() {
		if tlsConfig != nil {
			failed <- web.ServeTLS(listener, "", "")
		} else {
			failed <- web.Serve(listener)
		}
	}()
	select {
	case err := <-failed:
		return err
	case err := <-pipeline.Of(s).Misfit():
		// The schema came from Dgraph, so this could not be known before the start.
		return errors.Join(err, web.Close())
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), timeout+grace)
	defer cancel()
	drained := make(chan error, 1)
	go func() { drained <- s.Drain(draining) }()
	return cmp.Or(web.Shutdown(draining), <-drained)
}
