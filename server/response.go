package server

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/server/internal/remote"
)

const (
	plainJSON   = "application/json"
	graphqlJSON = "application/graphql-response+json"
	// A shorter reply fits in one packet as it is.
	minGzipBytes = 1200
	// A larger buffer is left to the collector, so that one huge reply is not held for good.
	maxPooledBytes = 4 << 20
)

var (
	buffers = sync.Pool{New: func() any { return new([]byte) }}
	zippers = sync.Pool{New: func() any {
		w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
		return w
	}}
)

func borrow() *[]byte {
	buffer, _ := buffers.Get().(*[]byte)
	*buffer = (*buffer)[:0]
	return buffer
}

func giveBack(buffer *[]byte) {
	if cap(*buffer) <= maxPooledBytes {
		buffers.Put(buffer)
	}
}

// respond sends the reply, and returns its buffer for reuse. Err is why the operation did not run.
func (s *Server) respond(w http.ResponseWriter, r *http.Request, x *exchange, err error) []byte {
	mediaType := plainJSON
	accept := r.Header.Get("Accept")
	if q := quality(accept, graphqlJSON); q > 0 && q >= quality(accept, plainJSON) {
		mediaType = graphqlJSON
	}
	body, errs, status := x.result.Data, x.result.Errors, http.StatusOK
	if err != nil {
		if !errors.As(err, &errs) {
			errs = gqlerror.List{gqlerror.Wrap(err)}
		}
		body, status = []byte("{"), statusOf(err, mediaType)
	}
	if len(errs) > 0 {
		body = appendMember(body, "errors", withCodes(errs))
	}
	if s.config.Debug && err == nil {
		body = appendMember(body, "extensions", x.trace())
	}
	body = append(body, '}')

	h := w.Header()
	h.Set("Content-Type", mediaType+"; charset=utf-8")
	h.Set("X-Content-Type-Options", "nosniff")
	touched, _ := x.cost()
	h.Set("Graphql-TouchedUids", strconv.FormatUint(touched, 10))
	if status == http.StatusMethodNotAllowed && r.Method == http.MethodGet {
		h.Set("Allow", "POST")
	} else if status == http.StatusMethodNotAllowed {
		h.Set("Allow", "GET, POST")
	}
	if err == nil && len(errs) == 0 && x.plan.CacheControl != "" {
		s.allowCaching(h, x.plan)
	}
	send(w, status, body, len(body) >= minGzipBytes && quality(r.Header.Get("Accept-Encoding"), "gzip") > 0)
	return body
}

// allowCaching keeps a shared cache from giving one caller's reply to another.
func (s *Server) allowCaching(h http.Header, p *plan.Plan) {
	h.Set("Cache-Control", p.CacheControl)
	h.Add("Vary", "Accept, Accept-Encoding, Origin")
	if auth := s.current.Load().model.Authorization; auth != nil {
		h.Add("Vary", auth.Header)
	}
	if passed := remote.PassedHeaders(p); len(passed) > 0 {
		h.Add("Vary", strings.Join(passed, ", "))
	}
}

// send ignores write errors, which mean that the client has gone.
func send(w http.ResponseWriter, status int, body []byte, zip bool) {
	if !zip {
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		w.WriteHeader(status)
		_, _ = w.Write(body)
		return
	}
	w.Header().Set("Content-Encoding", "gzip")
	w.WriteHeader(status)
	zipper, _ := zippers.Get().(*gzip.Writer)
	zipper.Reset(w)
	_, _ = zipper.Write(body)
	_ = zipper.Close()
	zipper.Reset(nil)
	zippers.Put(zipper)
}

// statusOf follows GraphQL over HTTP: older clients, which ask for plain JSON, get 200 for a well-formed request.
func statusOf(err error, mediaType string) int {
	var refused refusal
	switch {
	case errors.As(err, &refused):
		return refused.status
	case mediaType == plainJSON || errors.Is(err, errNotPersisted):
		return http.StatusOK
	case errors.As(err, &unauthenticated{}):
		return http.StatusUnauthorized
	}
	return http.StatusBadRequest
}

// quality returns the weight that an Accept or Accept-Encoding header gives a name.
func quality(header, name string) float64 {
	for entry := range strings.SplitSeq(header, ",") {
		value, options, _ := strings.Cut(entry, ";")
		if !strings.EqualFold(strings.TrimSpace(value), name) {
			continue
		}
		if _, weight, weighted := strings.Cut(options, "q="); weighted {
			q, _ := strconv.ParseFloat(strings.TrimSpace(weight), 64) // a bad weight is none
			return q
		}
		return 1
	}
	return 0
}

func appendMember(object []byte, key string, value any) []byte {
	if object[len(object)-1] != '{' {
		object = append(object, ',')
	}
	text, _ := json.Marshal(value) // errors and traces hold only strings and numbers
	return append(append(object, `"`+key+`":`...), text...)
}

var codes = map[error]string{
	dgraph.ErrUnavailable:    "DGRAPH_UNAVAILABLE",
	dgraph.ErrAborted:        "TRANSACTION_ABORTED",
	dgraph.ErrOutcomeUnknown: "OUTCOME_UNKNOWN",
	errNotPersisted:          "PERSISTED_QUERY_NOT_FOUND",
}

// withCodes marks the errors that a client may want to act on.
func withCodes(errs gqlerror.List) []gqlerror.Error {
	coded := make([]gqlerror.Error, len(errs))
	for i, err := range errs {
		coded[i] = *err
		for cause, code := range codes {
			if errors.Is(err, cause) {
				coded[i].Extensions = map[string]any{"code": code}
			}
		}
	}
	return coded
}
