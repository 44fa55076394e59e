// Package otlp sends traces to the collector that the standard OTEL_ variables name.
package otlp

import (
	"context"
	"log/slog"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"golang.org/x/time/rate"
)

// flushTimeout is how long a collector that does not answer may hold up the end of the process.
const flushTimeout = 5 * time.Second

// Start returns the provider that the environment asks for, or nil if it asks for none.
// Call stop after the last request: it sends the spans that still wait.
func Start(ctx context.Context, version string, log *slog.Logger) (provider trace.TracerProvider, stop func(), err error) {
	settings, err := readSettings()
	if err != nil {
		return nil, nil, err
	}
	for _, warning := range settings.warnings {
		log.Warn(warning)
	}
	if settings.endpoint == nil {
		return nil, func() {}, nil
	}
	// The variables come last, so they win.
	service, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", "gql2dql"), attribute.String("service.version", version)),
		resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return nil, nil, errResource
	}
	exporter, err := newExporter(ctx, settings.protocol)
	if err != nil {
		return nil, nil, err
	}
	warn := func(err error) { log.Warn("cannot send traces", "error", err.Error()) }
	seldom := &rate.Sometimes{Interval: time.Minute}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { seldom.Do(func() { warn(err) }) }))

	// The batcher sends in the background, and drops spans when its queue is full, so no request waits for the collector.
	batching := sdk.NewTracerProvider(sdk.WithResource(service), sdk.WithBatcher(exporter))
	log.Info("sending traces", "collector", settings.endpoint.Host, "protocol", settings.protocol)
	stop = func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushTimeout)
		defer cancel()
		if err := batching.Shutdown(ctx); err != nil {
			warn(err)
		}
	}
	return batching, stop, nil
}

// newExporter leaves the endpoint, the headers and TLS to the exporter, which reads their variables. It does not wait for a connection.
func newExporter(ctx context.Context, protocol string) (sdk.SpanExporter, error) {
	if protocol == "grpc" {
		return otlptracegrpc.New(ctx)
	}
	return otlptracehttp.New(ctx)
}
