package model

import "strings"

// Guard names a rule that a write tests on nodes that it learns of only as it runs.
type Guard struct {
	Type   *Type
	Action Action
	// Field is set for a rule of @fieldAuth, and is then a field of Type.
	Field *Field
}

// AfterWrite reports whether the rule is tested on the nodes as the write leaves them.
func (g Guard) AfterWrite() bool { return g.Action == Add || g.Action == AfterUpdate }

// String names the rule, as in "the update rule of Post".
func (g Guard) String() string {
	switch {
	case g.Field != nil:
		return "the " + string(g.Action) + " rule of " + g.Field.String()
	case g.Action == AfterUpdate:
		return "the rule that must hold of " + g.Type.Name + " after an update"
	}
	return "the " + string(g.Action) + " rule of " + g.Type.Name
}

// FieldGuard names the rule of a field.
func FieldGuard(f *Field, action Action) Guard { return Guard{f.Owner, action, f} }

// Constraint is one @unique, with the type that declares it.
type Constraint struct {
	Type  *Type
	Index int
}

// Fields returns the fields in which no two nodes may agree.
func (c Constraint) Fields() []*Field { return c.Type.Unique[c.Index] }

// String names the fields, as in "Line.purchase and product".
func (c Constraint) String() string {
	names := make([]string, len(c.Fields()))
	for i, f := range c.Fields() {
		names[i] = f.Name
	}
	return c.Type.Name + "." + strings.Join(names, " and ")
}
