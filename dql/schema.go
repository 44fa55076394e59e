package dql

// Schema is a DQL schema, as an Alter operation takes it.
type Schema struct {
	Predicates []Predicate
	Types      []TypeDef
}

// Predicate defines one predicate. Type is a DQL type, such as "string" or "uid".
type Predicate struct {
	Name, Type string
	Indexes    []Index

	List, Count, Lang, NoConflict, Reverse, Unique, Upsert bool
}

// Index is a tokenizer. Only vector indexes have options.
type Index struct {
	Name    string
	Options []IndexOption
}

// IndexOption is one setting of an index, such as its metric.
type IndexOption struct{ Key, Value string }

// TypeDef lists the predicates of a type.
type TypeDef struct {
	Name       string
	Predicates []string
}

// String returns the schema as text.
func (s Schema) String() string {
	var p printer
	for _, pred := range s.Predicates {
		p.predicate(pred)
	}
	for _, t := range s.Types {
		p.text("\ntype ")
		p.name(t.Name)
		p.text(" {\n")
		for _, name := range t.Predicates {
			p.text("  " + escape(name) + "\n")
		}
		p.text("}\n")
	}
	return p.String()
}

func (p *printer) predicate(pred Predicate) {
	p.name(pred.Name)
	p.text(": ")
	if pred.List {
		p.text("[" + escape(pred.Type) + "]")
	} else {
		p.name(pred.Type)
	}
	for i, index := range pred.Indexes {
		p.separate(i, " @index(")
		p.word(index.Name)
		for j, option := range index.Options {
			p.separate(j, "(")
			p.word(option.Key)
			p.text(": " + quote(option.Value))
		}
		p.when(len(index.Options) > 0, ")")
	}
	p.when(len(pred.Indexes) > 0, ")")
	p.when(pred.Count, " @count")
	p.when(pred.Lang, " @lang")
	p.when(pred.NoConflict, " @noconflict")
	p.when(pred.Reverse, " @reverse")
	p.when(pred.Unique, " @unique")
	p.when(pred.Upsert, " @upsert")
	p.text(" .\n")
}
