package shape

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// A reply with fields that other services answer is written twice. The first pass collects
// a question for each such field and parent. The second pass writes the answers.

// Question asks a service for one field. Parents that have equal inputs share one.
type Question struct {
	// Remote is that of the root field above it.
	Remote *plan.Remote
	Call   *plan.Call
	// Place is the keys that lead to the field. A fragment may put one call in several places.
	Place string
	// Input is a JSON object: the arguments of a root field, or the values of the parent that the call reads.
	Input string
}

// Answer is what a service said to a [Question].
type Answer struct {
	// Value is valid JSON. It is nil if the call failed.
	Value []byte
	// Errors are those of the call, which the answers of one batch share.
	Errors *gqlerror.List
}

// Remotes lists the remote work of the draft's root fields.
func (d Draft) Remotes() (remotes []*plan.Remote) {
	if d.shaper == nil {
		return nil
	}
	for i := range d.shaper.Fields {
		if remote := d.shaper.Fields[i].Remote; remote != nil {
			remotes = append(remotes, remote)
		}
	}
	return remotes
}

// Questions lists what the draft waits for, each once and in the order of the reply.
func (d Draft) Questions() (questions []Question) {
	seen := map[Question]bool{}
	visited := map[*piece]bool{}
	var collect func([]gap)
	collect = func(gaps []gap) {
		for _, g := range gaps {
			switch {
			case g.piece != nil && !visited[g.piece]:
				visited[g.piece] = true
				collect(g.piece.gaps)
			case g.question != nil && !seen[*g.question]:
				seen[*g.question] = true
				questions = append(questions, *g.question)
			}
		}
	}
	collect(d.shaper.gaps)
	return questions
}

// Size is the number of bytes in the draft's data.
func (d Draft) Size() int { return len(d.Data) - d.shaper.start }

// Complete writes the reply again, over the draft and with the answers. It sends nothing to Dgraph.
// The root field of each remote in refused is null, with that error.
func (d Draft) Complete(answers map[Question]Answer, refused map[*plan.Remote]error) (Draft, error) {
	s := d.shaper
	s.answers = answers
	s.refused = refused
	s.reported = map[*gqlerror.List]bool{}
	complete, err := s.draft()
	complete.shaper = nil
	return complete, err
}

// called writes a field that has a call of its own. Its parent is nil at the root.
func (s *shaper) called(f *plan.Field, parent *row) outcome {
	input := f.Call.Arguments
	if parent != nil {
		input = s.parentInput(f.Call, parent)
	}
	if input == nil || f.Call.Resolver == nil {
		return s.served(f, f.Type, nil, 0)
	}
	question := Question{Remote: s.remote, Call: f.Call, Place: s.place(), Input: string(input)}
	answer, answered := s.answers[question]
	if !answered {
		// In the second pass, this happens only in a part of the reply that a null is about to replace.
		s.gaps = append(s.gaps, gap{offset: len(s.out), question: &question})
		s.out = append(s.out, "null"...)
		return written
	}
	// Each field that a failed call leaves null gets its errors. Errors that came with values are shown once.
	if answer.Value == nil || !s.reported[answer.Errors] {
		s.reported[answer.Errors] = true
		for _, err := range *answer.Errors {
			s.failRemotely(f, err)
		}
	}
	if answer.Value == nil {
		return failed
	}
	return s.served(f, f.Type, answer.Value, 0)
}

func (s *shaper) place() string {
	var place strings.Builder
	for _, step := range s.path {
		place.WriteString(step.key + ".")
	}
	return place.String()
}

// parentInput returns the fields of a parent that a call reads. As in Dgraph, one
// without a value is left out, and a parent without an identifier is not asked about.
func (s *shaper) parentInput(call *plan.Call, parent *row) []byte {
	if parent.inputs == nil {
		parent.inputs = s.readInputs(parent)
	}
	input := map[string]json.RawMessage{}
	needsID, identified := false, false
	for _, f := range call.Inputs {
		value, given := parent.inputs[f.Name]
		if given {
			input[f.Name] = value
		}
		if f.Key || f.Scalar == model.ID {
			needsID = true
			identified = identified || given
		}
	}
	if needsID && !identified {
		return nil
	}
	if parent.representation != nil && len(call.Requires) > 0 {
		var represented map[string]json.RawMessage
		_ = json.Unmarshal(parent.representation, &represented) // bind has read it as an object
		for _, name := range call.Requires {
			input[name] = represented[name]
		}
	}
	return marshal(input)
}

// readInputs returns those of a row's [plan.Variant.Inputs] that have a value.
func (s *shaper) readInputs(r *row) map[string]json.RawMessage {
	// An error belongs beside the field that is being written, and not below it.
	path := s.path
	s.path = slices.Clone(path[:len(path)-1])
	defer func() { s.path = path }()

	inputs := map[string]json.RawMessage{}
	for i := range r.variant.Inputs {
		f := &r.variant.Inputs[i]
		start := len(s.out)
		s.member(f, r)
		value := slices.Clone(s.out[start+len(`"":`)+len(f.Name):])
		s.out = s.out[:start]
		if string(value) == "null" || string(value) == "[]" {
			continue
		}
		if f.Kind == plan.Geo {
			value = r.text.geoJSON(s.seek(r, f.Slot), f.Type.Elem != nil)
		}
		inputs[f.Name] = value
	}
	return inputs
}

// geoJSON returns a geometry, or a list of them, as Dgraph stores it and sends it to services.
func (t text) geoJSON(at int, isList bool) []byte {
	var list []json.RawMessage
	t.each(at, func(entry int) { list = append(list, json.RawMessage(t[entry:t.end(entry)])) })
	if isList {
		return marshal(list)
	}
	return list[0]
}

func marshal(value any) []byte {
	encoded, _ := json.Marshal(value) // it holds only scalars and valid JSON
	return encoded
}
