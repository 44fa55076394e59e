package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

func (w *writer) preset(t *model.Type, action model.Action) *plan.Preset {
	i := slices.IndexFunc(w.Presets, func(p plan.Preset) bool { return p.Type == t && p.Action == action })
	if i < 0 {
		return nil
	}
	return &w.Presets[i]
}

// fillPresets gives a node what @preset takes from the caller's claims.
func (w *writer) fillPresets(d *draft, action model.Action) error {
	preset := w.preset(d.typ, action)
	if preset != nil && preset.Lacking != nil {
		f := preset.Lacking
		return forbid(d.origin, "%s is filled from the claim %s, which is missing, empty or not of its type", f, f.Presets[action])
	}
	if err := w.checkPresetKeys(d, preset); err != nil {
		return err
	}
	if preset == nil {
		return nil
	}
	if err := w.claimKeys(d, preset.Patch.Keys, d.origin); err != nil {
		return err
	}
	first := len(w.edits)
	err := w.fill(d, preset.Patch, nil)
	for _, e := range w.edits[first:] {
		if e.from == d.node {
			w.presetSlots[facts.Slot{Node: d.node, Pred: e.field.Pred}] = e.field
		}
	}
	return err
}

// checkPresetKeys stops the one way in which a caller can give a value to a field with @preset:
// a reference keeps such an @id, and the write may go on to store it.
func (w *writer) checkPresetKeys(d *draft, preset *plan.Preset) error {
	for _, key := range d.typ.Keys {
		if key.Presets == nil || !d.given[key.Name] {
			continue
		}
		for fact, drafts := range w.byKey {
			if fact.Pred != key.Pred.Name || !slices.Contains(drafts, d) {
				continue
			}
			isPreset := preset != nil && slices.ContainsFunc(preset.Patch.Keys, func(k plan.Key) bool { return k.Fact() == fact })
			isStored := slices.ContainsFunc(w.known.ByKey[fact], func(stored facts.Node) bool { return stored.Node == d.node })
			if !isPreset && !isStored {
				return presetByServer(d.origin, key)
			}
		}
	}
	return nil
}

func presetByServer(in *plan.Input, f *model.Field) error {
	return forbid(in, "%s has @preset, so only the server sets it", f)
}
