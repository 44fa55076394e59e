package property

import (
	"fmt"
	"slices"
	"strings"
)

// The app is a small multi-tenant schema for the test of write rules. Each rule
// is written twice: as text for the product, and as a Go predicate for the model.

// appRule is a rule. The nil rule permits everything.
type appRule struct {
	// text has "queryT" where the name of the type belongs.
	text  string
	holds func(w *appWorld, c appCaller, n *record) bool
}

// appCaller holds the claims of a token.
type appCaller map[string]string

func (r *appRule) permits(w *appWorld, c appCaller, n *record) bool {
	return r == nil || r.holds(w, c, n)
}

// filterRule is a graph rule. It denies a caller who lacks its claim, if it has one.
func filterRule(claim, filter string, holds func(w *appWorld, claimed string, n *record) bool) *appRule {
	header := "query"
	if claim != "" {
		header = fmt.Sprintf("query($%s: String!)", claim)
	}
	return &appRule{
		text: fmt.Sprintf(`{rule: "%s { queryT(filter: %s) { id } }"}`, header, filter),
		holds: func(w *appWorld, c appCaller, n *record) bool {
			return (claim == "" || c[claim] != "") && holds(w, c[claim], n)
		},
	}
}

// claimAt holds if the claim is the value at the end of a path of single fields.
func claimAt(claim string, path ...string) *appRule {
	filter := "{eq: $" + claim + "}"
	for _, name := range slices.Backward(path) {
		filter = "{" + name + ": " + filter + "}"
	}
	return filterRule(claim, filter, func(w *appWorld, claimed string, n *record) bool {
		var reached any = n
		for _, name := range path {
			next, isNode := reached.(*record)
			if !isNode {
				return false
			}
			reached = w.value(next, name)
		}
		return reached == claimed
	})
}

func levelIsNot(level int) *appRule {
	filter := fmt.Sprintf("{not: {level: {eq: %d}}}", level)
	return filterRule("", filter, func(w *appWorld, _ string, n *record) bool { return w.value(n, "level") != level })
}

func lacksEdge(edge string) *appRule {
	return filterRule("", "{not: {"+edge+": {}}}", func(w *appWorld, _ string, n *record) bool { return w.value(n, edge) == nil })
}

// adminOr holds for an admin, and wherever one of the rules does.
func adminOr(rules ...*appRule) *appRule {
	texts := []string{`{rule: "{$ROLE: {eq: \"admin\"}}"}`}
	for _, r := range rules {
		texts = append(texts, r.text)
	}
	text := texts[0]
	if len(rules) > 0 {
		text = "{or: [" + strings.Join(texts, ", ") + "]}"
	}
	return &appRule{text, func(w *appWorld, c appCaller, n *record) bool {
		return c["ROLE"] == "admin" || slices.ContainsFunc(rules, func(r *appRule) bool { return r.holds(w, c, n) })
	}}
}

// appType is an object type, an interface or a union.
type appType struct {
	name string
	// members lists the object types of an interface or a union.
	members []*appType
	isUnion bool
	// parent is the interface that the type implements.
	parent *appType
	// fields includes the inherited ones.
	fields []*appField

	query, add, update, after, delete *appRule
	unique                            []string
	cannotBeAdded                     bool
}

type appField struct {
	name  string
	owner *appType
	// target is nil for a scalar, which is an Int if isInt and otherwise a String.
	target                  *appType
	isInt, isList, required bool
	inverse                 *appField
	// isReverse marks a "~" field, which is read from its inverse and is in no input.
	isReverse bool

	query, add, update *appRule
	// presetAdd and presetUpdate name claims.
	presetAdd, presetUpdate string
	updateDefault           string
	cascades, restricts     bool
}

func (t *appType) field(name string) *appField {
	for _, f := range t.fields {
		if f.name == name {
			return f
		}
	}
	return nil
}

// declarers lists the types whose rules a node of this type answers to.
func (t *appType) declarers() []*appType {
	if t.parent == nil {
		return []*appType{t}
	}
	return []*appType{t, t.parent}
}

func (t *appType) includes(other *appType) bool {
	return t == other || slices.Contains(t.members, other)
}

func (f *appField) isPreset() bool    { return f.presetAdd != "" || f.presetUpdate != "" }
func (f *appField) predicate() string { return f.owner.name + "." + f.name }

// isPaired reports whether the field is one side of a @hasInverse pair.
func (f *appField) isPaired() bool { return f.inverse != nil && !f.isReverse && !f.inverse.isReverse }

type appSchema struct {
	types  []*appType
	strict bool
}

