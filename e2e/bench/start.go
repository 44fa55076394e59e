package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var reversedGraphs = flag.String("reverse", "27,000", "the graphs whose start and size are also measured with @reverse on their pairs")

const (
	plainPage = 20_000
	// An answer is fast once it takes less than this many times the hand-written DQL.
	fastEnough = 3
)

// plainRead times the simplest way to read the pairs that the first question needs: each side by has, page by page.
func (b *bench) plainRead() time.Duration {
	start := time.Now()
	for _, pred := range b.pairs {
		for after := "0x0"; ; {
			page := b.db.DQL(b, fmt.Sprintf("{ q(func: has(%s), first: %d, after: %s) { uid to: %[1]s { uid } } }", pred, plainPage, after))
			end := bytes.LastIndex(page, []byte(`","to"`))
			if end < 0 {
				break
			}
			after = string(page[bytes.LastIndexByte(page[:end], '"')+1 : end])
		}
	}
	return time.Since(start)
}

// firstFastAnswer starts a server, and repeats the first question until the answer is fast.
func (b *bench) firstFastAnswer() (server harness.Endpoint, took time.Duration, requests int) {
	first := b.questions[0]
	hand := b.byHand(first.dql[0])
	want := hand.answer(b)
	start := time.Now()
	server = b.serve()
	auto := graphqlContender("auto", server, first.graphql)
	for requests = 1; ; requests++ {
		got, err := auto.try(b)
		took = time.Since(start)
		hand.time(b)
		if err != nil {
			fmt.Printf("Request %d failed after %.1f s: %v\n", requests, took.Seconds(), err)
			continue
		}
		if !slices.Equal(got, want) {
			b.Fatalf("request %d after the start got a wrong answer", requests)
		}
		if auto.first < fastEnough*hand.median() {
			return server, took, requests
		}
	}
}

// printStart times a new server beside a plain read of its pairs, each on an Alpha that has read nothing yet. It leaves the server running.
func (b *bench) printStart() harness.Endpoint {
	plain := b.plainRead()
	b.db.Alphas[0].Kill()
	harness.Must(b, b.db.Alphas[0].Restart(context.Background()))
	harness.Eventually(b, "the Alpha", func() bool { return b.db.Client.Ping(context.Background()) == nil })

	server, took, requests := b.firstFastAnswer()
	fmt.Printf("First fast answer to query %s: %.1f s after the start, at request %d. That is %.2f times a plain read of its pairs, which takes %.1f s.\n",
		b.questions[0].id, took.Seconds(), requests, took.Seconds()/plain.Seconds(), plain.Seconds())
	fast := time.Now()
	b.await(server, "gql2dql_pairs_unverified")
	fmt.Printf("Every pair is checked after %.1f s, in %.0f MB.\n\n", (took + time.Since(fast)).Seconds(), b.metric(server, "process_resident_memory_bytes")/1e6)
	return server
}

// printReversed times a new server on the same graph with @reverse on its pairs, and compares the sizes on disk.
func (b *bench) printReversed(plainFolder string) {
	folder := b.folder(b, true)
	b.db = startOn(b, folder)
	defer b.stop()
	server, took, requests := b.firstFastAnswer()
	with, without := diskMB(b, folder), diskMB(b, plainFolder)
	fmt.Printf("With @reverse on its pairs: first fast answer %.2f s after the start, at request %d, with %.0f sides to check. It takes %.1f MB on disk, %.2f times the %.1f MB without.\n\n",
		took.Seconds(), requests, b.metric(server, "gql2dql_pairs_unverified"), with, with/without, without)
}
