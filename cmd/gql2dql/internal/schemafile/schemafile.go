// Package schemafile reads a schema from the files and folders that --schema names, and operations from those of --allow-operations.
package schemafile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/gqlschema"
)

// Sources reads schema files. A folder stands for the schema files in and below it, in name order.
func Sources(paths []string) ([]gqlschema.Source, error) {
	return readAll(paths, read, ".graphql", ".graphqls", ".gql")
}

// Operations reads files of operations, and manifests. A folder stands for the GraphQL files in and below it.
func Operations(paths []string) ([]gqlschema.Source, error) {
	asItIs := func(path string) (string, error) {
		text, err := os.ReadFile(path)
		return string(text), err
	}
	return readAll(paths, asItIs, ".graphql", ".gql")
}

func readAll(paths []string, read func(path string) (string, error), extensions ...string) ([]gqlschema.Source, error) {
	var files []string
	for _, path := range paths {
		if path == "" {
			return nil, errors.New("the path is empty")
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		found := []string{path}
		if info.IsDir() {
			found, err = Find(path, extensions...)
			if err != nil {
				return nil, err
			}
		}
		files = append(files, found...)
	}
	var sources []gqlschema.Source
	seen := map[string]bool{}
	for _, file := range files {
		if seen[filepath.Clean(file)] {
			continue
		}
		seen[filepath.Clean(file)] = true
		text, err := read(file)
		if err != nil {
			return nil, err
		}
		sources = append(sources, gqlschema.Source{Name: file, Text: text})
	}
	return sources, nil
}

// Load loads what [Sources] reads.
func Load(paths []string) (*gqlschema.Schema, error) {
	sources, err := Sources(paths)
	if err != nil {
		return nil, err
	}
	return gqlschema.Load(sources...)
}

// Find lists the files in and below a folder that have one of the extensions,
// and fails if there is none. It skips hidden ones, such as editors leave.
func Find(dir string, extensions ...string) ([]string, error) {
	var files []string
	// With a separator at its end, dir is followed even if it is a symbolic link.
	root := filepath.Clean(dir) + string(filepath.Separator)
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == root:
			return err
		case strings.HasPrefix(entry.Name(), ".") && entry.IsDir():
			return filepath.SkipDir
		case !strings.HasPrefix(entry.Name(), ".") && !entry.IsDir() && slices.Contains(extensions, strings.ToLower(filepath.Ext(path))):
			files = append(files, path)
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s: the folder has no %s file", dir, strings.Join(extensions, " or "))
	}
	return files, err
}
