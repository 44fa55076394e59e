package rules

import (
	"maps"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// parseFieldRules reads each @fieldAuth. Interfaces come first, since their objects inherit the rules.
func (r *reader) parseFieldRules() {
	for _, kind := range []ast.DefinitionKind{ast.Interface, ast.Object} {
		for _, t := range r.Model.Types {
			if t.Kind != kind {
				continue
			}
			for _, f := range t.Fields {
				r.parseFieldAuth(f)
			}
		}
	}
}

func (r *reader) parseFieldAuth(f *model.Field) {
	f.Rules = maps.Clone(f.Declarer.ByName[f.Name].Rules)
	d := r.Written(f).ForName("fieldAuth")
	if d == nil {
		return
	}
	r.Model.HasRules = true
	if f.Rules == nil {
		f.Rules = map[model.Action]*model.Rule{}
	}
	for _, arg := range d.Arguments {
		action := model.Action(arg.Name)
		rule := r.parseRule(site{f.Owner, "@fieldAuth on " + f.String()}, arg.Value)
		if inherited := f.Rules[action]; inherited != nil {
			rule = &model.Rule{And: []*model.Rule{inherited, rule}}
		}
		f.Rules[action] = rule
		r.Model.HidesFields = r.Model.HidesFields || action == model.Read
	}
}
