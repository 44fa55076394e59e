package record

import (
	"encoding/json"
	"reflect"
	"testing"
)

func TestNodesInEveryForm(t *testing.T) {
	for text, want := range map[string]Nodes{
		`[]`:                                   {},
		`{"uid":"0x1"}`:                        {{UID: 1}},
		`[{"uid":"0x1"},{"uid":"0xff"}]`:       {{UID: 1}, {UID: 255}},
		`[{"uid":"0x1"}, {"uid": "0x2"} ]`:     {{UID: 1}, {UID: 2}},
		`[{"uid":"0x1"} ,{"uid":"0x2"}]`:       {{UID: 1}, {UID: 2}},
		`[{"uid":"0x1"},{"key":3}]`:            {{UID: 1}, {Key: json.RawMessage("3")}},
		`[{"uid":"0x1","to":{"uid":"0x2"}}]`:   {{UID: 1, To: Nodes{{UID: 2}}}},
		`[{"uid":"0x1","to":[{"uid":"0x2"}]}]`: {{UID: 1, To: Nodes{{UID: 2}}}},
	} {
		var got Nodes
		if err := json.Unmarshal([]byte(text), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	if err := json.Unmarshal([]byte(`[{"uid":"one"}]`), new(Nodes)); err == nil {
		t.Error("a uid that is no number is taken")
	}
}
