package dev

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/example"
	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/schemafile"
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/executor"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/load"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// dataFile is a file to load once.
type dataFile struct {
	// name is as the user gave it, and key is the same from any folder.
	name, key, sum string
	*load.File
}

func (f dataFile) loadedIn(folder *localdb.Folder) bool {
	return slices.Contains(slices.Collect(maps.Values(folder.Loaded)), f.sum)
}

func (o Options) readFiles() (sources []gqlschema.Source, data []dataFile, err error) {
	add := func(name, key string, raw []byte) error {
		file, err := load.Parse(name, raw)
		sum := sha256.Sum256(raw)
		data = append(data, dataFile{name, key, hex.EncodeToString(sum[:]), file})
		return err
	}
	if len(o.Schema) > 0 {
		sources, err = schemafile.Sources(o.Schema)
	} else {
		sources = example.Sources()
	}
	if len(o.Schema)+len(o.Data) == 0 {
		err = add("the example", "example", example.Data)
	}
	for _, path := range o.Data {
		if err != nil {
			break
		}
		var raw []byte
		raw, err = os.ReadFile(path)
		if err == nil {
			key, _ := filepath.Abs(path) // the file was just read, so the folder exists
			err = add(path, key, raw)
		}
	}
	return sources, data, err
}

func (o Options) loadOnce(ctx context.Context, client *dgraph.Client, folder *localdb.Folder, data []dataFile) error {
	// The server starts later, so that it checks its pairs on the data as loaded.
	writer, err := executor.New(executor.Options{Addresses: o.Server.Addresses, Schema: o.Server.Schema, Inverse: "never", Limits: executor.Limits(load.Tuning().Limits)})
	if err != nil {
		return err
	}
	defer writer.Close()
	for _, file := range data {
		switch {
		case file.loadedIn(folder):
		case folder.Loaded[file.key] != "":
			fmt.Fprintf(o.Progress, "%s has changed since it was loaded. Loading it again would double its nodes; remove %s to start afresh.\n", file.name, o.dir())
		default:
			before, err := client.Schema(ctx)
			if err != nil {
				return err
			}
			if err := file.Load(ctx, client, pipeline.Of(writer), o.Progress); err != nil {
				return err
			}
			folder.Loaded[file.key] = file.sum
			if err := cmp.Or(folder.Save(), o.warnOfUnseen(ctx, client, file, before)); err != nil {
				return err
			}
		}
	}
	return nil
}

// warnOfUnseen names the data that Dgraph took without complaint, and that GraphQL will not show.
func (o Options) warnOfUnseen(ctx context.Context, client *dgraph.Client, file dataFile, before dql.Schema) error {
	after, err := client.Schema(ctx)
	var added []string
	for _, p := range after.Predicates {
		if !slices.ContainsFunc(before.Predicates, func(known dql.Predicate) bool { return known.Name == p.Name }) {
			added = append(added, p.Name)
		}
	}
	if len(added) > 0 {
		fmt.Fprintf(o.Progress, "warning: %s has predicates that the schema lacks, such as %s. A field is stored as Type.field, unless it has @dgraph(pred:).\n",
			file.name, strings.Join(added[:min(len(added), 5)], ", "))
	}
	if !file.HasTypes() {
		fmt.Fprintf(o.Progress, "warning: %s gives no node a dgraph.type, so queries will not find its nodes. "+
			`JSON such as {"Author": [{"name": "Ada"}]} needs none.`+"\n", file.name)
	}
	return err
}
