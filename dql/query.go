package dql

// Query is one DQL request.
type Query struct {
	Params []ParamDecl
	Blocks []Block
}

// ParamDecl declares a parameter. Type is a DQL type, such as "string".
type ParamDecl struct {
	Name    Param
	Type    string
	Default Value // the zero Value is no default
}

// Block is a top-level block. Without a name it is a var block, and without a
// root function it aggregates variables.
type Block struct {
	Name   string
	Var    Var
	Func   Func
	Page   Page
	Filter Expr
	// Cascade drops the nodes that lack any field. CascadeOn takes its place, and works as [Field.Cascade] does.
	Cascade   bool
	CascadeOn []Pred
	GroupBy   []Field
	// Recurse follows the block's edges again from the nodes that they lead to, until no new link is left.
	Recurse bool
	Fields  []Field
}

// Field is one entry of a block, or of an edge inside it.
type Field struct {
	Alias  string
	Var    Var
	Source Source
	Page   Page
	Filter Expr
	// Cascade drops the nodes that lack one of these predicates, at each level where it is read.
	Cascade []Pred
	// Facet, if it is set, asks for the facet of that name on an edge.
	Facet  string
	Fields []Field
}

// Page sorts and cuts a list of nodes. Its zero fields are not printed.
type Page struct {
	Order         []Order
	First, Offset int64
	After         uint64
}

// Order is one sort key.
type Order struct {
	By   Source // a Pred or a Var
	Desc bool
}

// Source is what a [Field] reads: a [Pred], a [Var]'s value, [UID], [Count],
// [Aggregate], [CheckPassword], [AsFloat], [Difference] or [Distance].
type Source interface{ printSource(*printer) }

// UID reads a node's id.
type UID struct{}

// Count counts the values of a predicate, or with [UID] the block's nodes.
type Count struct {
	Of     Source
	Filter Expr
	Facet  string // as in [Field]
}

// Aggregate applies "min", "max", "sum" or "avg" to a variable, or under
// @groupby to a predicate.
type Aggregate struct {
	Func string
	Of   Source
}

// CheckPassword reports whether a password predicate matches Password.
type CheckPassword struct {
	Pred     Pred
	Password Value
}

// Distance measures from a vector variable to a [Param] or a [Var]. Metric is
// "cosine" or "dotproduct"; anything else is euclidean.
type Distance struct {
	Metric string
	From   Var
	To     Source
}

// Len is the number of nodes in a variable. Only [Compare] takes it, in a filter.
type Len struct{ Of Var }

// Constant is a float that Dgraph only repeats.
type Constant float64

// AsFloat converts the numbers in a value variable to floats.
type AsFloat struct{ Of Var }

// Difference subtracts one value variable from another.
type Difference struct{ From, Take Var }

// String returns the query as indented text that ends in a newline.
func (q Query) String() string { return q.print(printer{}) }

// StringWithin is [Query.String], but gives up as soon as the text would be longer than most bytes.
func (q Query) StringWithin(most int) (text string, fits bool) {
	if most <= 0 {
		return "", false
	}
	defer func() {
		if cause := recover(); cause != nil && cause != (tooLong{}) {
			panic(cause)
		}
	}()
	return q.print(printer{most: most}), true
}

func (q Query) print(p printer) string {
	p.Grow(512)
	for i, param := range q.Params {
		p.separate(i, "query q(")
		param.Name.printSource(&p)
		p.text(": ")
		p.word(param.Type)
		if param.Default.text != "" {
			p.text(" = " + param.Default.text)
		}
	}
	p.when(len(q.Params) > 0, ") ")
	p.text("{\n")
	for i := range q.Blocks {
		p.block(&q.Blocks[i])
	}
	p.text("}\n")
	return p.String()
}

func (p *printer) block(b *Block) {
	p.indent(1)
	p.binding(b.Var)
	if b.Name == "" {
		p.text("var")
	} else {
		p.name(b.Name)
	}
	p.text("(")
	if b.Func.name != "" {
		p.text("func: ")
		b.Func.printExpr(p)
		p.page(b.Page, ", ")
	}
	p.text(")")
	p.filter(b.Filter)
	p.cascade(b.CascadeOn)
	p.when(b.Cascade && len(b.CascadeOn) == 0, " @cascade")
	p.when(b.Recurse, " @recurse")
	for i := range b.GroupBy {
		p.separate(i, " @groupby(")
		p.field(&b.GroupBy[i], 0)
	}
	p.when(len(b.GroupBy) > 0, ")")
	p.fields(b.Fields, 1)
	p.text("\n")
}

