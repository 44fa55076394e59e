package shape

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// entitySource is the nodes of one type that _entities asks for.
type entitySource struct {
	field *plan.Field
	// nodes has them by their @key value.
	nodes map[string]node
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
		if n, found := source.nodes[wanted.Key]; found {
			var representation []byte
			if len(f.Remote.Calls) > 0 {
				representation = wanted.Representation
			}
			_, result = s.writeNode(source.field.Object, n, representation)
		}
		if !s.endEntry(f, f.Type.Elem, mark, result) {
			return failed
		}
	}
	return s.endList(true)
}

func (s *shaper) indexEntities(f *plan.Field, reply *row) entitySource {
	t := reply.text
	source := entitySource{field: f, nodes: map[string]node{}}
	errs := len(s.errs)
	t.each(s.seek(reply, f.Slot), func(at int) {
		n := t.node(at)
		if s.hidden(f, n) {
			return
		}
		r := s.openNode(t, n.at, f.Object)
		value := s.readInputs(&r)[plan.EntityKey]
		s.close(&r)
		if value == nil {
			return
		}
		// Where a key is not unique, as behind an interface, the oldest node stands.
		key := text(value).plain(0)
		if _, taken := source.nodes[key]; key != "" && !taken {
			n.shared = true // any number of representations may name it
			source.nodes[key] = n
		}
	})
	// These have no place in the reply. They come again if a call reads those inputs.
	s.errs = s.errs[:errs]
	return source
}
