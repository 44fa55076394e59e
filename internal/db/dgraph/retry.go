package dgraph

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	firstPause, maxPause = 2 * time.Millisecond, 250 * time.Millisecond
	// outagePatience covers the election of a leader. Past it, waiting would only pile requests up.
	outagePatience = 15 * time.Second
	// maxLogins bounds the tokens that one call may see expire.
	maxLogins = 3
	// A request that an Alpha had worked on for longRun when it was lost may have used up its memory.
	longRun = 2 * time.Second
)

// onAny runs do, which must be safe to repeat, on one Alpha after another until one can serve.
// If none can, it goes round again for as long as the fault is one that passes by itself.
//
// A request that stops one Alpha would stop them all. So it outlasts the loss of an Alpha that is running it
// only once, and only if it had just begun. The time in which an Alpha hangs does not count.
func (c *Client) onAny(ctx context.Context, do func(*alpha) error) error {
	var tried []*alpha
	var since time.Time
	var hope error
	lostOne := false
	start := time.Now()
	for logins, pause := 0, firstPause; ; {
		a := c.pick(tried)
		err := do(a)
		if err == nil {
			return nil
		}
		var lost severed
		if errors.As(err, &lost) {
			if lostOne || lost.ran >= longRun {
				return fmt.Errorf("%w; %w", err, ErrSuspect)
			}
			lostOne = true
		}
		switch {
		case errors.As(err, &staleLogin{}) && logins < maxLogins:
			logins++
			continue
		case hope != nil && ctx.Err() != nil && errors.Is(err, context.Cause(ctx)):
			return fmt.Errorf("%w: %w", err, hope)
		case c.mayBeRebuilding(err, start) && sleep(ctx, &pause):
			continue
		case !errors.Is(err, ErrUnavailable) || errors.As(err, &final{}):
			return err
		case errors.As(err, &passing{}):
			hope = err
			if since.IsZero() {
				since = time.Now()
			}
		}
		tried = append(tried, a)
		if len(tried) < len(c.alphas) {
			continue
		}
		if hope == nil || time.Since(since) > outagePatience {
			if len(tried) > 1 {
				err = fmt.Errorf("%w (all %d Alphas were tried)", err, len(tried))
			}
			return err
		}
		if !sleep(ctx, &pause) {
			return fmt.Errorf("%w: %w", context.Cause(ctx), hope)
		}
		tried = nil
		if !slices.ContainsFunc(c.alphas, (*alpha).mayAnswer) {
			hope = nil
		}
	}
}

// lacksIndex matches Dgraph's words for an index that is not there.
var lacksIndex = regexp.MustCompile(wrappers + `((Predicate|Attribute).\S+ (is not (indexed|sortable)|does not have)|Need @count directive)`)

// mayBeRebuilding reports whether a missing index is worth waiting for. An Alpha that restarts
// replays its log, and serves while it builds the indexes of an Alter in there once more.
func (c *Client) mayBeRebuilding(err error, start time.Time) bool {
	var refusal *Refusal
	if !errors.As(err, &refusal) || !lacksIndex.MatchString(refusal.Message) {
		return false
	}
	if slices.ContainsFunc(c.alphas, (*alpha).lostLately) {
		return time.Since(start) < outagePatience
	}
	// A replica of another group may have restarted unseen. The next try should reach another.
	return strings.HasPrefix(refusal.Message, "rpc error") && time.Since(start) < time.Second
}

// final is an error that no other Alpha, and no later try, would cure.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

// sleep waits for up to pause, which it doubles, and reports false if ctx ends first.
func sleep(ctx context.Context, pause *time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(rand.N(*pause)):
		*pause = min(2**pause, maxPause)
		return true
	}
}
