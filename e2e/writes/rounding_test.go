package writes

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
)

var stringOrNumber = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*`)

// rounding returns a proxy that prints floats with six decimals, as Dgraph did before v25.
func rounding() *proxy {
	return &proxy{onReply: func(reply []byte) []byte {
		return stringOrNumber.ReplaceAllFunc(reply, func(token []byte) []byte {
			number, err := strconv.ParseFloat(string(token), 64)
			if err != nil || !bytes.ContainsAny(token, ".e") {
				return token
			}
			return fmt.Appendf(nil, "%f", number)
		})
	}}
}

func TestNoRoundedFloatIsWrittenBack(t *testing.T) {
	reset(t, kitchen)
	old := rounding().serve(t, kitchen)
	for _, c := range []struct{ holds, remove, want, finds string }{
		{"1.2e-7, 1.23456789, 2.5", "2.5", "1.2e-7, 1.23456789", "lt(Recipe.weights, 1)"},
		{"1.2e-7, 1.25, 1.75", "1.25", "1.2e-7, 1.75", "ge(Recipe.weights, 1.5)"},
		{"1.23456789, 1.75", "1.23456789", "1.75", "ge(Recipe.weights, 1.5)"},
		{"-1.2e-7, 0, 2.5", "2.5", "-1.2e-7, 0", "lt(Recipe.weights, 1)"},
		// In these, the index needs a value that cannot be read.
		{holds: "1.2e-7, 0.5", remove: "0.5"},
		{holds: "0.9999999, 0.5", remove: "0.5"},
		{holds: "1.25, 1.2500001, 1.75", remove: "1.75"},
		{holds: "1.2e-7", remove: "1.3e-7"},
	} {
		e := setUp(t, kitchen, nil, addSoup("weights: ["+c.holds+"]"))
		update := updateSoup("remove: {weights: [" + c.remove + "]}")
		if c.want == "" {
			refused(t, old, update, "upgrade to Dgraph v25")
			e.Data(t, operation(update))
			continue
		}
		old.Data(t, operation(update))
		expect(t, e, "{ queryRecipe { weights } }", `{"queryRecipe": [{"weights": [`+strings.ReplaceAll(c.want, "e-7", "e-07")+`]}]}`)
		indexed(t, c.finds, true)
	}
}

func TestNoRoundedFacetIsWrittenBack(t *testing.T) {
	e := fresh(t, kitchen)
	db.Mutate(t, "", `_:r <dgraph.type> "Recipe" .
		_:r <Recipe.k> "soup" .
		_:r <Recipe.words> "chop onions" .
		_:r <Recipe.words> "chop leeks" (share=0.123456789) .
		_:r <title> "Suppe"@de (share=0.123456789) .`)
	old := rounding().serve(t, kitchen)
	for _, patch := range []string{`remove: {words: ["chop onions"]}`, `set: {titleFr: "soupe"}`} {
		refused(t, old, updateSoup(patch), "upgrade to Dgraph v25")
		e.Data(t, operation(updateSoup(patch)))
	}
	got := string(db.DQL(t, "{ q(func: type(Recipe)) { Recipe.words @facets title@de @facets } }"))
	if strings.Count(got, "0.123456789") != 2 {
		t.Errorf("a facet has changed: %s", got)
	}
}

func TestDoctorRepairsNoRoundedFloat(t *testing.T) {
	setUp(t, kitchen, nil, addSoup("weights: [1.2e-7, 0.5, 1.23456789, 2.9999999]"))
	client, err := dgraph.Open(dgraph.Config{Addresses: []string{rounding().listen(t)}})
	harness.Must(t, err)
	defer func() { _ = client.Close() }()
	repair := func() string {
		var out strings.Builder
		_, err := (&doctor.Checkup{Client: client, Schema: schema, Repair: true, Out: &out, Progress: io.Discard}).Run(t.Context())
		harness.Must(t, err)
		return out.String()
	}
	if report := repair(); report != "" {
		t.Errorf("a healthy index is reported: %s", report)
	}

	db.BuiltIn.Data(t, operation(updateSoup("remove: {weights: [0.5]}")))
	before := stored(t)
	harness.Contains(t, repair(), "Recipe.weights: the index has lost values of 1 node", "drop the index")
	if changed := changes(before.facts, stored(t).facts); changed != "" {
		t.Errorf("the repair changed values: %s", changed)
	}
}
