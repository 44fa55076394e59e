// Package explorer is the page on which people try queries and read their DQL.
package explorer

import (
	"embed"
	"encoding/json"
	"io/fs"
	"net/http"

	"github.com/gql2dql/gql2dql/internal/data/settings"
)

//go:embed page
var embedded embed.FS

// AddTo adds the page and its files to a mux. AuthHeader names the header for a token, which may change with the schema.
func AddTo(routes *http.ServeMux, config settings.Server, authHeader func() string) {
	root, _ := fs.Sub(embedded, "page") // the name is valid
	files := http.FileServerFS(root)
	page := func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'")
		files.ServeHTTP(w, r)
	}
	for _, path := range []string{"/{$}", "/explorer.js", "/explorer.css", "/explorer/{module}"} {
		routes.HandleFunc("GET "+path, page)
	}
	routes.HandleFunc("GET /explorer.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(struct { // a write fails only if the client has gone
			Debug      bool               `json:"debug"`
			Strategy   string             `json:"strategy"`
			AuthHeader string             `json:"authHeader"`
			Examples   []settings.Example `json:"examples"`
		}{config.Debug, config.Strategy, authHeader(), append([]settings.Example{}, config.Examples...)})
	})
}
