package facts

import (
	"encoding/json"
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

// Vector returns the vector that a slot holds, once [Facts.AskVectors] has no question about it. It is nil if there is none.
func (f *Facts) Vector(s Slot) []float32 { return f.vectors[s] }

// AskVectors returns the question for the vectors of some slots, or nil if all are known.
func (f *Facts) AskVectors(slots []Slot) *Read {
	var preds []dql.Pred
	uids := map[dql.Pred][]uint64{}
	for _, s := range slots {
		if _, known := f.vectors[s]; known {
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
		blocks[i] = dql.Block{Func: dql.UIDs(uids[pred]...), Fields: fields}
	}
	return readRows("read the stored vectors, to write only those that change", blocks, func(block int, rows []Row) error {
		return f.learnVectors(preds[block], uids[preds[block]], rows)
	})
}

func (f *Facts) learnVectors(pred dql.Pred, uids []uint64, rows []Row) error {
	if f.vectors == nil {
		f.vectors = map[Slot][]float32{}
	}
	for _, uid := range uids {
		f.vectors[Slot{dql.Node{UID: uid}, pred}] = nil
	}
	for _, row := range rows {
		if row[valueKey] == nil {
			continue
		}
		var uid record.UID
		if err := json.Unmarshal(row["uid"], &uid); err != nil {
			return err
		}
		var vector []float32
		if err := json.Unmarshal(row[valueKey], &vector); err != nil {
			return fmt.Errorf("reading %s of %#x: %w", pred.Name, uint64(uid), err)
		}
		f.vectors[Slot{dql.Node{UID: uint64(uid)}, pred}] = vector
	}
	return nil
}
