package harness

import (
	"context"
	"io"
	"os"

	"github.com/gql2dql/gql2dql/internal/load"
)

// Read returns a file's text.
func Read(t T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	Must(t, err)
	return string(text)
}

// LoadFile stores a file of RDF or JSON, as dev --data does.
func (db *DB) LoadFile(t T, path string) {
	t.Helper()
	file, err := load.Parse(path, []byte(Read(t, path)))
	Must(t, err)
	Must(t, file.Load(context.Background(), db.Client, io.Discard))
}
