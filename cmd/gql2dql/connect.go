package main

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gql2dql/gql2dql/internal/data/textfile"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// dgraphFlags say how to reach Dgraph.
type dgraphFlags struct {
	dgraph.Config
	useTLS                  bool
	ca, cert, key, name     string
	passwordFile, tokenFile string
}

func addDgraphFlags(cmd *cobra.Command) *dgraphFlags {
	d, flags := &dgraphFlags{}, cmd.Flags()
	flags.StringSliceVar(&d.Addresses, "dgraph", nil, "gRPC `addresses` of the Alphas, as host:9080[,...] (required)")
	cobra.CheckErr(cmd.MarkFlagRequired("dgraph"))
	flags.BoolVar(&d.useTLS, "dgraph-tls", false, "use TLS to Dgraph; the other --dgraph-tls flags imply it")
	flags.StringVar(&d.ca, "dgraph-tls-ca", "", "PEM `file` of the CA that signed Dgraph's certificate (default: the system's)")
	flags.StringVar(&d.cert, "dgraph-tls-cert", "", "PEM `file` of the client certificate, for mutual TLS")
	flags.StringVar(&d.key, "dgraph-tls-key", "", "PEM `file` of that certificate's key")
	flags.StringVar(&d.name, "dgraph-tls-server-name", "", "`name` in Dgraph's certificate, if it is not the host")
	flags.StringVar(&d.User, "dgraph-user", "", "`user` to log in as, where Dgraph has ACLs")
	flags.StringVar(&d.Password, "dgraph-password", "", "that user's `password`; prefer the file or the environment")
	flags.StringVar(&d.passwordFile, "dgraph-password-file", "", "`file` that holds the password")
	flags.Uint64Var(&d.Namespace, "dgraph-namespace", 0, "`namespace` to log in to")
	flags.StringVar(&d.AuthToken, "dgraph-auth-token", "", "the `token` of Dgraph's --security flag; prefer the file or the environment")
	flags.StringVar(&d.tokenFile, "dgraph-auth-token-file", "", "`file` that holds the token")
	cmd.MarkFlagsRequiredTogether("dgraph-tls-cert", "dgraph-tls-key")
	cmd.MarkFlagsMutuallyExclusive("dgraph-password", "dgraph-password-file")
	cmd.MarkFlagsMutuallyExclusive("dgraph-auth-token", "dgraph-auth-token-file")
	return d
}

// complete checks the flags, and reads the files that they name.
func (d *dgraphFlags) complete() error {
	err := errors.Join(readSecret(d.passwordFile, &d.Password), readSecret(d.tokenFile, &d.AuthToken))
	if err == nil && d.User == "" && (d.Password != "" || d.Namespace != 0) {
		err = errors.New("a Dgraph password or namespace needs --dgraph-user")
	}
	if err == nil && d.User != "" && d.Password == "" {
		err = errors.New("--dgraph-user needs --dgraph-password or --dgraph-password-file")
	}
	if err == nil && (d.useTLS || d.ca+d.cert+d.name != "") {
		d.TLS, err = tlsConfig(d.ca, d.cert, d.key, d.name)
	}
	return err
}

func readSecret(path string, secret *string) error {
	if path == "" {
		return nil
	}
	text, err := textfile.Read(path)
	*secret = strings.TrimRight(string(text), "\n")
	if err == nil && *secret == "" {
		return fmt.Errorf("%s is empty, and should hold a secret", path)
	}
	return err
}

func tlsConfig(ca, cert, key, serverName string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: serverName}
	if cert != "" {
		certPEM, certErr := textfile.Read(cert)
		keyPEM, keyErr := textfile.Read(key)
		if err := cmp.Or(certErr, keyErr); err != nil {
			return nil, err
		}
		pair, err := tls.X509KeyPair(certPEM, keyPEM)
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w", cert, key, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	if ca != "" {
		pem, err := textfile.Read(ca)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate", ca)
		}
	}
	return config, nil
}
