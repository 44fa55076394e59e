package server

import (
	"embed"
	"encoding/json"
	"io/fs"
	"net/http"
)

//go:embed explorer
var explorerFiles embed.FS

// Example is an operation that the explorer offers.
type Example struct {
	Name      string `json:"name"`
	Query     string `json:"query"`
	Variables string `json:"variables"`
}

func (s *Server) serveExplorer() {
	root, _ := fs.Sub(explorerFiles, "explorer") // the name is valid
	files := http.FileServerFS(root)
	page := func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'")
		files.ServeHTTP(w, r)
	}
	for _, path := range []string{"/{$}", "/explorer.js", "/explorer.css"} {
		s.HandleFunc("GET "+path, page)
	}
	s.HandleFunc("GET /explorer.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", plainJSON)
		_ = json.NewEncoder(w).Encode(struct { // a write fails only if the client has gone
			Debug    bool      `json:"debug"`
			Strategy string    `json:"strategy"`
			Examples []Example `json:"examples"`
		}{s.config.Debug, string(s.config.Strategy), append([]Example{}, s.config.Examples...)})
	})
}