func (p *printer) fields(fields []Field, depth int) {
	switch {
	case len(fields) == 0:
	case len(fields) == 1 && len(fields[0].Fields) == 0:
		p.text(" { ")
		p.field(&fields[0], depth)
		p.text(" }")
	default:
		p.text(" {\n")
		for i := range fields {
			p.indent(depth + 1)
			p.field(&fields[i], depth+1)
			p.text("\n")
		}
		p.indent(depth)
		p.text("}")
	}
}

func (p *printer) field(f *Field, depth int) {
	if f.Alias != "" {
		p.name(f.Alias)
		p.text(": ")
	}
	p.binding(f.Var)
	f.Source.printSource(p)
	hasArguments := p.page(f.Page, "(")
	p.when(hasArguments, ")")
	p.facet(f.Facet)
	p.filter(f.Filter)
	p.cascade(f.Cascade)
	p.fields(f.Fields, depth)
}

func (p *printer) cascade(preds []Pred) {
	for i, pred := range preds {
		p.separate(i, " @cascade(")
		pred.printSource(p)
	}
	p.when(len(preds) > 0, ")")
}

// page prints the page's arguments after lead, and reports whether it had any.
func (p *printer) page(page Page, lead string) (printed bool) {
	argument := func(name string) {
		p.text(lead)
		p.text(name)
		lead = ", "
		printed = true
	}
	for _, o := range page.Order {
		if o.Desc {
			argument("orderdesc: ")
		} else {
			argument("orderasc: ")
		}
		o.By.printSource(p)
	}
	if page.First != 0 {
		argument("first: ")
		p.text(Int(page.First).text)
	}
	if page.Offset != 0 {
		argument("offset: ")
		p.text(Int(page.Offset).text)
	}
	if page.After != 0 {
		argument("after: ")
		p.text(hex(page.After))
	}
	return printed
}

func (p *printer) binding(v Var) {
	if v != "" {
		p.name(string(v))
		p.text(" as ")
	}
}

func (p *printer) facet(name string) {
	if name != "" {
		p.text(" @facets(" + escape(name) + ")")
	}
}

func (p *printer) filter(e Expr) {
	if e != nil {
		p.text(" @filter")
		p.group(e, true)
	}
}

func (UID) printSource(p *printer) { p.text("uid") }

func (param Param) printSource(p *printer) { p.text("$" + escape(string(param))) }

func sourceText(s Source) string {
	var p printer
	s.printSource(&p)
	return p.String()
}

func (v Var) printSource(p *printer) {
	p.text("val(")
	p.name(string(v))
	p.text(")")
}

func (pred Pred) printSource(p *printer) {
	switch {
	case !pred.Reverse:
		p.name(pred.Name)
	case plain(pred.Name):
		p.text("~" + pred.Name)
	default:
		p.text(iri("~" + pred.Name))
	}
	p.lang(pred.Lang)
}

func (c Count) printSource(p *printer) {
	p.text("count(")
	c.Of.printSource(p)
	p.facet(c.Facet)
	p.filter(c.Filter)
	p.text(")")
}

func (a Aggregate) printSource(p *printer) {
	p.word(a.Func)
	p.text("(")
	a.Of.printSource(p)
	p.text(")")
}

func (c CheckPassword) printSource(p *printer) {
	Search("checkpwd", c.Pred, c.Password).printExpr(p)
}

func (l Len) printSource(p *printer) { p.text("len(" + escape(string(l.Of)) + ")") }

func (c Constant) printSource(p *printer) { p.text("math(" + Float(float64(c)).text + ")") }

func (f AsFloat) printSource(p *printer) { p.text("math(" + escape(string(f.Of)) + " * 1.0)") }

func (d Difference) printSource(p *printer) {
	p.text("math(" + escape(string(d.From)) + " - " + escape(string(d.Take)) + ")")
}

func (d Distance) printSource(p *printer) {
	// Without its own brackets, a parameter breaks the parsing of the cosine.
	a := escape(string(d.From))
	b := "(" + sourceText(d.To) + ")"
	if v, isVar := d.To.(Var); isVar {
		b = escape(string(v))
	}
	switch d.Metric {
	case "cosine":
		p.text("math(1.0 - ((" + a + " dot " + b + ") / sqrt((" + a + " dot " + a + ") * (" + b + " dot " + b + "))))")
	case "dotproduct":
		p.text("math(1.0 - (" + a + " dot " + b + "))")
	default:
		p.text("math(sqrt((" + a + " - " + b + ") dot (" + a + " - " + b + ")))")
	}
}
