// Package explorer is the page on which people try queries and read their DQL.
package explorer

import (
	"embed"
	"io/fs"
	"net/http"
)

//go:embed page
var embedded embed.FS

// AddTo adds the page and its files to a mux. The page reads its settings from /explorer.json.
func AddTo(routes *http.ServeMux) {
	root, _ := fs.Sub(embedded, "page") // the name is valid
	files := http.FileServerFS(root)
	page := func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'")
		files.ServeHTTP(w, r)
	}
	for _, path := range []string{"/{$}", "/explorer.js", "/explorer.css", "/explorer/{module}"} {
		routes.HandleFunc("GET "+path, page)
	}
}
