package load

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

var (
	// setWrapper is the "{ set {" and "} }" around the triples of a mutation.
	setWrapper = regexp.MustCompile(`(?s)^((?:\s|#[^\n]*)*)\{(\s*)set(\s*)\{(.*)\}\s*\}\s*$`)
	rdfToken   = regexp.MustCompile(`"(?:[^"\\]|\\.)*"(?:\^\^<[^>]*>|@[\w-]+)?|<[^>]*>|_:[^\s<"]*[^\s<".]|#.*|\((?:"(?:[^"\\]|\\.)*"|[^)])*\)|\S`)
)

func rdfRecords(text []byte) []record {
	text = setWrapper.ReplaceAll(text, []byte("$1$2$3$4"))
	var records []record
	for i, line := range bytes.Split(text, []byte("\n")) {
		line = bytes.TrimSpace(line)
		if len(line) > 0 && line[0] != '#' {
			records = append(records, record{line: i + 1, text: line})
		}
	}
	return records
}

// rdfMutation renames the subjects and objects, and leaves all else for Dgraph to judge.
func rdfMutation(records []record, rename func(string) string) (*api.Mutation, error) {
	var quads []byte
	for _, r := range records {
		place := 0
		quads = append(quads, rdfToken.ReplaceAllFunc(r.text, func(token []byte) []byte {
			place++
			if token[0] == '.' {
				// Dgraph reads one triple from a line, and silently drops the rest.
				place = 0
				return []byte(".\n")
			}
			if place != 1 && place != 3 || len(token) < 3 || token[0] != '<' && token[0] != '_' {
				return token
			}
			name := rename(string(bytes.Trim(token, "<>")))
			if name[0] == '_' {
				return []byte(name + " ")
			}
			return []byte("<" + name + ">")
		})...)
		quads = append(quads, '\n')
	}
	return &api.Mutation{SetNquads: quads}, nil
}

// triples calls tell with each triple of a line. A value keeps its escapes, and ends at its first quote.
func triples(r record, tell func(fact)) {
	var triple []string
	for _, token := range rdfToken.FindAll(r.text, -1) {
		if token[0] == '.' {
			triple = triple[:0]
			continue
		}
		triple = append(triple, string(token))
		if len(triple) != 3 {
			continue
		}
		f := fact{slot{strings.Trim(triple[0], "<>"), strings.Trim(triple[1], "<>")}, strings.Trim(triple[2], "<>"), true, r.line}
		if object := triple[2]; object[0] != '<' && object[0] != '_' {
			f.object, _, _ = strings.Cut(object[1:], `"`)
			f.isLink = false
		}
		tell(f)
	}
}

func rdfScan(r *record, g *graph) {
	triples(*r, func(f fact) {
		g.describe(f.from)
		switch {
		case f.isLink:
			g.link(f.from, f.predicate, f.object, f.line)
		case f.predicate == model.TypePred.Name:
			g.describe(f.from, f.object)
		}
	})
}

func rdfFacts(_ *File, record record, r *review) error {
	triples(record, r.take)
	return nil
}

func rdfSize(r record) int {
	count := 0
	triples(r, func(fact) { count++ })
	return count
}

func rdfLink(l link) []byte { return fmt.Appendf(nil, "<%s> <%s> <%s> .", l.from, l.predicate, l.to) }
