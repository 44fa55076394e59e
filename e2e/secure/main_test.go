// Package secure tests serve and apply against Dgraphs that are locked with TLS, a token and ACLs.
package secure

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const (
	schema = "type Note { text: String! @id }\n"
	// serverName is all that the servers' certificate holds, so a client must be told of it.
	serverName = "alpha.test"
	authToken  = "t0ken-of-the-cluster"
)

var (
	// gql2dql runs in a folder that holds the schema, the certificates and the secrets.
	gql2dql harness.Command
	// trusting knows the CA, and trusted has a client certificate too.
	trusting, trusted *tls.Config
)

func TestMain(m *testing.M) {
	harness.SkipPackageIfShort(m)
	var p harness.Process
	gql2dql.Binary = harness.Build(&p)
	gql2dql.Dir = harness.TempDir(&p)
	save(&p, "schema.graphql", schema)
	// As an editor on Windows saves it.
	save(&p, "token", "\ufeff"+authToken+"\r\n")
	ca := issue(&p, "ca", nil)
	issue(&p, "server", &ca)
	issue(&p, "stranger", nil)
	trusting = &tls.Config{RootCAs: x509.NewCertPool(), ServerName: serverName}
	trusting.RootCAs.AddCert(ca.Leaf)
	trusted = trusting.Clone()
	trusted.Certificates = []tls.Certificate{issue(&p, "client", &ca)}
	p.Exit(m.Run())
}

func path(name string) string { return filepath.Join(gql2dql.Dir, name) }

func save(t harness.T, name, text string) {
	t.Helper()
	harness.Must(t, os.WriteFile(path(name), []byte(text), 0o600))
}

// issue writes name.crt and name.key. Without a signer, the certificate is a CA's own.
func issue(t harness.T, name string, signer *tls.Certificate) tls.Certificate {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	harness.Must(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, DNSNames: []string{serverName},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		IsCA: signer == nil, BasicConstraintsValid: true,
	}
	if signer == nil {
		signer = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, signer.Leaf, key.Public(), signer.PrivateKey)
	harness.Must(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	harness.Must(t, err)
	save(t, name+".crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER})))
	save(t, name+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})))
	pair, err := tls.LoadX509KeyPair(path(name+".crt"), path(name+".key"))
	harness.Must(t, err)
	return pair
}

// alphaTLS is the value of an Alpha's --tls.
func alphaTLS(clientAuth string) string {
	return "ca-cert=" + path("ca.crt") + "; server-cert=" + path("server.crt") + "; server-key=" + path("server.key") + "; client-auth-type=" + clientAuth
}

func overTLS(e harness.Endpoint, config *tls.Config) harness.Endpoint {
	e.URL = strings.Replace(e.URL, "http:", "https:", 1)
	e.Client = &http.Client{Transport: &http.Transport{TLSClientConfig: config.Clone(), ForceAttemptHTTP2: true, DisableKeepAlives: true}}
	return e
}

// line returns the arguments of a command on db.
func line(command string, db *harness.DB, flags ...string) []string {
	return append([]string{command, "--schema", "schema.graphql", "--dgraph", db.Alphas[0].GRPC}, strings.Fields(strings.Join(flags, " "))...)
}

// wantWriteAndRead stores a note, and wants it to be the only one.
func wantWriteAndRead(t *testing.T, e harness.Endpoint, text string) {
	t.Helper()
	e.AwaitReady(t)
	e.Data(t, `mutation ($text: String!) {addNote(input: {text: $text}) {numUids}}`, `{"text": "`+text+`"}`)
	if got, want := string(e.Data(t, `{queryNote {text}}`)), `{"queryNote":[{"text":"`+text+`"}]}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func wantHidden(t *testing.T, text string, secrets ...string) {
	t.Helper()
	for _, secret := range secrets {
		if strings.Contains(text, secret) {
			t.Errorf("%q shows in:\n%s", secret, text)
		}
	}
}
