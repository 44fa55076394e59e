package shape

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// entitySource is the nodes of one type that _entities asks for.
type entitySource struct {
	field *plan.Field
	text  text
	// rows has the offset of each node, by its @key value.
	rows map[string]int
}

// entities lists a node for each representation, and null where there is none or a rule hides it.
func (s *shaper) entities(f *plan.Field) outcome {
	var sources []entitySource
	for _, name := range f.Remote.Entities.Sources {
		field := &s.Fields[slices.IndexFunc(s.Fields, func(root plan.Field) bool { return root.Name == name })]
		reply := s.source(field)
		if reply == nil {
			return s.fail(f, s.Replies[field.Fetch].Err)
		}
		sources = append(sources, s.indexEntities(field, reply))
	}
	s.out = append(s.out, '[')
	for i, wanted := range f.Remote.Entities.Wanted {
		mark := s.startEntry(i)
		result := missing
		source := sources[wanted.Source]
		if at, found := source.rows[wanted.Key]; found {
			r := s.openNode(source.text, at, source.field.Object)
			r.representation = wanted.Representation
			result = s.object(r.variant.Fields, &r)
			s.close(&r)
		}
		if !s.endEntry(f, f.Type.Elem, mark, result) {
			return failed
		}
	}
	return s.endList(true)
}

func (s *shaper) indexEntities(f *plan.Field, reply *row) entitySource {
	t := reply.text
	source := entitySource{field: f, text: t, rows: map[string]int{}}
	errs := len(s.errs)
	t.each(s.seek(reply, f.Slot), func(at int) {
		if t.hidden(f, at) {
			return
		}
		r := s.openNode(t, at, f.Object)
		value := s.readInputs(&r)[plan.EntityKey]
		s.close(&r)
		if value == nil {
			return
		}
		// Where a key is not unique, as behind an interface, the oldest node stands.
		if key := text(value).plain(0); key != "" && source.rows[key] == 0 {
			source.rows[key] = at
		}
	})
	// These have no place in the reply. They come again if a call reads those inputs.
	s.errs = s.errs[:errs]
	return source
}
