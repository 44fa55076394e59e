// Package shape turns Dgraph's JSON into a GraphQL reply in one pass, without
// building maps. It also finishes the sorts and groups that DQL cannot do.
package shape

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Reply is Dgraph's answer to one request.
type Reply struct {
	JSON []byte
	Err  error
}

// Job is the root fields to shape, and what they read.
type Job struct {
	Fields  []plan.Field
	Replies map[*plan.Fetch]Reply
	// FetchPage reads the selection on the rows of a sorted page.
	FetchPage func(fetch *plan.Fetch, uids []uint64) ([]byte, error)
	Limits    plan.Limits
	// Account is charged for the reply as it grows.
	Account *memory.Account
}

type shaper struct {
	Job
	out   []byte
	start int
	// paid is the size of the reply that the account has been charged for.
	paid    int
	errs    gqlerror.List
	path    []step
	sorter  sorter
	walker  walker
	sources map[*plan.Fetch]*row
	// payload and payloadRows are set if the one root field is that of a mutation.
	payload     *Payload
	payloadRows text

	// pieces holds the shared nodes that this pass has written. The gaps are those of out, and take gapBytes to fill.
	pieces   map[pieceKey]*piece
	gaps     []gap
	gapBytes int
	// verdicts says which shared nodes pass the caller's rule, and values holds their columns.
	verdicts map[verdictKey]bool
	values   sharedValues

	// remote is that of the root field that is being written.
	remote  *plan.Remote
	answers map[Question]Answer
	refused map[*plan.Remote]error
	// reported holds the errors of the calls that have been passed on.
	reported map[*gqlerror.List]bool

	// offsets is a stack with a frame for each open row.
	offsets []int
}

// step is a key, or if that is empty an index.
type step struct {
	key   string
	index int
}

// outcome is what came of writing a value.
type outcome uint8

const (
	written outcome = iota
	missing         // nothing was written, and nothing is wrong yet
	failed          // an error was recorded; the caller undoes what was written
)

// Draft is shaped data. If the operation has fields that other services answer, remote.Caller.Finish completes it.
type Draft struct {
	// Data is the buffer that was given, with the data added.
	Data []byte
	// Errors are those of single fields.
	Errors gqlerror.List

	shaper *shaper
}

// Append adds the GraphQL data of a query to out. An error leaves no data at all.
func Append(out []byte, job Job) (Draft, error) {
	s := &shaper{Job: job, out: out, start: len(out)}
	return s.draft()
}

func (s *shaper) draft() (draft Draft, err error) {
	defer catch(&err)
	// A pass that meets sorted lists only gathers their pages, so there is one
	// more pass, and one more request, for each level of them.
	for {
		s.root()
		if len(s.sorter.wanted)+len(s.walker.wanted) == 0 {
			s.fillGaps()
			return Draft{Data: s.out, Errors: s.errs, shaper: s}, nil
		}
		if err := s.fetchPages(); err != nil {
			return Draft{}, err
		}
		if err := s.fetchAreas(); err != nil {
			return Draft{}, err
		}
	}
}

// root makes one pass, which writes the whole reply.
func (s *shaper) root() {
	s.undo(s.start)
	s.errs = nil
	s.pieces = nil
	s.offsets = s.offsets[:0]
	s.sources = map[*plan.Fetch]*row{}
	if s.payload != nil {
		// The fields of a mutation stand alone, so a null goes no further up.
		s.member(&s.Fields[0], nil)
		s.checkSize()
		return
	}
	s.out = append(s.out, '{')
	for i := range s.Fields {
		f := &s.Fields[i]
		if strings.HasPrefix(f.Name, plan.Mark) {
			continue // the nodes of _entities, which come after it
		}
		if i > 0 {
			s.out = append(s.out, ',')
		}
		if !s.member(f, nil) {
			s.undo(s.start)
			s.out = append(s.out, "null"...)
			return
		}
	}
	s.out = append(s.out, '}')
	s.checkSize()
}

// source returns the reply that a root field reads, or nil if there is none.
func (s *shaper) source(f *plan.Field) *row {
	reply := s.Replies[f.Fetch]
	if f.Fetch != nil && reply.Err == nil && s.sources[f.Fetch] == nil {
		at, _ := text(reply.JSON).token(0)
		r := s.open(reply.JSON, at, &plan.Object{Keys: f.Fetch.Keys, Unordered: true})
		s.sources[f.Fetch] = &r
	}
	return s.sources[f.Fetch]
}

// object writes the fields of a row. It fails if one that cannot be null is.
func (s *shaper) object(fields []plan.Field, r *row) outcome {
	s.out = append(s.out, '{')
	for i := range fields {
		if i > 0 {
			s.out = append(s.out, ',')
		}
		if !s.member(&fields[i], r) {
			return failed
		}
	}
	s.out = append(s.out, '}')
	s.checkSize()
	return written
}

