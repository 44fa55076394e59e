package writes

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
)

func checkUp(t *testing.T, repair bool, wantFindings int) string {
	t.Helper()
	var out strings.Builder
	findings, err := (&doctor.Checkup{Client: db.Client, Schema: schema, Repair: repair, Out: &out, Progress: io.Discard}).Run(context.Background())
	harness.Must(t, err)
	if findings != wantFindings {
		t.Fatalf("%d findings, want %d:\n%s", findings, wantFindings, &out)
	}
	return out.String()
}

func TestDoctorMendsWhatAnIndexHasLost(t *testing.T) {
	e := fresh(t, kitchen)
	// Values without tokens, and odd ones, are no damage. The soup comes after more than a page of others.
	odd := `["", "!", "the", "of the", "a", "é", "😀 ", "กข", "東京", "a-b c/d", "x\ny\\", "` + strings.Repeat("long text ", 30) + `"]`
	e.Data(t, operation(`addRecipe(input: [{k: "odd", words: `+odd+`, stems: `+odd+`, parts: `+odd+`, grams: `+odd+`, weights: [-0.5, 0.5, -1.5, 1e300, -1e300, 1e19],
		years: ["0001", "2023-12-31T23:00:00-05:00", "9999"], title: "!", titleDe: "", titleFr: "l'été"}]) { numUids }
		more: addRecipe(input: `+each(1100, `{k: "r$", words: ["chop $"], weights: [1.$]}`)+`) { numUids }`))
	var lists, removed []string
	for _, c := range sharing {
		lists, removed = append(lists, fmt.Sprintf("%s: [%s, %s]", c.field, c.goes, c.stays)), append(removed, fmt.Sprintf("%s: [%s]", c.field, c.goes))
	}
	e.Data(t, operation(addSoup(strings.Join(lists, ", ")+`, titleDe: "hot pot", titleFr: "hot pot"`)))
	checkUp(t, false, 0)

	db.BuiltIn.Data(t, operation(updateSoup(`set: {titleFr: "froid"}, remove: {`+strings.Join(removed, ", ")+`}`)))
	before, report := stored(t), checkUp(t, false, len(sharing)+1)
	for _, c := range sharing {
		harness.Contains(t, report, "Recipe."+c.field+": the index has lost values of 1 node")
	}
	harness.Contains(t, report, "title: the index has lost", `is not found by allofterms(Recipe.words, "chop")`, "doctor --repair")

	harness.Contains(t, checkUp(t, true, 0), "Recipe.words: indexed the values of 1 node again")
	checkUp(t, false, 0)
	if changed := changes(before.facts, stored(t).facts); changed != "" {
		t.Errorf("the repair changed values: %s", changed)
	}
	expect(t, db.BuiltIn, `{ queryRecipe(filter: {words: {allofterms: "chop leeks"}, titleDe: {eq: "hot pot"}, stems: {anyoftext: "boil"}}) { k } }`, `{"queryRecipe": [{"k": "soup"}]}`)
}

func TestDoctorFindsAValueThatHasLostEveryToken(t *testing.T) {
	setUp(t, kitchen, nil, addSoup(`words: ["Chop", "chop"], stems: ["boiled", "boiling", "the eggs"]`))
	db.BuiltIn.Data(t, operation(updateSoup(`remove: {words: ["Chop"], stems: ["boiled"]}`)))
	harness.Contains(t, checkUp(t, false, 2), `allofterms(Recipe.words, "chop")`, `alloftext(Recipe.stems, "boiling")`)
}

func TestDoctorNamesAKeyWithNoConflict(t *testing.T) {
	reset(t, kitchen)
	alter(t, "Cook.k: string @index(hash) @upsert @noconflict .")
	harness.Contains(t, checkUp(t, false, 1), "Cook.k is an @id but has @noconflict")
}
