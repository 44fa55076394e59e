package server

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/textfile"
)

// params are the parameters of a GraphQL request.
type params struct {
	Query         string          `json:"query"`
	OperationName string          `json:"operationName"`
	Variables     json.RawMessage `json:"variables"`
	Extensions    struct {
		PersistedQuery struct {
			Hash string `json:"sha256Hash"`
		} `json:"persistedQuery"`
		// Strategy overrides --strategy, with --debug only.
		Strategy string `json:"strategy"`
	} `json:"extensions"`
}

// refusal is an error that ends a request before its operation is read.
type refusal struct {
	status int
	error
}

func (r refusal) Unwrap() error { return r.error }

func refuse(status int, format string, args ...any) error {
	return refusal{status, fmt.Errorf(format, args...)}
}

func (s *Server) readParams(r *http.Request) (params, error) {
	var p params
	var err error
	switch r.Method {
	case http.MethodGet:
		err = p.fromURL(r.URL.RawQuery)
	case http.MethodPost:
		err = s.readBody(r, &p)
	default:
		err = refuse(http.StatusMethodNotAllowed, "use GET or POST")
	}
	if v := bytes.TrimSpace(p.Variables); err == nil && len(v) > 0 && v[0] != '{' && string(v) != "null" {
		err = refuse(http.StatusBadRequest, "variables must be a JSON object")
	}
	if err == nil && p.Query == "" && p.Extensions.PersistedQuery.Hash == "" {
		err = refuse(http.StatusBadRequest, "the request has no query")
	}
	return p, err
}

func (p *params) fromURL(raw string) error {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return refuse(http.StatusBadRequest, "the URL's parameters are malformed: %v", err)
	}
	p.Query, p.OperationName, p.Variables = values.Get("query"), values.Get("operationName"), []byte(values.Get("variables"))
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

func (s *Server) readBody(r *http.Request, p *params) error {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // an error leaves it empty
	if mediaType != "application/json" && mediaType != "application/graphql" {
		return refuse(http.StatusUnsupportedMediaType, "the Content-Type must be application/json or application/graphql")
	}
	limit := s.config.MaxBodyBytes
	body, err := readAtMost(r.Body, r.ContentLength, limit)
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); {
	case err != nil || encoding == "" || encoding == "identity":
	case encoding == "gzip":
		var unzipped io.Reader
		if unzipped, err = gzip.NewReader(bytes.NewReader(body)); err == nil {
			body, err = readAtMost(unzipped, -1, limit)
		}
	default:
		return refuse(http.StatusUnsupportedMediaType, "the Content-Encoding must be gzip, or absent")
	}
	if err == nil {
		body, err = textfile.Decode("body", body)
	}
	switch {
	case errors.As(err, &refusal{}):
		return err
	case errors.Is(err, os.ErrDeadlineExceeded):
		return refusal{http.StatusRequestTimeout, timeout(s.config.Timeout)}
	case err != nil:
		return refuse(http.StatusBadRequest, "cannot read the request: %v", err)
	case mediaType == "application/json":
		return decodeJSON("the body", body, p)
	}
	err = p.fromURL(r.URL.RawQuery)
	p.Query = string(body)
	return err
}

func readAtMost(r io.Reader, announced int64, limit int) ([]byte, error) {
	var body bytes.Buffer
	if announced <= int64(limit) {
		body.Grow(int(min(max(announced, 0), 64<<10)) + bytes.MinRead)
		if _, err := body.ReadFrom(io.LimitReader(r, int64(limit)+1)); err != nil || body.Len() <= limit {
			return body.Bytes(), err
		}
	}
	return nil, refusal{http.StatusRequestEntityTooLarge, plan.Exceeded("the size of the body", limit, "max-body-bytes")}
}

func decodeJSON(what string, text []byte, into any) error {
	var wrongType *json.UnmarshalTypeError
	switch err := json.Unmarshal(text, into); {
	case errors.As(err, &wrongType) && wrongType.Field == "":
		return refuse(http.StatusBadRequest, "%s must be one JSON object, not a JSON %s", what, wrongType.Value)
	case wrongType != nil:
		return refuse(http.StatusBadRequest, "%s cannot be a JSON %s", wrongType.Field, wrongType.Value)
	case err != nil:
		return refuse(http.StatusBadRequest, "%s is not valid JSON: %v", what, err)
	}
	return nil
}

// A client whose operation is too long to keep, or has been dropped, just sends it again.
const (
	maxPersisted     = 1024
	maxPersistedText = 64 << 10
)

// errNotPersisted has the words that Apollo's clients look for.
var errNotPersisted = errors.New("PersistedQueryNotFound")

// resolvePersisted fills in, or remembers, the operation that a hash stands for.
func (s *Server) resolvePersisted(ctx context.Context, p *params) error {
	hash := strings.ToLower(p.Extensions.PersistedQuery.Hash)
	if hash == "" {
		return nil
	}
	if p.Query == "" {
		var known bool
		if p.Query, known = s.persisted.Get(hash); known {
			return nil
		}
		if p.Query = s.client.PersistedQuery(ctx, hash); p.Query == "" {
			return errNotPersisted
		}
	}
	if sum := sha256.Sum256([]byte(p.Query)); hex.EncodeToString(sum[:]) != hash {
		return errors.New("provided sha does not match query")
	}
	if len(p.Query) <= maxPersistedText {
		s.persisted.Add(hash, p.Query)
	}
	return nil
}
