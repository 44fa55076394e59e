package server

import "time"

// trace is the extensions of a reply under --debug.
type trace struct {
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

func (x *exchange) trace() trace {
	t := trace{DQL: []tracedRequest{}, Plan: append([]string{}, x.plan.Notes...)}
	for _, request := range x.result.Requests {
		t.DQL = append(t.DQL, tracedRequest{request.Title, request.DQL, request.UIDs, milliseconds(request.Duration)})
	}
	var waited time.Duration
	t.Touched, waited = x.cost()
	t.Timings.Rewrite, t.Timings.Dgraph, t.Timings.Total = milliseconds(x.rewrite), milliseconds(waited), milliseconds(time.Since(x.start))
	return t
}

// cost returns the uids that Dgraph touched, and how long it was waited for.
func (x *exchange) cost() (uids uint64, waited time.Duration) {
	for _, request := range x.result.Requests {
		uids, waited = uids+request.UIDs, waited+request.Duration
	}
	return uids, waited
}
