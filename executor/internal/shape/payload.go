package shape

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Payload is what one field of a mutation has written.
type Payload struct {
	// Count is the value of numUids.
	Count int
	// UIDs are the nodes that the payload lists, in ascending order and each once.
	UIDs []uint64
	// Rows is Dgraph's reply to [plan.Write.Payload] for those nodes. It is nil if no such request was needed.
	Rows []byte
}

// AppendPayload adds the key and the value of one root field of a mutation to out. The job's Fields and Replies
// are not used. A field that writes nothing, such as __typename or one that a service answers, takes an empty Payload.
func AppendPayload(out []byte, f *plan.Field, payload Payload, job Job) (Draft, error) {
	job.Fields = []plan.Field{*f}
	s := &shaper{Job: job, out: out, start: len(out), payload: &payload}
	if f.Write != nil {
		s.payloadRows = payloadRows(f.Write, payload)
	}
	return s.draft()
}

// payloadRows returns the lists of a payload. Where they show nothing but IDs, the write already knows them.
func payloadRows(w *plan.Write, payload Payload) text {
	if payload.Rows != nil {
		return payload.Rows
	}
	rows := text("{")
	for _, name := range w.Listed {
		rows = fmt.Appendf(rows, "%q:[", name)
		for _, uid := range payload.UIDs {
			rows = fmt.Appendf(rows, `{"uid":"%#x"},`, uid)
		}
		rows = append(rows, ']', ',')
	}
	return append(rows, '}')
}

// written writes the payload of a write.
func (s *shaper) written(f *plan.Field) outcome {
	fields := slices.Clone(f.Object.Variants[0].Fields)
	for i := range fields {
		if fields[i].Kind == plan.Leaf {
			fields[i].Kind = plan.Constant
			fields[i].JSON = s.payload.scalar(f.Object.Keys[fields[i].Slot])
		}
	}
	at, _ := s.payloadRows.token(0)
	r := s.open(s.payloadRows, at, f.Object)
	return s.object(fields, &r)
}

func (p *Payload) scalar(key string) []byte {
	switch {
	case key == plan.NumUIDsKey:
		return strconv.AppendInt(nil, int64(p.Count), 10)
	case p.Count == 0:
		return []byte(`"No nodes were deleted"`)
	}
	return []byte(`"Deleted"`)
}
