package executor

import (
	"encoding/json"
	"time"
)

// debugTrace is the extensions of a reply with debugging on.
type debugTrace struct {
	DQL     []tracedRequest `json:"dql"`
	Plan    []string        `json:"plan"`
	Touched uint64          `json:"touched_uids"`
	Timings struct {
		Rewrite float64 `json:"rewrite"`
		Dgraph  float64 `json:"dgraph"`
		Total   float64 `json:"total"`
	} `json:"timings_ms"`
}

type tracedRequest struct {
	Title   string  `json:"title"`
	Text    string  `json:"text"`
	Touched uint64  `json:"touched_uids"`
	Time    float64 `json:"ms"`
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func (x *execution) debugTrace() json.RawMessage {
	t := debugTrace{DQL: []tracedRequest{}, Plan: append([]string{}, x.plan.Notes...), Touched: x.result.Touched}
	for _, request := range x.result.Requests {
		t.DQL = append(t.DQL, tracedRequest{request.Title, request.DQL, request.UIDs, milliseconds(request.Duration)})
	}
	t.Timings.Rewrite = milliseconds(x.planning)
	t.Timings.Dgraph = milliseconds(x.result.Waited)
	t.Timings.Total = milliseconds(time.Since(x.start))
	text, _ := json.Marshal(t) // It holds only strings and numbers.
	return text
}
