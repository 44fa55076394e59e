package otlp

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/http/httpguts"
)

// settings is what gql2dql itself must know of the variables. OpenTelemetry's SDK reads them too, but where it meets a bad
// value it goes on with a default, such as a collector on localhost. So all are checked here first.
type settings struct {
	// endpoint is nil if tracing is off.
	endpoint *url.URL
	protocol string
	warnings []string
}

var errResource = errors.New("OTEL_RESOURCE_ATTRIBUTES: write it as key=value,key=value")

// variable is a variable of the environment. One that is empty counts as not set.
type variable struct{ name, value string }

func lookUp(name string) variable {
	return variable{name, strings.TrimSpace(os.Getenv(name))}
}

// ofExporter returns the variable for traces alone if it is set, and else the one for all signals.
func ofExporter(suffix string) variable {
	if own := lookUp("OTEL_EXPORTER_OTLP_TRACES_" + suffix); own.value != "" {
		return own
	}
	return lookUp("OTEL_EXPORTER_OTLP_" + suffix)
}

func (v variable) is(word string) bool { return strings.EqualFold(v.value, word) }

func (v variable) refuse(cure string) error { return fmt.Errorf("%s=%s: %s", v.name, v.value, cure) }

func (v variable) oneOf(words ...string) error {
	if v.value == "" || slices.ContainsFunc(words, v.is) {
		return nil
	}
	return v.refuse("use one of " + strings.Join(words, ", "))
}

func (v variable) atLeast(least int) error {
	number, err := strconv.Atoi(v.value)
	if v.value == "" || err == nil && number >= least {
		return nil
	}
	return v.refuse(fmt.Sprintf("use a whole number from %d up, with no unit", least))
}

func readSettings() (settings, error) {
	var s settings
	disabled, exporter, endpoint := lookUp("OTEL_SDK_DISABLED"), lookUp("OTEL_TRACES_EXPORTER"), ofExporter("ENDPOINT")
	if disabled.is("true") || exporter.is("none") {
		return s, nil
	}
	if endpoint.value == "" {
		// These may be meant for other programs, so they do not stop a server that was not asked to trace.
		for _, v := range []variable{exporter, lookUp("OTEL_CONFIG_FILE")} {
			if v.value != "" {
				s.warnings = append(s.warnings, v.name+" is set, but traces are off until OTEL_EXPORTER_OTLP_ENDPOINT names a collector")
			}
		}
		return s, nil
	}
	errs := []error{
		disabled.oneOf("true", "false"), exporter.oneOf("otlp", "none"),
		s.readProtocol(), s.readEndpoint(endpoint), s.readPropagators(),
		checkHeaders(ofExporter("HEADERS")), checkTLS(), checkSampler(),
		ofExporter("COMPRESSION").oneOf("gzip", "none"), ofExporter("INSECURE").oneOf("true", "false"), ofExporter("TIMEOUT").atLeast(0),
		lookUp("OTEL_BSP_SCHEDULE_DELAY").atLeast(0), lookUp("OTEL_BSP_EXPORT_TIMEOUT").atLeast(0),
		lookUp("OTEL_BSP_MAX_QUEUE_SIZE").atLeast(1), lookUp("OTEL_BSP_MAX_EXPORT_BATCH_SIZE").atLeast(1),
	}
	if file := lookUp("OTEL_CONFIG_FILE"); file.value != "" {
		errs = append(errs, file.refuse("gql2dql reads no such file; use the other OTEL_ variables"))
	}
	return s, errors.Join(errs...)
}

func (s *settings) readProtocol() error {
	protocol := ofExporter("PROTOCOL")
	// The exporters know these in lower case only.
	switch protocol.value {
	case "":
		s.protocol = "http/protobuf"
	case "grpc", "http/protobuf", "http/json":
		s.protocol = protocol.value
	default:
		return protocol.refuse("use one of grpc, http/protobuf, http/json")
	}
	return nil
}

// readEndpoint keeps the value out of its errors, since a URL may hold a password.
func (s *settings) readEndpoint(endpoint variable) error {
	address, err := url.Parse(endpoint.value)
	switch {
	case err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https":
		return fmt.Errorf("%s must be a URL that starts with http:// or https://, such as http://collector:4318", endpoint.name)
	case address.User != nil || address.RawQuery != "":
		return fmt.Errorf("%s has a login or a query, which would not be sent; use OTEL_EXPORTER_OTLP_HEADERS", endpoint.name)
	}
	s.endpoint = address
	return nil
}

func (s *settings) readPropagators() error {
	propagators := lookUp("OTEL_PROPAGATORS")
	if propagators.value == "" {
		return nil
	}
	names := strings.Split(strings.ToLower(strings.ReplaceAll(propagators.value, " ", "")), ",")
	unknown := func(name string) bool { return name != "tracecontext" && name != "baggage" }
	if !slices.Contains(names, "tracecontext") || slices.ContainsFunc(names, unknown) {
		return propagators.refuse("gql2dql reads and sends only the W3C's traceparent, so use tracecontext")
	}
	// It is part of OpenTelemetry's own default, which platforms spell out, so it is no error.
	if slices.Contains(names, "baggage") {
		s.warnings = append(s.warnings, "OTEL_PROPAGATORS names baggage, which is passed on only where forwardHeaders lists it")
	}
	return nil
}

// checkHeaders keeps the value out of its error, since it usually holds a key.
func checkHeaders(headers variable) error {
	if headers.value == "" {
		return nil
	}
	for i, entry := range strings.Split(headers.value, ",") {
		name, escaped, isPair := strings.Cut(entry, "=")
		value, err := url.PathUnescape(escaped)
		if !isPair || err != nil || !httpguts.ValidHeaderFieldName(strings.TrimSpace(name)) || !httpguts.ValidHeaderFieldValue(value) {
			return fmt.Errorf("%s: entry %d is not name=value, with the value encoded as in a URL", headers.name, i+1)
		}
	}
	return nil
}

func checkTLS() error {
	if authority := ofExporter("CERTIFICATE"); authority.value != "" {
		pem, err := os.ReadFile(authority.value)
		if err != nil {
			return authority.refuse(err.Error())
		}
		if !x509.NewCertPool().AppendCertsFromPEM(pem) {
			return authority.refuse("the file holds no PEM certificate")
		}
	}
	// The exporter takes a certificate only with the key that has the same prefix.
	for _, prefix := range []string{"OTEL_EXPORTER_OTLP_", "OTEL_EXPORTER_OTLP_TRACES_"} {
		certificate, key := lookUp(prefix+"CLIENT_CERTIFICATE"), lookUp(prefix+"CLIENT_KEY")
		if certificate.value == "" && key.value == "" {
			continue
		}
		if _, err := tls.LoadX509KeyPair(certificate.value, key.value); err != nil {
			return fmt.Errorf("%s and %s must name a PEM certificate and its key: %w", certificate.name, key.name, err)
		}
	}
	return nil
}

func checkSampler() error {
	sampler, argument := lookUp("OTEL_TRACES_SAMPLER"), lookUp("OTEL_TRACES_SAMPLER_ARG")
	takesRatio := sampler.is("traceidratio") || sampler.is("parentbased_traceidratio")
	if !takesRatio {
		return sampler.oneOf("always_on", "always_off", "traceidratio", "parentbased_always_on", "parentbased_always_off", "parentbased_traceidratio")
	}
	ratio, err := strconv.ParseFloat(argument.value, 64)
	if argument.value == "" || err == nil && ratio >= 0 && ratio <= 1 {
		return nil
	}
	return argument.refuse("use a number from 0 to 1")
}
