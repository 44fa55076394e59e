package facts

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Stored returns the JSON of what a slot holds, once [Facts.AskStored] has no question about it. It is nil if there is nothing.
func (f *Facts) Stored(s Slot) json.RawMessage { return f.stored[s] }

// AskStored returns the question for the values of some slots, or nil if all are known. Title says why they are wanted.
func (f *Facts) AskStored(title string, slots []Slot) *Read {
	var preds []dql.Pred
	uids := map[dql.Pred][]uint64{}
	for _, s := range slots {
		if _, known := f.stored[s]; known {
			continue
		}
		if uids[s.Pred] == nil {
			preds = append(preds, s.Pred)
		}
		uids[s.Pred] = append(uids[s.Pred], s.Node.UID)
	}
	if len(preds) == 0 {
		return nil
	}
	blocks := make([]dql.Block, len(preds))
	for i, pred := range preds {
		fields := []dql.Field{{Source: dql.UID{}}, {Alias: valueKey, Source: pred}}
		blocks[i] = dql.Block{Func: sortedUIDs(uids[pred]), Fields: fields}
	}
	if slices.ContainsFunc(preds, func(pred dql.Pred) bool { return f.Predicates[pred.Name].Type == "float" }) {
		blocks = append(blocks, RoundingProbe())
	}
	return readRows(title, blocks, func(block int, rows []Row) error {
		if block == len(preds) {
			f.RoundsFloats = Rounds(rows)
			return nil
		}
		return f.learnStored(preds[block], uids[preds[block]], rows)
	})
}

func (f *Facts) learnStored(pred dql.Pred, uids []uint64, rows []Row) error {
	if f.stored == nil {
		f.stored = map[Slot]json.RawMessage{}
	}
	for _, uid := range uids {
		f.stored[Slot{dql.Node{UID: uid}, pred}] = nil
	}
	for _, row := range rows {
		var uid record.UID
		if err := json.Unmarshal(row["uid"], &uid); err != nil {
			return err
		}
		f.stored[Slot{dql.Node{UID: uint64(uid)}, pred}] = row[valueKey]
	}
	return nil
}

// Scalars reads the JSON of a field's stored value, or list of values. A geometry or a vector keeps its JSON
// as its text. An edge must have been read with its targets' types, and gives the IDs of those that exist.
func Scalars(field *model.Field, text json.RawMessage) ([]scalar.Value, error) {
	switch {
	case text == nil:
		return nil, nil
	case field.Target != nil:
		return targetIDs(text)
	case field.Embedding || field.Scalar.Geo():
		return []scalar.Value{{Kind: field.Scalar, Text: string(text)}}, nil
	}
	items := []json.RawMessage{text}
	if text[0] == '[' {
		items = nil
		if err := json.Unmarshal(text, &items); err != nil {
			return nil, err
		}
	}
	values := make([]scalar.Value, len(items))
	for i, item := range items {
		unquoted := string(item)
		_ = json.Unmarshal(item, &unquoted) // What is no string stays as it is.
		value, err := scalar.Parse(field.Scalar, unquoted)
		if err != nil {
			// The value is left out, since the caller may not be allowed to see it.
			return nil, fmt.Errorf("a stored value of %s is not of its type", field)
		}
		values[i] = value
	}
	return values, nil
}

func targetIDs(text json.RawMessage) ([]scalar.Value, error) {
	var targets record.Nodes
	err := json.Unmarshal(text, &targets)
	var ids []scalar.Value
	for _, target := range targets {
		if len(target.Types) > 0 {
			ids = append(ids, scalar.Value{Kind: model.ID, Text: fmt.Sprintf("%#x", uint64(target.UID))})
		}
	}
	return ids, err
}
