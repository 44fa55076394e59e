package server

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/executor"
)

const mebibyte = 1 << 20

func eventually(t *testing.T, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !ready(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

// listen puts a server on a port, and returns a function that sends text on a new connection and leaves that open.
func listen(t *testing.T, s *Server) func(text string) net.Conn {
	listening := httptest.NewServer(s)
	t.Cleanup(listening.Close)
	return func(text string) net.Conn {
		conn, err := net.Dial("tcp", listening.Listener.Addr().String())
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		_, err = io.WriteString(conn, text)
		must(t, err)
		return conn
	}
}

func upload(announced int, body string) string {
	return fmt.Sprintf("POST /graphql HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/graphql\r\nContent-Length: %d\r\n\r\n%s", announced, body)
}

// oneNote is an Alpha with one note of that many bytes.
func oneNote(bytes int) *stub {
	reply := `{"queryNote":[{"uid":"0x1","Note.text":"` + strings.Repeat("x", bytes) + `"}]}`
	return &stub{answer: func(context.Context, *api.Request) (string, error) { return reply, nil }}
}

func TestSlowUploadsTakeNobodysPlace(t *testing.T) {
	s := start(t, nil, func(o *Options) { o.MaxInFlight = 2 })
	open := listen(t, s)
	var slow net.Conn
	for range 8 {
		before := s.pipeline.Memory().Taken()
		slow = open(upload(len(typename), typename[:1]))
		eventually(t, "the upload to begin", func() bool { return s.pipeline.Memory().Taken() > before+16<<10 })
	}
	want(t, post(s, typename), http.StatusOK, typenameData)

	// With memory to spare, a slow client is served too.
	_, err := io.WriteString(slow, typename[1:])
	must(t, err)
	status := make([]byte, len("HTTP/1.1 200"))
	_, err = io.ReadFull(slow, status)
	must(t, err)
	if string(status) != "HTTP/1.1 200" {
		t.Errorf("the slow upload got %s", status)
	}
}

func TestSlowUploadsGiveUpTheirMemory(t *testing.T) {
	t.Parallel()
	s := start(t, nil, func(o *Options) { o.MaxMemoryBytes = 16 * mebibyte })
	slow := listen(t, s)(upload(8*mebibyte, strings.Repeat(" ", 5*mebibyte)))
	eventually(t, "the upload", func() bool { return s.pipeline.Memory().Taken() > 8*mebibyte })
	eventually(t, "room", func() bool { return post(s, typename+strings.Repeat(" ", 3*mebibyte/2)).Code == http.StatusOK })
	// This returns only when the server has closed the connection.
	_, _ = io.Copy(io.Discard, slow)
}

func TestSlowReadersGiveUpTheirPlaceAndTheirMemory(t *testing.T) {
	t.Parallel()
	s := start(t, oneNote(24*mebibyte), func(o *Options) { o.MaxInFlight, o.MaxMemoryBytes = 1, 96*mebibyte })
	slow := listen(t, s)(upload(len(notes), notes))
	_, err := slow.Read(make([]byte, 1))
	must(t, err)
	want(t, post(s, typename), http.StatusOK, typenameData)
	eventually(t, "room", func() bool { return post(s, notes).Body.Len() > 24*mebibyte })
	if read, _ := io.Copy(io.Discard, slow); read >= 24*mebibyte {
		t.Errorf("the slow reader got all %d bytes", read)
	}
}

func TestRequestsShareTheMemory(t *testing.T) {
	s := start(t, oneNote(2*mebibyte), func(o *Options) { o.MaxMemoryBytes = 16 * mebibyte })
	asJSON := func(result executor.Result) string { return fmt.Sprint(result.Errors, result.Errors[0].Extensions) }
	for _, held := range []int{13 * mebibyte, 10 * mebibyte} { // Dgraph's reply does not fit, and then ours does not.
		other := s.pipeline.Memory().Open()
		must(t, other.Take(held))
		want(t, post(s, notes), http.StatusOK, "(--max-memory-bytes)", `"code":"SERVER_BUSY"`)
		if got := asJSON(s.executor.Execute(t.Context(), executor.Request{Query: notes})); !strings.Contains(got, "SERVER_BUSY") {
			t.Errorf("the executor gave %s", got)
		}
		refused := post(s, typename+strings.Repeat(" ", 3*mebibyte/2))
		want(t, refused, http.StatusServiceUnavailable, `"code":"SERVER_BUSY"`)
		wantHeader(t, refused, "Retry-After", "1")
		want(t, post(s, typename), http.StatusOK, typenameData)
		other.Close()
	}
	want(t, post(s, notes), http.StatusOK, `"text":"xxx`)
	want(t, post(s, typename+strings.Repeat(" ", 7*mebibyte)), http.StatusRequestEntityTooLarge, "(--max-memory-bytes)")
	want(t, get(s, "/metrics"), http.StatusOK, "gql2dql_request_memory_bytes 0\n")
}
