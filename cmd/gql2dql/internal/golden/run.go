package golden

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/schemafile"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Runner runs cases.
type Runner struct {
	// Schema is used for the cases that have no schema of their own. If it is nil, each uses the nearest schema.graphql at or above its folder.
	Schema *gqlschema.Schema
	// Strategy is the one to check. If it is empty, a case is checked under each that it has DQL for.
	Strategy          rewriter.Strategy
	AllowHiddenWrites bool
	Update            bool
	// Match picks cases by their path. It may be nil.
	Match *regexp.Regexp
	Out   io.Writer

	schemas map[string]*gqlschema.Schema
}

// Tally counts cases. NewErrors are those of the updated that now expect an error, and did not before.
type Tally struct{ Passed, Failed, Updated, NewErrors int }

// update is what became of a case's file.
type update struct {
	written bool
	// newError is the error that the case expects, if it expected none before.
	newError string
}

// Run runs the cases in the given files and folders.
func (r *Runner) Run(paths []string) (Tally, error) {
	var tally Tally
	for _, path := range paths {
		files := []string{path}
		info, err := os.Stat(path)
		if err == nil && info.IsDir() {
			files, err = schemafile.Find(path, Extension)
		}
		if err != nil {
			return tally, err
		}
		for _, file := range files {
			if r.Match != nil && !r.Match.MatchString(filepath.ToSlash(file)) {
				continue
			}
			updated, err := r.runFile(file)
			switch {
			case err != nil:
				tally.Failed++
				fmt.Fprintf(r.Out, "FAIL %s\n%s\n", file, report.Text(err, file))
			case updated.newError != "":
				tally.Updated++
				tally.NewErrors++
				fmt.Fprintf(r.Out, "updated %s\nWARNING: this case is now an error:\n%s", file, updated.newError)
			case updated.written:
				tally.Updated++
				fmt.Fprintln(r.Out, "updated", file)
			default:
				tally.Passed++
			}
		}
	}
	if tally == (Tally{}) {
		return tally, fmt.Errorf("no case matches --run %q", r.Match)
	}
	return tally, nil
}

func (r *Runner) runFile(path string) (update, error) {
	c, err := ReadCase(path)
	if err != nil {
		return update{}, err
	}
	schema, err := r.schemaOf(c)
	if err != nil {
		return update{}, err
	}
	request := c.Request()
	request.Claims, err = Claims(schema, request.Claims)
	if err != nil {
		return update{}, fmt.Errorf("%s: %w", claimsSection, err)
	}
	wantedError := c.WantsError()
	strategies := c.Strategies()
	if r.Strategy != "" {
		strategies = []rewriter.Strategy{r.Strategy}
	}
	var failures []error
	for _, strategy := range strategies {
		rw, err := rewriter.New(schema, rewriter.Options{Strategy: strategy, AllowHiddenWrites: r.AllowHiddenWrites})
		if err != nil {
			return update{}, err
		}
		section, got := outcome(rw, request, strategy)
		if failure := c.compare(section, got); failure != nil {
			failures = append(failures, failure)
			c.expect(section, got)
		}
	}
	if len(failures) == 0 || !r.Update {
		return update{}, errors.Join(failures...)
	}
	updated := update{written: true}
	if !wantedError {
		updated.newError = string(c.section(errorSection))
	}
	return updated, os.WriteFile(path, txtar.Format(c.archive), 0o600)
}

// outcome returns what a case gives, and the section that should hold it.
func outcome(rw *rewriter.Rewriter, request rewriter.Request, strategy rewriter.Strategy) (section, text string) {
	planned, err := rw.Rewrite(request)
	if err != nil {
		return errorSection, report.Text(err, querySection) + "\n"
	}
	return dqlSections[strategy], planned.String()
}

// compare checks an outcome. DQL must match in full, and an error need only contain the expected text.
func (c *Case) compare(section, got string) error {
	want := strings.TrimSpace(string(c.section(section)))
	switch {
	case section == errorSection && !c.WantsError():
		return fmt.Errorf("the operation was refused:\n%s", got)
	case section != errorSection && c.WantsError():
		return fmt.Errorf("wanted an error, and got:\n%s", got)
	case want == "":
		return fmt.Errorf("the case has no %s; --update writes it:\n%s", section, got)
	case want == strings.TrimSpace(got) || section == errorSection && strings.Contains(got, want):
		return nil
	}
	return errors.New(string(diff.Diff(section, []byte(want+"\n"), "got", []byte(got))))
}

func (r *Runner) schemaOf(c *Case) (*gqlschema.Schema, error) {
	if c.index(schemaSection) >= 0 {
		return gqlschema.Load(gqlschema.Source{Name: schemaSection, Text: string(c.section(schemaSection))})
	}
	if r.Schema != nil {
		return r.Schema, nil
	}
	path, err := NearestSchema(c.Path)
	if err == nil && r.schemas[path] == nil {
		if r.schemas == nil {
			r.schemas = map[string]*gqlschema.Schema{}
		}
		r.schemas[path], err = schemafile.Load([]string{path})
	}
	return r.schemas[path], err
}

// NearestSchema finds the schema.graphql in a case's folder, or the nearest above.
func NearestSchema(casePath string) (string, error) {
	dir, err := filepath.Abs(casePath)
	for err == nil && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
		if _, err := os.Stat(filepath.Join(dir, schemaSection)); err == nil {
			return filepath.Join(dir, schemaSection), nil
		}
	}
	return "", errors.Join(err, fmt.Errorf("no schema: put a %s in or above the case's folder or in the case, or pass --schema", schemaSection))
}
