package schemafile

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/gql2dql/gql2dql/internal/data/textfile"
)

const maxUnzipped = 256 << 20

// read returns the SDL in a file, which may be gzipped, and may be the g01.gql_schema.gz of an export.
func read(path string) (string, error) {
	text, err := os.ReadFile(path)
	if err == nil && bytes.HasPrefix(text, []byte{0x1f, 0x8b}) {
		text, err = unzip(text)
		if err != nil {
			err = fmt.Errorf("%s: cannot unzip it: %w", path, err)
		}
	}
	if err == nil {
		text, err = textfile.Decode(path, text)
	}
	// An export is a JSON list, and no GraphQL schema starts with a bracket.
	if err != nil || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("[")) {
		return string(text), err
	}
	return exported(path, text)
}

func unzip(zipped []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(reader, maxUnzipped+1))
	if len(text) > maxUnzipped {
		return nil, fmt.Errorf("it holds more than %d bytes", maxUnzipped)
	}
	return text, err
}

// exported reads an export's list, which has an entry for each namespace.
func exported(path string, text []byte) (string, error) {
	var entries []struct {
		Namespace uint64
		Schema    string
	}
	if json.Unmarshal(text, &entries) != nil {
		return "", fmt.Errorf("%s: not a GraphQL schema; of an export's files, give g01.gql_schema.gz", path)
	}
	var sdl string
	var namespaces []string
	for _, entry := range entries {
		if strings.TrimSpace(entry.Schema) != "" {
			sdl, namespaces = entry.Schema, append(namespaces, fmt.Sprint(entry.Namespace))
		}
	}
	switch len(namespaces) {
	case 0:
		return "", fmt.Errorf("%s: the export holds no GraphQL schema, since none was posted to that database's /admin; give your schema file", path)
	case 1:
		text, err := textfile.Decode(path, []byte(sdl))
		return string(text), err
	}
	return "", fmt.Errorf("%s: the export holds the schemas of namespaces %s; export only the one that you need", path, strings.Join(namespaces, ", "))
}
