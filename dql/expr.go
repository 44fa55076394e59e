package dql

import (
	"slices"
	"strconv"
	"strings"
)

// Pred names a predicate.
type Pred struct {
	Name    string
	Lang    string // language tags, such as "en" or "en:."
	Reverse bool   // ~Name
}

// String returns the key under which Dgraph reports the predicate when it has no alias.
func (p Pred) String() string {
	key := p.Name
	if p.Reverse {
		key = "~" + key
	}
	if p.Lang != "" {
		key += "@" + p.Lang
	}
	return key
}

// Var names a uid variable or a value variable.
type Var string

// Param names a query parameter, without its dollar sign.
type Param string

// Expr is a condition for @filter. A nil Expr is true.
type Expr interface{ printExpr(*printer) }

// Func is a function call. It is an [Expr], and may be the root of a [Block].
// The zero Func is no call at all.
type Func struct {
	name    string
	subject Source
	args    []Value
	asList  bool
}

// String returns the call as DQL.
func (f Func) String() string {
	var p printer
	f.printExpr(&p)
	return p.String()
}

// Op is a comparison.
type Op string

// The comparisons.
const (
	Eq Op = "eq"
	Lt Op = "lt"
	Le Op = "le"
	Gt Op = "gt"
	Ge Op = "ge"
)

// Type holds of the nodes of a DQL type.
func Type(name string) Func { return Func{name: "type", subject: Pred{Name: name}} }

// Has holds of the nodes that have a value for p.
func Has(p Pred) Func { return Func{name: "has", subject: p} }

// In holds of the nodes where p equals one of values.
func In(p Pred, values []Value) Func {
	if len(values) == 0 {
		return UIDs() // eq with no values is an error
	}
	if len(values) == 1 {
		return Compare(Eq, p, values[0])
	}
	// DQL takes no minus sign inside a list, but converts a string that has one.
	args := slices.Clone(values)
	for i, v := range args {
		if strings.HasPrefix(v.text, "-") {
			args[i].text = quote(v.text)
		}
	}
	return Func{name: "eq", subject: p, args: args, asList: true}
}

// Compare compares a [Pred], a [Var]'s value, a [Count] or a [Len] with one value.
func Compare(op Op, subject Source, v Value) Func {
	return Func{name: string(op), subject: subject, args: []Value{v}}
}

// Between holds where one value of p lies in the closed range.
func Between(p Pred, low, high Value) Func {
	return Func{name: "between", subject: p, args: []Value{low, high}}
}

// Search calls a text or geo function, such as anyofterms, regexp or near.
func Search(name string, p Pred, args ...Value) Func { return Func{name: name, subject: p, args: args} }

// SimilarTo finds the k nodes whose vector p is nearest to that in a [Param]
// or a [Var]. A zero ef leaves Dgraph's default, and a negative maxDistance is no limit.
func SimilarTo(p Pred, k int64, vector Source, ef int64, maxDistance float64) Func {
	args := []Value{Int(k), {text: sourceText(vector)}}
	if ef != 0 {
		args = append(args, Value{text: "ef: " + Int(ef).text})
	}
	if maxDistance >= 0 {
		args = append(args, Value{text: "distance_threshold: " + strconv.FormatFloat(maxDistance, 'f', -1, 64)})
	}
	return Func{name: "similar_to", subject: p, args: args}
}

// InVars holds of the nodes in any of the variables.
func InVars(vars ...Var) Func {
	f := Func{name: "uid", args: make([]Value, len(vars))}
	for i, v := range vars {
		f.args[i].text = escape(string(v))
	}
	return f
}

// LinksTo holds of the nodes from which p leads to a node in v. It cannot be the root of a block.
func LinksTo(p Pred, v Var) Func {
	return Func{name: "uid_in", subject: p, args: []Value{{text: InVars(v).String()}}}
}

// InParam holds of the nodes in a string parameter whose value is a [UIDList].
func InParam(p Param) Func { return Func{name: "uid", args: []Value{{text: sourceText(p)}}} }

// UIDs holds of the given nodes, whether they exist or not. With none it is false.
func UIDs(uids ...uint64) Func { return Func{name: "uid", args: uidValues(uids)} }

// UIDList returns the value of a parameter for [InParam].
func UIDList(uids []uint64) string { return list(uidValues(uids)) }

func uidValues(uids []uint64) []Value {
	values := make([]Value, len(uids))
	for i, uid := range uids {
		values[i].text = hex(uid)
	}
	return values
}

func hex(uid uint64) string { return "0x" + strconv.FormatUint(uid, 16) }

type junction struct {
	word  string
	terms []Expr
}

type negation struct{ term Expr }

// And holds where all of terms do.
func And(terms ...Expr) Expr {
	var last Expr
	kept := 0
	for _, term := range terms {
		if term != nil {
			last = term
			kept++
		}
	}
	if kept <= 1 {
		return last
	}
	return junction{" AND ", slices.DeleteFunc(slices.Clone(terms), func(term Expr) bool { return term == nil })}
}

// Or holds where any of terms does. A nil term is true, and so makes the result nil.
func Or(terms ...Expr) Expr {
	if slices.Contains(terms, nil) {
		return nil
	}
	switch len(terms) {
	case 0:
		return UIDs()
	case 1:
		return terms[0]
	}
	return junction{" OR ", terms}
}

// Not holds where term does not.
func Not(term Expr) Expr {
	if term == nil {
		return UIDs()
	}
	return negation{term}
}

func (f Func) printExpr(p *printer) {
	p.word(f.name)
	p.text("(")
	if f.subject != nil {
		f.subject.printSource(p)
		if len(f.args) > 0 {
			p.text(", ")
		}
	}
	if f.asList {
		p.list(f.args)
	} else {
		p.values(f.args)
	}
	p.text(")")
}

func (j junction) printExpr(p *printer) {
	for i, term := range j.terms {
		if i > 0 {
			p.text(j.word)
		}
		inner, compound := term.(junction)
		p.group(term, compound && inner.word != j.word)
	}
}

func (n negation) printExpr(p *printer) {
	p.text("NOT ")
	_, simple := n.term.(Func)
	p.group(n.term, !simple)
}
