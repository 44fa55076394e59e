package server

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"
)

var (
	errStarting = errors.New("the server is starting")
	errDraining = errors.New("the server is shutting down")
	errNoAnswer = errors.New("no answer from Dgraph in time")
)

// Serve answers on the listener until ctx ends, and then lets the requests in flight finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener, tlsConfig *tls.Config) error {
	// The grace lets a request that ran out of time still say so.
	const grace = 10 * time.Second
	server := &http.Server{
		Handler: s, TLSConfig: tlsConfig,
		ReadHeaderTimeout: grace, ReadTimeout: s.config.Timeout + grace, WriteTimeout: 2*s.config.Timeout + grace, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() {
		if tlsConfig != nil {
			failed <- server.ServeTLS(listener, "", "")
		} else {
			failed <- server.Serve(listener)
		}
	}()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	s.draining.Store(true)
	s.config.Log.Info("shutting down", "in_flight", s.inFlight.Load())
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.config.Timeout+grace)
	defer cancel()
	return server.Shutdown(draining)
}
