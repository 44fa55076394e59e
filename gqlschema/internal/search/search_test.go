package search

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func TestKeysAndEnumsGetAnIndex(t *testing.T) {
	for _, c := range []struct {
		field model.Field
		want  string
	}{
		{model.Field{Scalar: model.String}, ""},
		{model.Field{Scalar: model.Enum}, "hash"},
		{model.Field{Scalar: model.Int64, Key: true}, "int64"},
		{model.Field{Scalar: model.String, Key: true, Search: []string{"term"}}, "term hash"},
		{model.Field{Scalar: model.String, Key: true, Search: []string{"exact"}}, "exact"},
	} {
		if got := strings.Join(Of(&c.field), " "); got != c.want {
			t.Errorf("%s searched by %q: got %q, want %q", c.field.Scalar, c.field.Search, got, c.want)
		}
	}
}
