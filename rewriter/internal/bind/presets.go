package bind

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// bindPresets turns the claims that a type's @presets name into a patch, as if the caller had written it.
func (w *writer) bindPresets(t *model.Type, action model.Action) {
	if !w.Plan.Extended || !w.firstTime(reach{what: "preset " + string(action), typ: t}) {
		return
	}
	preset := plan.Preset{Type: t, Action: action, Patch: &plan.Input{Type: t, Preset: true}}
	takesClaims := false
	for _, f := range t.Fields {
		text := f.Presets[action]
		if text == "" || text == model.Now {
			continue
		}
		takesClaims = true
		if !w.presetField(preset.Patch, f, strings.TrimPrefix(text, "$")) {
			preset.Lacking = f
		}
	}
	if !takesClaims {
		return
	}
	w.Plan.Presets = append(w.Plan.Presets, preset)
	for _, link := range preset.Patch.Links {
		w.mayGive(link.Field)
		w.mayName(link.Targets[0], true)
	}
}

// presetField adds one field to a patch, and reports false if its claim is missing or not of its type.
// An empty claim counts as missing, or all the callers who lack a tenant would share one.
func (w *writer) presetField(patch *plan.Input, f *model.Field, claim string) bool {
	holder, valued := patch, f
	// For an edge, the claim is the @id of the target.
	if f.Target != nil {
		holder, valued = &plan.Input{Type: f.Target, Preset: true}, f.Target.Keys[0]
	}
	wanted := &ast.VariableDefinition{Variable: claim, Type: ast.NamedType(valued.Def.Type.Name(), nil)}
	vars, complete := input.CoerceClaims(w.schema.API, &ast.OperationDefinition{VariableDefinitions: ast.VariableDefinitionList{wanted}}, w.claims)
	if !complete || vars[claim].Kind != input.Scalar || vars[claim].Scalar.String() == "" {
		return false
	}
	w.claimsRead = append(w.claimsRead, claim)
	w.assignment(holder, valued, *vars[claim])
	if f.Target != nil {
		patch.Links = append(patch.Links, plan.Link{Field: f, Targets: []*plan.Input{holder}})
	}
	return true
}
