package dev

import (
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/load"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/rewriter"
)

// prepare checks the files that are still to be loaded. Those that have been may no longer fit the schema.
func (o Options) prepare(sources []gqlschema.Source, folder *localdb.Folder, data []dataFile) error {
	data = slices.DeleteFunc(slices.Clone(data), func(file dataFile) bool { return file.loadedIn(folder) || folder.Loaded[file.key] != "" })
	if len(data) == 0 {
		return nil
	}
	// Data files get a schema of their own, in which every type has its mutations, and every field its input.
	schema, err := gqlschema.Load(unrestricted(sources)...)
	if err != nil {
		// A mutation that @generate left out may have the name of one of the user's.
		schema, err = gqlschema.Load(sources...)
		if err != nil {
			return err
		}
	}
	options := rewriter.Options{Strategy: rewriter.Cascade}
	plan.Tune(&options, load.Tuning())
	rw, err := rewriter.New(schema, options)
	if err != nil {
		return err
	}
	for _, file := range data {
		if err := file.Prepare(model.Of(schema), func(query string, variables []byte) (*plan.Plan, error) {
			planned, err := rw.Rewrite(rewriter.Request{Query: query, Variables: variables})
			if err != nil {
				return nil, err
			}
			return plan.Of(planned), nil
		}); err != nil {
			return err
		}
		for _, warning := range file.Warnings {
			fmt.Fprintln(o.Progress, "warning:", warning)
		}
	}
	return nil
}

// unrestricted blanks out each @generate(...) and @preset(...).
func unrestricted(sources []gqlschema.Source) []gqlschema.Source {
	sources = slices.Clone(sources)
	for i, source := range sources {
		text, from := []rune(source.Text), -1
		var previous lexer.Token
		for lex := lexer.New(&ast.Source{Input: source.Text}); ; {
			token, err := lex.ReadToken()
			if err != nil || token.Kind == lexer.EOF {
				break
			}
			switch {
			case previous.Kind == lexer.At && (token.Value == "generate" || token.Value == "preset"):
				from = previous.Pos.Start
			case from >= 0 && (previous.Value == "generate" || previous.Value == "preset") && token.Kind != lexer.ParenL:
				from = -1
			case from >= 0 && token.Kind == lexer.ParenR:
				copy(text[from:], slices.Repeat([]rune{' '}, token.Pos.End-from))
				from = -1
			}
			previous = token
		}
		sources[i].Text = string(text)
	}
	return sources
}
