package facts

import (
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func TestTuplesAreComparedByTheirMeaning(t *testing.T) {
	fields := []*model.Field{{Scalar: model.DateTime}, {Scalar: model.Float}, {Target: &model.Type{}}}
	tuples := Tuples{}
	err := ReadTuples("", fields, []uint64{1, 2, 3, 4, 5}, tuples).Learn([]byte(`{"tuples": [
		{"uid": "0x1", "dgraph.type": ["T"], "v0": "2030-01-01T12:00:00+02:00", "v1": 0, "v2": {"uid": "0x9", "dgraph.type": ["U"]}},
		{"uid": "0x2", "dgraph.type": ["T"], "v0": "2030-01-01T10:00:00Z", "v1": -0, "v2": {"uid": "0x9", "dgraph.type": ["U"]}},
		{"uid": "0x3", "dgraph.type": ["T"], "v0": "2030-01-01T10:00:00Z", "v1": 0, "v2": {"uid": "0xa", "dgraph.type": ["U"]}},
		{"uid": "0x4", "dgraph.type": ["T"], "v0": "2030-01-01T10:00:00Z", "v1": 0, "v2": {"uid": "0xb"}},
		{"uid": "0x5"}]}`))
	if err != nil {
		t.Fatal(err)
	}
	if tuples[1].Key() != tuples[2].Key() || tuples[2].Key() == tuples[3].Key() {
		t.Errorf("only the first two should agree: %s, %s and %s", tuples[1].Key(), tuples[2].Key(), tuples[3].Key())
	}
	if tuple, exists := tuples[4]; !exists || tuple != nil {
		t.Errorf("a link to a deleted node is no value, but the tuple is %v", tuple)
	}
	if _, exists := tuples[5]; exists {
		t.Error("a deleted node has a tuple")
	}
}
