package dql

import "strings"

// Upsert is a query, and a mutation that is made only if the query's variables have certain sizes.
type Upsert struct {
	Query       Query
	If          []Size
	Delete, Set Triples
}

// Size compares the number of nodes in a variable with Count.
type Size struct {
	Op    Op
	Of    Var
	Count int64
}

// Condition returns the mutation's @if, or nothing if it is always made.
func (u Upsert) Condition() string {
	var p printer
	for i, size := range u.If {
		p.when(i == 0, "@if(")
		p.when(i > 0, " AND ")
		p.word(string(size.Op))
		p.text("(len(" + escape(string(size.Of)) + "), " + Int(size.Count).text + ")")
	}
	p.when(len(u.If) > 0, ")")
	return p.String()
}

// String returns the request as Dgraph's HTTP endpoint takes it.
func (u Upsert) String() string {
	mutation := MutationText(u.Delete, u.Set)
	if len(u.Query.Blocks) == 0 {
		return mutation
	}
	var p printer
	p.text("upsert {\n")
	p.indented("query "+u.Query.String(), 1)
	p.indented(strings.TrimSpace("mutation "+u.Condition())+" "+mutation, 1)
	p.text("}\n")
	return p.String()
}
