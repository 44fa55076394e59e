package otlp

import (
	"os"
	"strings"
	"testing"
)

// These tests only read the settings, so nothing is sent anywhere.
const collector = "OTEL_EXPORTER_OTLP_ENDPOINT=http://collector.invalid:4318 "

func readWith(t *testing.T, environment string) (settings, error) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "OTEL_") {
			t.Setenv(name, "")
		}
	}
	for entry := range strings.FieldsSeq(environment) {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
	return readSettings()
}

func TestWhereTracesGo(t *testing.T) {
	for environment, want := range map[string]string{
		"":                                      "off",
		"OTEL_SERVICE_NAME=shop":                "off",
		"OTEL_TRACES_EXPORTER=otlp":             "off, with a warning",
		collector + "OTEL_SDK_DISABLED=TRUE":    "off",
		collector + "OTEL_TRACES_EXPORTER=none": "off",
		collector:                               "http/protobuf to collector.invalid:4318",
		collector + "OTEL_EXPORTER_OTLP_PROTOCOL=grpc OTEL_SDK_DISABLED=false":                       "grpc to collector.invalid:4318",
		collector + "OTEL_EXPORTER_OTLP_PROTOCOL=grpc OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=http/json":  "http/json to collector.invalid:4318",
		collector + "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=https://traces.invalid/v1":                   "http/protobuf to traces.invalid",
		collector + "OTEL_PROPAGATORS=tracecontext,baggage":                                          "http/protobuf to collector.invalid:4318, with a warning",
		collector + "OTEL_TRACES_SAMPLER=traceidratio OTEL_TRACES_SAMPLER_ARG=0.1 OTEL_PROPAGATORS=": "http/protobuf to collector.invalid:4318",
	} {
		s, err := readWith(t, environment)
		got := "off"
		if s.endpoint != nil {
			got = s.protocol + " to " + s.endpoint.Host
		}
		if len(s.warnings) > 0 {
			got += ", with a warning"
		}
		if err != nil || got != want {
			t.Errorf("%s: got %s and %v, want %s", environment, got, err, want)
		}
	}
}

func TestABadValueIsNamed(t *testing.T) {
	for _, environment := range []string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=collector.invalid:4317",
		"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://:4318",
		"OTEL_EXPORTER_OTLP_ENDPOINT=https://ada:hush@collector.invalid",
		"OTEL_EXPORTER_OTLP_ENDPOINT=https://collector.invalid?key=hush",
		"OTEL_EXPORTER_OTLP_PROTOCOL=thrift",
		"OTEL_EXPORTER_OTLP_HEADERS=a=b,hush",
		"OTEL_EXPORTER_OTLP_TRACES_HEADERS=key=hush%zz",
		"OTEL_EXPORTER_OTLP_COMPRESSION=zstd",
		"OTEL_EXPORTER_OTLP_TIMEOUT=10s",
		"OTEL_EXPORTER_OTLP_CERTIFICATE=absent.pem",
		"OTEL_EXPORTER_OTLP_CERTIFICATE=settings.go",
		"OTEL_EXPORTER_OTLP_CLIENT_KEY=settings.go",
		"OTEL_TRACES_EXPORTER=zipkin",
		"OTEL_SDK_DISABLED=1",
		"OTEL_TRACES_SAMPLER=jaeger_remote",
		"OTEL_TRACES_SAMPLER_ARG=10% OTEL_TRACES_SAMPLER=parentbased_traceidratio",
		"OTEL_TRACES_SAMPLER_ARG=NaN OTEL_TRACES_SAMPLER=traceidratio",
		"OTEL_PROPAGATORS=tracecontext,b3",
		"OTEL_BSP_MAX_QUEUE_SIZE=0",
		"OTEL_CONFIG_FILE=otel.yaml",
	} {
		_, err := readWith(t, collector+environment)
		name, _, _ := strings.Cut(environment, "=")
		if err == nil || !strings.Contains(err.Error(), name) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: got %v, want an error with the name and no secret", environment, err)
		}
	}
}
