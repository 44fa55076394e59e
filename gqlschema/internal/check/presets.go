package check

import (
	"maps"
	"regexp"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// presetValue matches "$now", or the name of a claim as a claim rule may write it.
var presetValue = regexp.MustCompile(`^\$[^\s$]+$`)

// readPresets reads the @preset d, which may be nil, that f's own type writes on it.
func (c *checker) readPresets(f *model.Field, d *ast.Directive) {
	f.Presets = f.Declarer.ByName[f.Name].Presets
	if d != nil {
		c.readPreset(f, d)
	}
	if f.Presets == nil {
		return
	}
	for _, other := range f.Owner.Fields {
		if other != f && other.Pred == f.Pred {
			c.Errorf(other.Def.Position, "field %s shares its predicate with %s, so a caller could get round that field's @preset", other, f)
		}
	}
	_, presetOnAdd := f.Presets[model.Add]
	_, defaultOnAdd := f.Defaults[model.Add]
	canBeAdded := f.Owner.Kind == ast.Object && !f.Owner.NoAdd
	if canBeAdded && f.Def.Type.NonNull && !presetOnAdd && !defaultOnAdd {
		c.Errorf(f.Def.Position, "field %s is required, and @preset takes it out of the inputs, so it needs @preset(add:) or @default(add:)", f)
	}
}

func (c *checker) readPreset(f *model.Field, d *ast.Directive) {
	switch {
	case !f.Stored() || f.List || f.Scalar.Geo() || f.SeveralLanguages():
		c.Errorf(d.Position, "field %s: @preset needs one scalar, enum or edge that can be written, and not an ID, a list or a geometry", f)
		return
	case f.Target != nil && len(f.Target.Keys) != 1:
		c.Errorf(d.Position, "field %s: @preset finds the target by its @id, so %s needs exactly one", f, f.Target.Name)
		return
	}
	presets := map[model.Action]string{}
	for _, arg := range d.Arguments {
		action, v := model.Action(arg.Name), arg.Value
		_, defaulted := f.Defaults[action]
		switch {
		case v.Kind != ast.StringValue && v.Kind != ast.BlockValue || !presetValue.MatchString(v.Raw):
			c.Errorf(v.Position, `field %s: @preset takes "$now" or a claim such as "$USER", not %s; for a fixed value use @default`, f, v)
		case v.Raw == model.Now && f.Scalar != model.DateTime:
			c.Errorf(v.Position, `field %s: the @preset "$now" needs a DateTime, not %s`, f, f.Def.Type.Name())
		case defaulted:
			c.Errorf(v.Position, "field %s cannot have both @preset(%s:) and @default(%[2]s:)", f, action)
		}
		presets[action] = v.Raw
	}
	// The interface's own inputs would still have the field.
	if f.Declarer != f.Owner && !maps.Equal(presets, f.Presets) {
		c.Errorf(d.Position, "field %s comes from interface %s, so its @preset must stand there", f, f.Declarer.Name)
		return
	}
	if len(presets) > 0 {
		f.Presets = presets
	}
}

// claimLike leaves out text such as "$5", which is more likely a price.
var claimLike = regexp.MustCompile(`^\$[A-Za-z_][^\s$]*$`)

// warnOfClaimInDefault warns of a @default that was probably meant to read the token.
func (c *checker) warnOfClaimInDefault(f *model.Field, action model.Action, v *ast.Value) {
	if v.Raw != model.Now && claimLike.MatchString(v.Raw) {
		c.Warnf(v.Position, "field %s: @default stores the text %q as it is; to store that claim, use @preset(%s: %[2]q)", f, v.Raw, action)
	}
}
