package property

import (
	"slices"
	"strings"
)

// This file spells the app's schema for the product.

const appSigningKey = "a key for the app"

func (s *appSchema) String() string {
	var lines []string
	for _, t := range s.types {
		lines = append(lines, t.declaration())
	}
	if s.strict {
		lines = append(lines, "# gql2dql.Writes strict")
	}
	lines = append(lines, `# Dgraph.Authorization {"VerificationKey": "`+appSigningKey+`", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`)
	return strings.Join(lines, "\n") + "\n"
}

// rulesDirective spells a directive with those of the rules that are not nil.
func rulesDirective(name string, t *appType, rules map[string]*appRule) string {
	var args []string
	for action, r := range rules {
		if r != nil {
			args = append(args, action+": "+strings.ReplaceAll(r.text, "queryT", "query"+t.name))
		}
	}
	if args == nil {
		return ""
	}
	slices.Sort(args)
	return " @" + name + "(" + strings.Join(args, ", ") + ")"
}

func (t *appType) declaration() string {
	text := "type " + t.name
	switch {
	case t.isUnion:
		text = "union " + t.name + " ="
		for _, member := range t.members {
			text += " | " + member.name
		}
		return text
	case t.members != nil:
		text = "interface " + t.name
	case t.parent != nil:
		text += " implements " + t.parent.name
	}
	text += rulesDirective("auth", t, map[string]*appRule{"query": t.query, "add": t.add, "update": t.update, "delete": t.delete})
	text += rulesDirective("authAfter", t, map[string]*appRule{"update": t.after})
	if t.unique != nil {
		text += ` @unique(fields: ["` + strings.Join(t.unique, `", "`) + `"])`
	}
	if t.cannotBeAdded {
		text += " @generate(mutation: {add: false})"
	}
	text += " {\n"
	if t.parent == nil {
		text += "  id: ID!\n"
	}
	for _, f := range t.ownFields() {
		text += "  " + f.declaration() + "\n"
	}
	return text + "}"
}

func (f *appField) declaration() string {
	typ, directives := "String", " @search(by: [hash])"
	switch {
	case f.isPaired():
		typ, directives = f.target.name, " @hasInverse(field: "+f.inverse.name+")"
	case f.isReverse:
		typ, directives = f.target.name, ` @dgraph(pred: "~`+f.inverse.predicate()+`")`
	case f.target != nil:
		typ, directives = f.target.name, ` @dgraph(pred: "`+f.predicate()+`")`
	case f.isInt:
		typ, directives = "Int", " @search"
	case f.name == "key" && f.owner.members != nil:
		directives = " @id(interface: true)"
	case f.name == "key":
		directives = " @id"
	}
	if f.isList {
		typ = "[" + typ + "]"
	}
	if f.required {
		typ += "!"
	}
	directives += rulesDirective("fieldAuth", f.owner, map[string]*appRule{"query": f.query, "add": f.add, "update": f.update})
	if f.isPreset() {
		var args []string
		if f.presetAdd != "" {
			args = append(args, `add: "$`+f.presetAdd+`"`)
		}
		if f.presetUpdate != "" {
			args = append(args, `update: "$`+f.presetUpdate+`"`)
		}
		directives += " @preset(" + strings.Join(args, ", ") + ")"
	}
	if f.updateDefault != "" {
		directives += ` @default(update: {value: "` + f.updateDefault + `"})`
	}
	if f.cascades {
		directives += " @cascadeDelete"
	}
	if f.restricts {
		directives += " @restrictDelete"
	}
	return f.name + ": " + typ + directives
}
