package rewriter_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter"
)

// BenchmarkRewrite reports the time from text to DQL as a ratio to what
// gqlparser alone takes to parse and validate the text. The two take turns.
func BenchmarkRewrite(b *testing.B) {
	const query = `query Q%d($minute: Int) {
		queryTeam(filter: {founded: {gt: 1900}, players: {role: {eq: "striker"}, goals: {minute: {gt: $minute}}}}) {
			name founded players { name role }
		}
	}`
	const batch = 2000
	schema := league(b)
	for _, mode := range []struct {
		name string
		// These step from one request to the next.
		text, variable int
	}{{"new text", 1, 1}, {"seen text, new variables", 0, 1}, {"seen request", 0, 0}} {
		b.Run(mode.name, func(b *testing.B) {
			requests, n := make([]rewriter.Request, batch), 0
			rw, err := rewriter.New(schema, rewriter.Options{})
			must(b, err)
			var ours, theirs time.Duration
			for b.Loop() {
				for i := range requests {
					n++
					requests[i] = rewriter.Request{Query: fmt.Sprintf(query, n*mode.text), Variables: fmt.Appendf(nil, `{"minute": %d}`, n*mode.variable)}
				}
				start := time.Now()
				for _, request := range requests {
					_, err := rw.Rewrite(request)
					must(b, err)
				}
				middle := time.Now()
				for _, request := range requests {
					if _, errs := gqlparser.LoadQueryWithRules(model.Of(schema).API, request.Query, nil); errs != nil {
						b.Fatal(errs)
					}
				}
				ours, theirs = ours+middle.Sub(start), theirs+time.Since(middle)
			}
			b.ReportMetric(float64(ours)/float64(n), "ns/op")
			b.ReportMetric(float64(ours)/float64(theirs), "x-gqlparser")
		})
	}
}