// newAppSchema returns the app with those of its rules and directives for which keep says yes.
// The product takes shorter ways where there are fewer, and the stored predicates stay the same.
func newAppSchema(strict bool, keep func() bool) *appSchema {
	var (
		admin    = adminOr()
		ownOrg   = adminOr(claimAt("ORG", "org"))
		self     = claimAt("USER", "key")
		unlocked = levelIsNot(3)
		public   = levelIsNot(2)
		inOrg    = adminOr(claimAt("ORG", "project", "org"))
		byAuthor = claimAt("USER", "author", "key")

		member  = &appType{name: "Member", query: ownOrg, add: ownOrg, update: adminOr(self, unlocked), delete: admin}
		profile = &appType{name: "Profile", update: adminOr(self), delete: adminOr(self)}
		desk    = &appType{name: "Desk", query: ownOrg, update: adminOr(claimAt("USER", "holder", "key"), lacksEdge("holder")), after: unlocked, cannotBeAdded: true}
		project = &appType{name: "Project", query: ownOrg, add: ownOrg, update: ownOrg, delete: unlocked}
		club    = &appType{name: "Club", query: ownOrg, add: inOrg, update: adminOr(unlocked), unique: []string{"org", "name"}}
		item    = &appType{name: "Item", query: inOrg, add: inOrg, update: inOrg, after: adminOr(public), delete: inOrg}
		task    = &appType{name: "Task", parent: item, update: adminOr(unlocked), unique: []string{"project", "name"}}
		doc     = &appType{name: "Doc", parent: item, query: adminOr(public), update: adminOr(unlocked), after: inOrg, delete: adminOr(unlocked)}
		label   = &appType{name: "Label", query: ownOrg, add: unlocked}
		comment = &appType{name: "Comment", query: ownOrg, update: adminOr(byAuthor, public), delete: adminOr(byAuthor, unlocked)}
		pin     = &appType{name: "Pin", isUnion: true, members: []*appType{desk, doc, label}}
	)
	item.members = []*appType{task, doc}
	s := &appSchema{[]*appType{member, profile, desk, project, club, item, task, doc, label, comment, pin}, strict}

	declare := func(t *appType, f appField) *appField {
		f.owner = t
		for _, holder := range append([]*appType{t}, t.members...) {
			holder.fields = append(holder.fields, &f)
		}
		return &f
	}
	pair := func(a *appType, forth appField, b *appType, back appField) {
		forth.target, back.target = b, a
		f, g := declare(a, forth), declare(b, back)
		f.inverse, g.inverse = g, f
	}
	for _, t := range []*appType{member, profile, desk, project, club, item, label, comment} {
		declare(t, appField{name: "key", required: true})
		declare(t, appField{name: "org"})
		declare(t, appField{name: "level", isInt: true})
	}
	profile.field("key").presetAdd = "USER"
	club.field("key").update = admin
	member.field("org").presetAdd = "ORG"
	comment.field("org").presetAdd = "ORG"
	declare(member, appField{name: "name", add: admin, update: adminOr(self)})
	declare(member, appField{name: "score", isInt: true, query: adminOr(self, public)})
	declare(member, appField{name: "tags", isList: true, query: adminOr(public), update: unlocked})
	declare(member, appField{name: "pins", target: pin, isList: true})
	declare(project, appField{name: "name", required: true})
	declare(project, appField{name: "lead", target: member, query: public, add: unlocked, update: unlocked})
	declare(project, appField{name: "pin", target: pin})
	declare(club, appField{name: "name"})
	declare(club, appField{name: "state", updateDefault: "edited"})
	declare(item, appField{name: "stamp", presetUpdate: "STAMP"})
	declare(item, appField{name: "score", isInt: true, add: public, update: unlocked})
	declare(task, appField{name: "name"})
	declare(desk, appField{name: "stamp", presetUpdate: "STAMP"})
	declare(label, appField{name: "name", required: true})
	declare(label, appField{name: "editor", target: member, presetAdd: "USER", presetUpdate: "USER"})
	pair(member, appField{name: "desk", update: adminOr(self)}, desk, appField{name: "holder", query: adminOr(public), update: unlocked})
	pair(member, appField{name: "profile", cascades: true}, profile, appField{name: "member", required: true})
	pair(member, appField{name: "clubs", isList: true}, club, appField{name: "members", isList: true, query: public, add: unlocked, update: adminOr(unlocked)})
	pair(member, appField{name: "tasks", isList: true, update: adminOr(self), restricts: true}, task, appField{name: "assignee", query: adminOr(public), add: adminOr(unlocked)})
	pair(member, appField{name: "comments", isList: true}, comment, appField{name: "author", query: adminOr(byAuthor, levelIsNot(1)), presetAdd: "USER"})
	pair(project, appField{name: "items", isList: true, cascades: true}, item, appField{name: "project", required: true})
	pair(project, appField{name: "clubs", isList: true, update: unlocked}, club, appField{name: "project", required: true})
	pair(item, appField{name: "comments", isList: true, cascades: true}, comment, appField{name: "about"})
	pair(comment, appField{name: "replies", isList: true, cascades: true}, comment, appField{name: "parent"})
	pair(label, appField{name: "docs", isList: true, isReverse: true, restricts: true}, doc, appField{name: "label", required: true})
	s.thinOut(keep)
	return s
}

func (s *appSchema) thinOut(keep func() bool) {
	dropRules := func(rules ...**appRule) {
		for _, r := range rules {
			if !keep() {
				*r = nil
			}
		}
	}
	for _, t := range s.types {
		dropRules(&t.query, &t.add, &t.update, &t.after, &t.delete)
		if !keep() {
			t.unique = nil
		}
		for _, f := range t.ownFields() {
			dropRules(&f.query, &f.add, &f.update)
			if !keep() {
				f.presetAdd, f.presetUpdate, f.updateDefault = "", "", ""
			}
			if !keep() {
				f.cascades, f.restricts = false, false
			}
		}
	}
}

func (t *appType) ownFields() []*appField {
	return slices.DeleteFunc(slices.Clone(t.fields), func(f *appField) bool { return f.owner != t })
}

func (s *appSchema) objectTypes() []*appType {
	return slices.DeleteFunc(slices.Clone(s.types), func(t *appType) bool { return t.members != nil })
}
