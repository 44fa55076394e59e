package cursor

import (
	"errors"
	"reflect"
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

var (
	kinds    = []model.Scalar{model.String, model.Float, model.Int64, model.String}
	position = Position{UID: 0x2a, Keys: []scalar.Value{{Kind: model.String}, scalar.OfFloat(-2e30), {}, {Kind: model.String, Text: "Été"}}}
)

func TestACursorOfFormatOneStillReads(t *testing.T) {
	const kept = "AQAAAAcqAQctMmUrMzAABsOJdMOpPWGz6g"
	if made := string(Append(nil, 7, position)); made != kept {
		t.Errorf("the cursor is now %s", made)
	}
	if got, err := Parse(kept, 7, kinds); err != nil || !reflect.DeepEqual(got, position) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := Parse(kept, 8, kinds); !errors.Is(err, errOtherOrder) {
		t.Errorf("under another order: %v", err)
	}
}

func TestADamagedCursorIsRefused(t *testing.T) {
	text := string(Append(nil, 7, position))
	for i := range text {
		for _, damaged := range []string{text[:i], text[i+1:], text[:i] + string(text[i]^1) + text[i+1:]} {
			if _, err := Parse(damaged, 7, kinds); !errors.Is(err, errMadeUp) {
				t.Errorf("%q: %v", damaged, err)
			}
		}
	}
	for _, fewer := range [][]model.Scalar{kinds[:3], append(kinds[:4:4], model.Int), {model.Int, model.Int, model.Int, model.Int}} {
		if _, err := Parse(text, 7, fewer); !errors.Is(err, errMadeUp) {
			t.Errorf("as %v: %v", fewer, err)
		}
	}
}
