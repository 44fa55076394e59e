package main

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/e2e/internal/socket"
)

// crowd is the callers of one endpoint.
type crowd struct {
	*harness.Process
	db       *harness.DB
	callers  int
	board    uint64
	endpoint harness.Endpoint
	// metrics has the URL of each process that serves them, the Alpha first.
	metrics []string
}

func (c *crowd) load() {
	c.db.Install(c, sdl)
	var quads strings.Builder
	quads.WriteString("_:b <dgraph.type> \"Board\" .\n_:b <Board.title> \"0\" .\n")
	for i := range c.callers {
		fmt.Fprintf(&quads, "_:%[1]d <dgraph.type> \"Note\" .\n_:%[1]d <Note.owner> \"user%[1]d\" .\n_:%[1]d <Note.board> _:b .\n", i)
	}
	c.board = c.db.Mutate(c, "", quads.String())["b"]
}

// total adds up a metric over some processes.
func (c *crowd) total(name string, urls ...string) (sum float64) {
	for _, url := range urls {
		_, page := harness.Endpoint{URL: url}.Get(c, "")
		matches := regexp.MustCompile(`(?m)^`+name+`(?:\{.*\})? (\S+)$`).FindAllStringSubmatch(page, -1)
		if matches == nil {
			c.Fatalf("%s has no metric %s", url, name)
		}
		for _, match := range matches {
			value, err := strconv.ParseFloat(match[1], 64)
			harness.Must(c, err)
			sum += value
		}
	}
	return sum
}

// call subscribes as one user, and reports the time of each result once it has checked it.
func (c *crowd) call(ctx context.Context, user string, heard chan<- time.Time) {
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": map[string]string{"USER": user}}).SignedString([]byte(secret))
	harness.Must(c, err)
	client, err := socket.Dial(ctx, c.endpoint, socket.Legacy, fmt.Sprintf(`{"X-Token": %q}`, token))
	harness.Must(c, err)
	harness.Must(c, client.Start(ctx, "1", subscription))
	go func() {
		for title := 0; ; title++ {
			_, text, err := client.Read(ctx)
			if ctx.Err() != nil {
				return
			}
			if want := fmt.Sprintf(`[{"owner":%q,"board":{"title":"%d"}}]`, user, title); !strings.Contains(string(text), want) {
				c.Fatalf("want %s, got %s %v", want, text, err)
			}
			heard <- time.Now()
		}
	}()
}

// join subscribes the callers in batches. One by one, each would wait behind all that the built-in endpoint runs for the others.
func (c *crowd) join(ctx context.Context, heard chan time.Time) {
	const batch = 250
	for first := 0; first < c.callers; first += batch {
		var calls sync.WaitGroup
		for i := first; i < min(first+batch, c.callers); i++ {
			calls.Go(func() {
				c.call(ctx, fmt.Sprint("user", i), heard)
				<-heard
			})
		}
		calls.Wait()
	}
}

// awaitQuiet waits until Dgraph has compacted what was loaded, which moves its timestamp as writes do.
func (c *crowd) awaitQuiet() {
	var last uint64
	harness.Eventually(c, "a steady timestamp", func() bool {
		time.Sleep(3 * time.Second)
		stamp, err := c.db.Client.Stamp(context.Background())
		harness.Must(c, err)
		steady := stamp == last
		last = stamp
		return steady
	})
}

func (c *crowd) measure(name string) {
	const resident, cpu, queries = "process_resident_memory_bytes", "process_cpu_seconds_total", "dgraph_num_queries_total"
	ctx, hangUp := context.WithCancel(context.Background())
	defer hangUp()
	alpha, own := -c.total(resident, c.metrics[0]), -c.total(resident, c.metrics[1:]...)
	heard := make(chan time.Time, c.callers)
	c.join(ctx, heard)
	c.awaitQuiet()

	start, asked, busy := time.Now(), -c.total(queries, c.metrics[0]), -c.total(cpu, c.metrics...)
	time.Sleep(10 * time.Second)
	asked, busy = asked+c.total(queries, c.metrics[0]), busy+c.total(cpu, c.metrics...)
	idle := time.Since(start).Seconds()

	var waits []time.Duration
	for i := range *writes {
		// The pauses spread the writes evenly over a second, so that no endpoint's rhythm is favoured.
		time.Sleep(time.Second * time.Duration(i) / time.Duration(*writes))
		sent := time.Now()
		c.db.Mutate(c, "", fmt.Sprintf(`<%#x> <Board.title> "%d" .`, c.board, i+1))
		var last time.Time
		for range c.callers {
			last = <-heard
		}
		waits = append(waits, last.Sub(sent))
	}
	alpha, own = alpha+c.total(resident, c.metrics[0]), own+c.total(resident, c.metrics[1:]...)
	slices.Sort(waits)
	fmt.Printf("| %d | %s | %.1f | %.0f | %.0f | %.0f | %d | %d |\n", c.callers, name, asked/idle, 100*busy/idle, alpha/1e6, own/1e6,
		waits[len(waits)/2].Milliseconds(), waits[len(waits)-1].Milliseconds())
}