// member writes a field's key and value, from a row or with none at the root. It reports false if the value is null and cannot be.
func (s *shaper) member(f *plan.Field, r *row) bool {
	s.out = append(append(append(s.out, '"'), f.Name...), '"', ':')
	if f.Kind == plan.Constant {
		s.out = append(s.out, f.JSON...)
		return true
	}
	s.path = append(s.path, step{key: f.Name})
	mark := len(s.out)
	if r == nil {
		return s.endEntry(f, f.Type, mark, s.rootField(f))
	}
	return s.endEntry(f, f.Type, mark, s.field(f, r))
}

// startEntry steps into an entry of a list, and returns the offset at which its value starts.
func (s *shaper) startEntry(index int) (mark int) {
	if index > 0 {
		s.out = append(s.out, ',')
	}
	s.path = append(s.path, step{index: index})
	return len(s.out)
}

// endEntry steps out of an entry of a list or an object. It writes null in place of a
// value that is missing or has failed, and reports false if the type forbids that.
func (s *shaper) endEntry(f *plan.Field, t *ast.Type, mark int, result outcome) bool {
	if result != written {
		s.replaceWithNull(f, t, mark, result)
	}
	s.path = s.path[:len(s.path)-1]
	return result == written || !t.NonNull
}

func (s *shaper) replaceWithNull(f *plan.Field, t *ast.Type, mark int, result outcome) {
	if result == missing && t.NonNull {
		s.fail(f, fmt.Errorf("the non-nullable field %s (type %s) has no value in Dgraph", f.Name, f.Type))
	}
	s.undo(mark)
	s.out = append(s.out, "null"...)
}

// MaxErrors keeps a list with a fault in every row from doubling the reply.
const MaxErrors = 1000

// hasRoomForError reports whether another error may be listed. The first time that none may, it lists that.
func (s *shaper) hasRoomForError() bool {
	if len(s.errs) == MaxErrors {
		s.errs = append(s.errs, gqlerror.Errorf("more than %d fields have errors; the rest are not listed", MaxErrors))
	}
	return len(s.errs) < MaxErrors
}

func (s *shaper) errorPath() ast.Path {
	path := make(ast.Path, len(s.path))
	for i, step := range s.path {
		path[i] = ast.PathName(step.key)
		if step.key == "" {
			path[i] = ast.PathIndex(step.index)
		}
	}
	return path
}

func (s *shaper) fail(f *plan.Field, cause error) outcome {
	if !s.hasRoomForError() {
		return failed
	}
	err := &gqlerror.Error{Err: cause, Message: cause.Error(), Path: s.errorPath()}
	var positioned *gqlerror.Error
	if errors.As(cause, &positioned) {
		err.Message, err.Locations, err.Extensions = positioned.Message, positioned.Locations, positioned.Extensions
	}
	if err.Locations == nil && f.At != nil {
		err.Locations = []gqlerror.Location{{Line: f.At.Line, Column: f.At.Column}}
	}
	s.errs = append(s.errs, err)
	return failed
}

func (s *shaper) rootField(f *plan.Field) outcome {
	s.remote = f.Remote
	switch {
	case s.refused[f.Remote] != nil:
		return s.fail(f, s.refused[f.Remote])
	case f.Kind == plan.Failed:
		return s.fail(f, f.Err)
	case f.Kind == plan.Written:
		return s.written(f)
	case f.Kind == plan.Served:
		return s.called(f, nil)
	case f.Kind == plan.Represented:
		return s.entities(f)
	}
	r := s.source(f)
	if r == nil {
		return s.fail(f, s.Replies[f.Fetch].Err)
	}
	return s.field(f, r)
}

func (s *shaper) field(f *plan.Field, r *row) outcome {
	if f.Gate != nil && !r.text.allows(f.Gate, r.start) {
		return s.hiddenField(f, r)
	}
	return s.ungatedField(f, r)
}

func (s *shaper) ungatedField(f *plan.Field, r *row) outcome {
	switch {
	case f.Kind == plan.Served && f.Call != nil:
		return s.called(f, r)
	case f.Kind == plan.Served:
		return s.servedMember(f, r)
	case r.connection != nil:
		return s.connectionField(f, r)
	case f.Kind == plan.Inline:
		return s.object(f.Object.Variants[0].Fields, r)
	case f.Kind == plan.Walked:
		return s.walked(f, r)
	case f.Kind == plan.Grouped:
		return s.groups(f, r.text)
	case f.Kind == plan.Picked:
		v := s.values.column(r.text, r.start, f.Extremes[0].Column)
		if v.Missing() {
			return missing
		}
		s.out = appendValue(s.out, v)
		return written
	}
	at := s.seek(r, f.Slot)
	switch {
	case f.Kind == plan.Totals:
		_, result := s.value(f, f.Type, r.text.merged(at, f.Extremes), 0)
		return result
	case f.Kind == plan.Sorted && f.Sort.Slice != nil:
		return s.connection(f, r.text, r.start, at)
	case f.Kind == plan.Sorted:
		return s.sorted(f, r.text, at)
	case at != 0 && r.text[at] != 'n':
		end, result := s.value(f, f.Type, r.text, at)
		r.consumed(at, end)
		return result
	case f.JSON != nil:
		s.out = append(s.out, f.JSON...)
	case f.Type.Elem != nil:
		s.out = append(s.out, "[]"...)
	default:
		return missing
	}
	return written
}

