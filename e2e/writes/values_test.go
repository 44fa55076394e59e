package writes

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestAnyTextIsStoredAsGiven(t *testing.T) {
	e := fresh(t, office)
	for _, text := range []string{
		`"`, `\`, `\n`, "a\nb\r\t", "\x00\x1f\x7f", "*", " padded ", "_:blank", "uid(v)", "val(v)", "$uids", "/a/", "[1]", "0x1", "null",
		`" . <0x1> * * . #`, `"@en`, `"^^<xs:int>`, "é\u2028\ufeff😀\U000e0001",
	} {
		quoted, err := json.Marshal(text)
		harness.Must(t, err)
		variables := fmt.Sprintf(`{"t": %s}`, quoted)
		expect(t, e, `mutation($t: String!) { addText(input: [{k: $t, body: $t, bodyDe: $t, lines: [$t, "x"]}]) { text { k body bodyDe lines } } }`,
			fmt.Sprintf(`{"addText": {"text": [{"k": %s, "body": %[1]s, "bodyDe": %[1]s, "lines": [%[1]s, "x"]}]}}`, quoted), variables)
		harness.Contains(t, e.Ask(t, `mutation($t: String!) { addText(input: [{k: $t}]) { numUids } }`, variables).Messages(), "already exists")
		expect(t, e, `mutation($t: String!) { updateText(input: {filter: {k: {eq: $t}}, remove: {bodyDe: $t, lines: [$t]}}) { text { body bodyDe lines } } }`,
			fmt.Sprintf(`{"updateText": {"text": [{"body": %s, "bodyDe": null, "lines": ["x"]}]}}`, quoted), variables)
	}
	refused(t, e, `updateText(input: {filter: {}, remove: {lines: ["_STAR_ALL"]}}) { numUids }`, "wildcard")
}

func TestDefaultNow(t *testing.T) {
	e := fresh(t, office)
	var reply struct {
		Added, Updated struct {
			Stamp [1]struct{ Made, Changed time.Time }
		}
	}
	start := time.Now().Truncate(time.Second)
	harness.Must(t, json.Unmarshal(e.Data(t, `mutation {
		added: addStamp(input: [{k: "s"}]) { stamp { made changed } }
		updated: updateStamp(input: {filter: {}, set: {k: "t"}}) { stamp { made changed } } }`), &reply))
	added, updated := reply.Added.Stamp[0], reply.Updated.Stamp[0]
	if added.Made.Before(start) || !added.Changed.IsZero() || !updated.Made.Equal(added.Made) || updated.Changed.Before(added.Made) || updated.Changed.After(time.Now()) {
		t.Errorf("from %v on, the add gave %+v and the update %+v", start, added, updated)
	}
}
