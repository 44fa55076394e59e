package api

import "testing"

func TestAnIdentifierNamedAmongKeepsItsArgument(t *testing.T) {
	queries := loaded(t, `type A { among: String! @id  v: [Float!] @embedding @search(by: ["hnsw"]) }`).API.Query.Fields
	for query, want := range map[string]string{"querySimilarAById": "String!", "querySimilarAByEmbedding": "AFilter"} {
		got := ""
		for _, arg := range queries.ForName(query).Arguments {
			if arg.Name == "among" {
				got += arg.Type.String()
			}
		}
		if got != want {
			t.Errorf("%s takes among as %s, want %s", query, got, want)
		}
	}
}