// merged joins the one-entry objects in which Dgraph reports root totals.
func (t text) merged(at int, extremes []plan.Extreme) text {
	merged := text("{")
	t.each(at, func(entry int) {
		if end := t.end(entry); t[entry] == '{' && end-entry > 2 {
			merged = append(append(merged, t[entry+1:end-1]...), ',')
		}
	})
	for _, e := range extremes {
		if v := t.column(0, e.Column); !v.Missing() {
			merged = append(appendValue(append(merged, `"`+e.Key+`":`...), v), ',')
		}
	}
	return append(merged, '}')
}

// value writes the value at an offset as type typ, and returns the offset after it.
func (s *shaper) value(f *plan.Field, typ *ast.Type, t text, at int) (int, outcome) {
	switch {
	case t[at] == 'n':
		return t.end(at), missing
	case typ.Elem != nil:
		return s.list(f, typ, t, at)
	case t[at] == '[':
		return s.only(f, typ, t, at)
	case f.Kind == plan.Leaf:
		end := t.end(at)
		return end, s.leaf(f, t, at, end)
	case t[at] != '{':
		return t.end(at), s.fail(f, fmt.Errorf("%s is an object, but Dgraph holds a scalar there", f.Name))
	case f.Kind == plan.Geo:
		return t.end(at), s.geo(f, t, t.member(at, "coordinates"))
	}
	n := t.node(at)
	if s.hidden(f, n) {
		return t.end(at), missing
	}
	end, result := s.writeNode(f.Object, n, nil)
	if n.at != at {
		end = t.end(at) // of the link
	}
	return end, result
}

// only reads a list as one value: the root of a get, or an edge stored as a list.
func (s *shaper) only(f *plan.Field, typ *ast.Type, t text, at int) (int, outcome) {
	first, more := t.next(at + 1)
	if !more {
		return first, missing
	}
	errs := len(s.errs)
	end, result := s.value(f, typ, t, first)
	end, more = t.next(end)
	if more {
		s.errs = s.errs[:errs]
		return t.end(at), s.fail(f, fmt.Errorf("%s is one value, but Dgraph holds several there", f.Name))
	}
	return end, result
}

func (s *shaper) list(f *plan.Field, typ *ast.Type, t text, at int) (int, outcome) {
	s.out = append(s.out, '[')
	if t[at] != '[' { // stored as one value
		if s.hidden(f, t.node(at)) {
			return t.end(at), s.endList(true)
		}
		end, complete := s.entry(f, typ.Elem, 0, t, at)
		return end, s.endList(complete)
	}
	entry, more := t.next(at + 1)
	for i := 0; more; {
		if s.hidden(f, t.node(entry)) {
			entry, more = t.next(t.end(entry))
			continue
		}
		end, complete := s.entry(f, typ.Elem, i, t, entry)
		if !complete {
			return t.end(at), failed
		}
		i++
		entry, more = t.next(end)
	}
	return entry, s.endList(true)
}

func (s *shaper) entry(f *plan.Field, typ *ast.Type, index int, t text, at int) (end int, complete bool) {
	mark := s.startEntry(index)
	end, result := s.value(f, typ, t, at)
	return end, s.endEntry(f, typ, mark, result)
}

func (s *shaper) endList(complete bool) outcome {
	s.out = append(s.out, ']')
	if complete {
		return written
	}
	return failed
}

// openNode starts to read a node, with the selection for its type.
func (s *shaper) openNode(t text, at int, object *plan.Object) row {
	r := s.open(t, at, object)
	r.variant = s.variant(&r)
	return r
}

// variant picks the selection for the node's type.
func (s *shaper) variant(r *row) *plan.Variant {
	variants := r.object.Variants
	chosen := len(variants) - 1
	if chosen > 0 {
		r.text.each(s.seek(r, r.object.TypeSlot), func(at int) {
			name := r.text[at:r.text.end(at)]
			for i := range variants[:chosen] {
				if len(name) > 2 && string(name[1:len(name)-1]) == variants[i].DgraphType {
					chosen = i
					break
				}
			}
		})
	}
	return &variants[chosen]
}

// catch turns a malformed reply into an error.
func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case malformed:
		*err = r.error
	default:
		panic(r)
	}
}
