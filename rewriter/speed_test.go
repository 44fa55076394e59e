package rewriter_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2"

	"github.com/gql2dql/gql2dql/internal/model"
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
	// More than the caches hold, so that none is still there when its turn comes again.
	const distinct = 2000
	schema := league(b)
	for _, mode := range []struct {
		name             string
		texts, variables int
	}{{"new text", distinct, distinct}, {"seen text, new variables", 1, distinct}, {"seen request", 1, 1}} {
		b.Run(mode.name, func(b *testing.B) {
			requests := make([]rewriter.Request, distinct)
			for i := range requests {
				requests[i] = rewriter.Request{Query: fmt.Sprintf(query, i%mode.texts), Variables: fmt.Appendf(nil, `{"minute": %d}`, i%mode.variables)}
			}
			rw, err := rewriter.New(schema, rewriter.Options{})
			must(b, err)
			var ours, theirs time.Duration
			for b.Loop() {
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
			b.ReportMetric(float64(ours)/float64(b.N*distinct), "ns/op")
			b.ReportMetric(float64(ours)/float64(theirs), "x-gqlparser")
		})
	}
}
