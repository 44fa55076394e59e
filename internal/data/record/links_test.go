package record

import (
	"encoding/json"
	"reflect"
	"testing"
)

func TestLinkedNodesReadsListsAndSingleTargets(t *testing.T) {
	const text = `[{"uid":"0x1","to":[{"uid":"0xa"}, {"uid":"0xffffffffffffffff"}]},{"uid":"0x2"},{"uid":"0x3","to":{"uid":"0x1"}}]`
	var got LinkedNodes
	err := json.Unmarshal([]byte(text), &got)
	if want := (LinkedNodes{{1, []UID{10, 1<<64 - 1}}, {2, nil}, {3, []UID{1}}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, bad := range []string{`[{"uid":"0xg"}]`, `[{"to":{"uid":"0x2"},"uid":"0x1"}]`} {
		if json.Unmarshal([]byte(bad), &got) == nil {
			t.Errorf("%s was read as %v", bad, got)
		}
	}
}
