package server

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/gql2dql/gql2dql/rewriter"
)

// explorerSettings tells the explorer's page how this server is set up. The page asks
// every few seconds, so the answer must not cost a request to Dgraph.
func (s *Server) explorerSettings(w http.ResponseWriter, _ *http.Request) {
	settings := struct {
		Debug      bool              `json:"debug"`
		Strategy   rewriter.Strategy `json:"strategy"`
		AuthHeader string            `json:"authHeader"`
		Examples   []Example         `json:"examples"`
		// The page reads the API again when SchemaLoaded changes.
		SchemaLoaded time.Time `json:"schemaLoaded,omitzero"`
		SchemaFault  string    `json:"schemaFault,omitempty"`
	}{Debug: s.options.Debug, Strategy: s.options.Strategy, Examples: append([]Example{}, s.options.Examples...)}

	loaded, fault := s.pipeline.SchemaState()
	settings.SchemaLoaded = loaded.UTC()
	switch {
	case fault != nil && s.options.Debug:
		settings.SchemaFault = fault.Error()
	case fault != nil:
		// The fault may quote the schema, with its rules and its key, and anyone can ask for this.
		settings.SchemaFault = "The server's log says why."
	}
	if current, err := s.pipeline.Current(); err == nil && current.Model().Authorization != nil {
		settings.AuthHeader = current.Model().Authorization.Header
	}
	w.Header().Set("Content-Type", plainJSON)
	_ = json.NewEncoder(w).Encode(settings) // A write fails only if the client has gone.
}
