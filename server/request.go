package server

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/textfile"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// params are the parameters of a GraphQL request.
type params struct {
	Query         string          `json:"query"`
	OperationName string          `json:"operationName"`
	Variables     json.RawMessage `json:"variables"`
	// Each of these is a name under which clients such as Relay send the id of a manifest's entry, in place of a query.
	DocumentID optionalText `json:"documentId"`
	DocID      optionalText `json:"doc_id"`
	ID         optionalText `json:"id"`
	Extensions struct {
		PersistedQuery struct {
			Hash string `json:"sha256Hash"`
		} `json:"persistedQuery"`
		// Strategy overrides --strategy, with --debug only.
		Strategy string `json:"strategy"`
		// These stand in for the headers on a WebSocket, whose operations have none of their own.
		Traceparent optionalText `json:"traceparent"`
		Tracestate  optionalText `json:"tracestate"`
	} `json:"extensions"`
}

// optionalText is a parameter whose name a client may also use for ends of its own, so a value of another type is no error.
type optionalText string

func (o *optionalText) UnmarshalJSON(value []byte) error {
	if value[0] != '"' {
		return nil
	}
	return json.Unmarshal(value, (*string)(o))
}

// refusal is an error that ends a request before its operation is read.
type refusal struct {
	status int
	// passing means that the same request may succeed in a moment.
	passing bool
	error
}

func (r refusal) Unwrap() error { return r.error }

func refuse(status int, format string, args ...any) error {
	return refusal{status: status, error: fmt.Errorf(format, args...)}
}

func busy(cause error) error {
	return refusal{status: http.StatusServiceUnavailable, passing: true, error: cause}
}

// connectionMemory returns about what net/http holds for a request: its goroutine, its buffers and its headers.
func connectionMemory(r *http.Request) int {
	const fixed = 32 << 10
	return fixed + len(r.URL.RawQuery) + memory.HeaderBytes(r.Header)
}

func (s *Server) readParams(w http.ResponseWriter, r *http.Request, account *memory.Account) (params, error) {
	var p params
	err := account.Take(connectionMemory(r))
	if err != nil {
		return p, err
	}
	switch r.Method {
	case http.MethodGet:
		err = p.fromURL(r.URL.RawQuery)
	case http.MethodPost:
		err = s.readBody(w, r, account, &p)
	default:
		err = refuse(http.StatusMethodNotAllowed, "use GET or POST")
	}
	if err != nil {
		return p, err
	}
	return p, p.check("the request")
}

// check refuses parameters that no operation can be made of. What names their carrier.
func (p *params) check(what string) error {
	variables := bytes.TrimSpace(p.Variables)
	if len(variables) > 0 && variables[0] != '{' && string(variables) != "null" {
		return refuse(http.StatusBadRequest, "variables must be a JSON object")
	}
	if p.Query == "" && p.Extensions.PersistedQuery.Hash == "" && p.manifestID() == "" {
		return refuse(http.StatusBadRequest, "%s has no query", what)
	}
	return nil
}

func (p *params) manifestID() string { return string(cmp.Or(p.DocumentID, p.DocID, p.ID)) }

// resolve turns parameters into a request to the executor, still without claims.
func (s *Server) resolve(ctx context.Context, p params, header http.Header) (pipeline.Request, error) {
	query, err := s.queryOf(ctx, p)
	return pipeline.Request{
		Query: query, OperationName: p.OperationName, Variables: p.Variables, Strategy: p.Extensions.Strategy, Header: header,
	}, err
}

func (p *params) fromURL(raw string) error {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return refuse(http.StatusBadRequest, "the URL's parameters are malformed: %v", err)
	}
	p.Query, p.OperationName, p.Variables = values.Get("query"), values.Get("operationName"), []byte(values.Get("variables"))
	p.DocumentID, p.DocID, p.ID = optionalText(values.Get("documentId")), optionalText(values.Get("doc_id")), optionalText(values.Get("id"))
	if !utf8.ValidString(p.Query) || !utf8.Valid(p.Variables) {
		return refuse(http.StatusBadRequest, "the URL's parameters are not UTF-8")
	}
	if len(p.Variables) > 0 {
		if err := decodeJSON("variables", p.Variables, new(json.RawMessage)); err != nil {
			return err
		}
	}
	if extensions := values.Get("extensions"); extensions != "" {
		return decodeJSON("extensions", []byte(extensions), &p.Extensions)
	}
	return nil
}

func (s *Server) readBody(w http.ResponseWriter, r *http.Request, account *memory.Account, p *params) error {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // an error leaves it empty
	if mediaType != "application/json" && mediaType != "application/graphql" {
		return refuse(http.StatusUnsupportedMediaType, "the Content-Type must be application/json or application/graphql")
	}
	limit := s.options.MaxBodyBytes
	upload := account.StartTransfer(func() { cutOff(w) })
	defer upload.End()
	body, err := readAtMost(upload, r.Body, r.ContentLength, limit)
	encoding := strings.ToLower(r.Header.Get("Content-Encoding"))
	switch {
	case err != nil || encoding == "" || encoding == "identity":
	case encoding == "gzip":
		var unzipped io.Reader
		unzipped, err = gzip.NewReader(bytes.NewReader(body))
		if err == nil {
			body, err = readAtMost(upload, unzipped, -1, limit)
		}
	default:
		return refuse(http.StatusUnsupportedMediaType, "the Content-Encoding must be gzip, or absent")
	}
	if err == nil {
		body, err = textfile.Decode("body", body)
	}
	switch {
	case errors.As(err, &refusal{}) || memory.Refused(err):
		return err
	case errors.Is(err, os.ErrDeadlineExceeded):
		return refusal{status: http.StatusRequestTimeout, error: pipeline.Timeout(s.options.Timeout)}
	case err != nil:
		return refuse(http.StatusBadRequest, "cannot read the request: %v", err)
	case mediaType == "application/json":
		return decodeJSON("the body", body, p)
	}
	err = p.fromURL(r.URL.RawQuery)
	p.Query = string(body)
	return err
}

// cutOff makes the reads and writes that wait for a client fail. Behind a middleware that hides the connection it cannot.
func cutOff(w http.ResponseWriter) {
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now())
	_ = connection.SetWriteDeadline(time.Now())
}

func readAtMost(upload *memory.Transfer, r io.Reader, announced int64, limit int) ([]byte, error) {
	if announced <= int64(limit) {
		body, err := upload.ReadAll(r, limit+1)
		if err != nil || len(body) <= limit {
			return body, err
		}
	}
	return nil, refusal{status: http.StatusRequestEntityTooLarge, error: plan.Exceeded("the size of the body", limit, "max-body-bytes")}
}

func decodeJSON(what string, text []byte, into any) error {
	var wrongType *json.UnmarshalTypeError
	err := json.Unmarshal(text, into)
	switch {
	case errors.As(err, &wrongType) && wrongType.Field == "":
		return refuse(http.StatusBadRequest, "%s must be one JSON object, not a JSON %s", what, wrongType.Value)
	case wrongType != nil:
		return refuse(http.StatusBadRequest, "%s cannot be a JSON %s", wrongType.Field, wrongType.Value)
	case err != nil:
		return refuse(http.StatusBadRequest, "%s is not valid JSON: %v", what, err)
	}
	return nil
}
