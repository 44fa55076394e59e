package facts

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Tuple is what one node has in some single fields. A link stands as an ID. It is nil if the node lacks any of them.
type Tuple []scalar.Value

// Key is the same for tuples whose values are equal.
func (t Tuple) Key() string {
	parts := make([]string, len(t))
	for i, v := range t {
		switch v.Kind {
		case model.DateTime:
			v = scalar.OfTime(v.Time().UTC())
		case model.Float:
			v.Float += 0 // This turns -0 into 0.
		}
		parts[i] = strconv.Quote(v.String())
	}
	return strings.Join(parts, ",")
}

// Tuples holds the tuples of some nodes, by uid. A node that has been deleted has no entry.
type Tuples map[uint64]Tuple

// ReadTuples returns the question that fills into with what some nodes have in the fields now.
func ReadTuples(title string, fields []*model.Field, uids []uint64, into Tuples) *Read {
	return readTuples(title, fields, dql.Query{Blocks: []dql.Block{{Name: "tuples", Func: sortedUIDs(uids)}}}, into)
}

// ReadRivals is [ReadTuples] for every node of a type that may have one of the tuples, none of which is nil.
// The definitions of the fields' predicates must be known.
func (f *Facts) ReadRivals(title string, t *model.Type, fields []*model.Field, tuples []Tuple, into Tuples) *Read {
	var query dql.Query
	for chunk := range slices.Chunk(tuples, keysPerBlock) {
		search := rivalSearch{query: &query, terms: []dql.Expr{dql.Type(t.Dgraph)}}
		for i, field := range fields {
			search.narrow(field, f.Predicates[field.Pred.Name], column(chunk, i))
		}
		// Without a way to start from any of the fields, the whole type is read.
		if search.start == nil {
			search.startFrom(dql.Type(t.Dgraph))
		}
		name := "tuples" + strconv.Itoa(len(query.Blocks)+1)
		query.Blocks = append(query.Blocks, dql.Block{Name: name, Func: *search.start, Filter: dql.And(search.terms...)})
	}
	return readTuples(title, fields, query, into)
}

func column(tuples []Tuple, i int) []scalar.Value {
	var values []scalar.Value
	for _, tuple := range tuples {
		if !slices.Contains(values, tuple[i]) {
			values = append(values, tuple[i])
		}
	}
	return values
}

// rivalSearch builds a block that starts from the first field that has an index or a way back, and is filtered by the others.
type rivalSearch struct {
	query *dql.Query
	start *dql.Func
	terms []dql.Expr
}

func (s *rivalSearch) startFrom(start dql.Func) { s.start = &start }

func (s *rivalSearch) narrow(field *model.Field, live dql.Predicate, values []scalar.Value) {
	if field.Target != nil {
		s.narrowByEdge(field, live, values)
		return
	}
	exact := slices.ContainsFunc(live.Indexes, func(index dql.Index) bool {
		return slices.Contains([]string{"hash", "exact", "int", "bool"}, index.Name)
	})
	// Any other index can miss a value, and Dgraph uses it even in a filter.
	if !exact && len(live.Indexes) > 0 {
		return
	}
	literals := make([]dql.Value, len(values))
	for i, v := range values {
		literals[i] = v.DQL()
	}
	if exact && s.start == nil {
		s.startFrom(dql.In(field.Pred, literals))
	} else {
		s.terms = append(s.terms, dql.In(field.Pred, literals))
	}
}

func (s *rivalSearch) narrowByEdge(field *model.Field, live dql.Predicate, values []scalar.Value) {
	uids := make([]uint64, len(values))
	for i, v := range values {
		uids[i], _ = scalar.ParseUID(v.Text) // It was printed from a uid.
	}
	nodes := dql.Var("nodes.linked" + strconv.Itoa(len(s.query.Blocks)+1))
	block := dql.Block{Func: sortedUIDs(uids)}
	switch {
	case s.start == nil && live.Reverse:
		block.Fields = []dql.Field{{Var: nodes, Source: dql.Pred{Name: field.Pred.Name, Reverse: true}}}
		s.startFrom(dql.InVars(nodes))
	case s.start == nil && field.Inverse != nil:
		block.Fields = []dql.Field{{Var: nodes, Source: field.Inverse.Pred}}
		s.startFrom(dql.InVars(nodes))
	default:
		block.Var = nodes
		s.terms = append(s.terms, dql.LinksTo(field.Pred, nodes))
	}
	s.query.Blocks = append(s.query.Blocks, block)
}

// readTuples has each named block of a query read the fields.
func readTuples(title string, fields []*model.Field, query dql.Query, into Tuples) *Read {
	selection := slices.Clone(identity)
	for i, field := range fields {
		part := dql.Field{Alias: valueKey + strconv.Itoa(i), Source: field.Pred}
		if field.Target != nil {
			part.Fields = identity
		}
		selection = append(selection, part)
	}
	for i := range query.Blocks {
		if query.Blocks[i].Name != "" {
			query.Blocks[i].Fields = selection
		}
	}
	return &Read{Title: title, Query: query, Learn: func(reply []byte) error {
		blocks, err := decodeBlocks[[]Row](reply)
		if err != nil {
			return err
		}
		for _, rows := range blocks {
			for _, row := range rows {
				if err := row.addTuple(fields, into); err != nil {
					return err
				}
			}
		}
		return nil
	}}
}

func (r Row) addTuple(fields []*model.Field, into Tuples) error {
	if r[model.TypePred.Name] == nil {
		return nil
	}
	var uid record.UID
	if err := json.Unmarshal(r["uid"], &uid); err != nil {
		return err
	}
	tuple := make(Tuple, len(fields))
	for i, field := range fields {
		values, err := Scalars(field, r[valueKey+strconv.Itoa(i)])
		if err != nil || len(values) == 0 {
			into[uint64(uid)] = nil
			return err
		}
		tuple[i] = values[0]
	}
	into[uint64(uid)] = tuple
	return nil
}
