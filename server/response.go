package server

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

const (
	plainJSON   = "application/json"
	graphqlJSON = "application/graphql-response+json"
	// A shorter reply fits in one packet as it is.
	minGzipBytes = 1200
	// A larger buffer is left to the collector, so that one huge reply is not held for good.
	maxPooledBytes = 4 << 20
	// A reply is written in parts of this size, which shows whether the client keeps up.
	partBytes = 256 << 10
	// zipperBytes is about what a gzip.Writer holds.
	zipperBytes = 900 << 10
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

// encode returns a result as a GraphQL reply. Its Data must follow [replyStart].
func encode(result *pipeline.Result) []byte {
	reply := result.Data
	if reply == nil {
		reply = []byte("{")
	}
	if len(result.Errors) > 0 {
		errs, _ := json.Marshal(result.Errors) // They hold only strings and numbers.
		reply = appendMember(reply, "errors", errs)
	}
	if result.Extensions != nil {
		reply = appendMember(reply, "extensions", result.Extensions)
	}
	return append(reply, '}')
}

// describe sets the headers of a reply, and returns its body and its status.
func (s *Server) describe(h http.Header, r *http.Request, x *exchange) (body []byte, status int) {
	mediaType := replyType(r)
	h.Set("Content-Type", mediaType+"; charset=utf-8")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Graphql-TouchedUids", strconv.FormatUint(x.result.Touched, 10))
	status = http.StatusOK
	if x.result.Data == nil {
		status = describeRefusal(h, x.result.Errors, mediaType)
	} else if len(x.result.Errors) == 0 && x.result.Plan.CacheControl != "" {
		s.allowCaching(h, x)
	}
	return encode(asDgraphDoes(&x.result)), status
}

// replyType returns the media type that a request asks for.
func replyType(r *http.Request) string {
	accept := r.Header.Get("Accept")
	if q := quality(accept, graphqlJSON); q > 0 && q >= quality(accept, plainJSON) {
		return graphqlJSON
	}
	return plainJSON
}

// allowCaching keeps a shared cache from giving one caller's reply to another.
func (s *Server) allowCaching(h http.Header, x *exchange) {
	control := x.result.Plan.CacheControl
	if s.options.Authenticate != nil {
		// Nothing tells what that function has read of the request.
		control = strings.Replace(control, "public", "private", 1)
	}
	h.Set("Cache-Control", control)
	h.Add("Vary", "Accept, Accept-Encoding, Origin")
	if auth := x.served.Model().Authorization; auth != nil {
		h.Add("Vary", auth.Header)
	}
	if passed := x.result.Plan.PassedHeaders(); len(passed) > 0 {
		h.Add("Vary", strings.Join(passed, ", "))
	}
}

// send ignores write errors, which mean that the client has gone.
func send(w http.ResponseWriter, r *http.Request, account *memory.Account, status int, body []byte) {
	account.Keep(connectionMemory(r) + len(body))
	zip := len(body) >= minGzipBytes && quality(r.Header.Get("Accept-Encoding"), "gzip") > 0
	// Where memory is short, a reply that is ready is better sent as it is than lost.
	zip = zip && account.Take(zipperBytes) == nil
	download := account.StartTransfer(func() { cutOff(w) })
	defer download.End()
	var to io.Writer = w
	if zip {
		w.Header().Set("Content-Encoding", "gzip")
		zipper, _ := zippers.Get().(*gzip.Writer)
		zipper.Reset(w)
		defer closeZipper(zipper)
		to = zipper
	} else {
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	}
	w.WriteHeader(status)
	for part := range slices.Chunk(body, partBytes) {
		if _, err := to.Write(part); err != nil {
			return
		}
		download.Moved(len(part))
	}
}

func closeZipper(zipper *gzip.Writer) {
	_ = zipper.Close()
	zipper.Reset(nil)
	zippers.Put(zipper)
}

// describeRefusal adds the headers for an operation that did not run, and returns its status.
// It follows GraphQL over HTTP: older clients, which ask for plain JSON, get 200 for a well-formed request.
func describeRefusal(h http.Header, errs gqlerror.List, mediaType string) int {
	var refused refusal
	switch {
	case errors.As(errs, &refused):
		if refused.passing {
			h.Set("Retry-After", "1")
		}
		if refused.status == http.StatusMethodNotAllowed {
			h.Set("Allow", "GET, POST")
		}
		return refused.status
	case errors.Is(errs, memory.ErrBusy):
		h.Set("Retry-After", "1")
		return http.StatusServiceUnavailable
	case errors.Is(errs, memory.ErrTooLarge):
		return http.StatusRequestEntityTooLarge
	case errors.Is(errs, pipeline.ErrReadOnly):
		h.Set("Allow", "POST")
		return http.StatusMethodNotAllowed
	case errors.Is(errs, pipeline.ErrInternal):
		return http.StatusInternalServerError
	case mediaType == plainJSON || errors.Is(errs, pipeline.ErrNotPersisted):
		return http.StatusOK
	case errors.Is(errs, allow.ErrNotListed):
		return http.StatusForbidden
	case errors.As(errs, &unauthenticated{}):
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

func appendMember(object []byte, key string, value []byte) []byte {
	if object[len(object)-1] != '{' {
		object = append(object, ',')
	}
	object = append(object, `"`+key+`":`...)
	return append(object, value...)
}
