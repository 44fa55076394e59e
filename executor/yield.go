package executor

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// Until a pair has had its first check, its nested filters run forwards. On a large graph one such query takes
// all of Dgraph's cores for seconds, and so holds up the very check that would make it fast.
//
// Nothing tells beforehand which plan is slow, so each gets a short trial. One that does not finish is cancelled,
// waits for the check for a multiple of that time, and gets a longer trial. After half of the timeout it runs
// for as long as it needs, unless the check ends first. Such a run has the whole timeout to itself.
const (
	firstTrial = 250 * time.Millisecond
	// Each trial is trialGrowth times as long as the last, and is followed by a wait of waitFactor times its length.
	trialGrowth = 4
	waitFactor  = 15
	// mostTimedOut is how many requests are remembered to have timed out before their checks.
	mostTimedOut = 256
)

var errMakesWay = errors.New("the request makes way for the check of a @hasInverse pair")

// mayYield reports whether the request waits for a check, and can be run again at no risk.
func (x *execution) mayYield(ctx context.Context) bool {
	if x.plan.Mutation || !x.monitor.Checking(x.plan.Unchecked) {
		return false
	}
	// An earlier deadline is the caller's own, which cannot be put off.
	deadline, _ := ctx.Deadline()
	callsServices := slices.ContainsFunc(x.plan.Fields, func(f plan.Field) bool { return f.Remote != nil })
	return time.Until(deadline) > x.options.Timeout/10*9 && !callsServices
}

// runYielding runs the plan, and lets the checks that it waits for go first if it proves slow.
func (x *execution) runYielding(ctx context.Context) error {
	if answered, err := x.runTrials(ctx); answered || err != nil {
		return err
	}
	if answered, err := x.runBesideChecks(ctx); answered || err != nil {
		return err
	}
	ctx, cancel := x.withNewTimeout(ctx)
	defer cancel()
	x.monitor.Refresh(ctx)
	if err := x.makePlan(ctx); err != nil {
		return err
	}
	return x.runOrReplan(ctx)
}

// runTrials takes turns with the checks, until those end or half of the timeout is gone.
func (x *execution) runTrials(ctx context.Context) (answered bool, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, x.options.Timeout/2, errMakesWay)
	defer cancel()
	end, _ := ctx.Deadline()
	for length := firstTrial; x.monitor.Checking(x.plan.Unchecked) && ctx.Err() == nil; {
		trial, endTrial := context.WithTimeoutCause(ctx, length, errMakesWay)
		// A plan that is not yet known to be slow may finish sooner than a new one would.
		answered, err := x.try(trial, length > firstTrial)
		endTrial()
		if answered || err != nil {
			return answered, err
		}

		wait := waitFactor * length
		if time.Until(end) < wait+trialGrowth*wait {
			wait = time.Until(end) // No time is left for a further trial and its wait.
		}
		waiting, endWait := context.WithTimeout(ctx, wait)
		x.monitor.AwaitChecks(waiting, x.plan.Unchecked)
		if waiting.Err() != nil {
			length *= trialGrowth
		}
		endWait()
		if err := x.makePlan(ctx); err != nil {
			return false, err
		}
	}
	return false, nil
}

// runBesideChecks lets a slow plan run while the checks go on. If the same request has timed out so before, it only waits.
func (x *execution) runBesideChecks(ctx context.Context) (answered bool, err error) {
	if !x.monitor.Checking(x.plan.Unchecked) {
		return false, nil
	}
	r := x.request
	key := sha256.Sum256(fmt.Appendf(nil, "%q%q%q%q%q", r.Query, r.OperationName, r.Variables, r.Claims, r.Strategy))
	if x.timedOut.Contains(key) {
		x.monitor.AwaitChecks(ctx, x.plan.Unchecked)
		return false, context.Cause(ctx)
	}
	ctx, cancel := x.withNewTimeout(ctx)
	defer cancel()
	answered, err = x.try(ctx, true)
	if errors.As(context.Cause(ctx), new(pipeline.Timeout)) {
		x.timedOut.Add(key, struct{}{})
	}
	return answered, err
}

// try runs the plan, and reports false if it has had to make way. With untilChecked set, it does that once its checks have ended.
func (x *execution) try(ctx context.Context, untilChecked bool) (answered bool, err error) {
	account := memory.Of(ctx)
	usedBefore := account.Used()
	ctx, end := withoutDeadline(ctx, func(error) time.Duration { return 0 })
	defer end(nil)
	if untilChecked {
		unchecked := x.plan.Unchecked
		go func() {
			x.monitor.AwaitChecks(ctx, unchecked)
			end(errMakesWay)
		}()
	}
	x.monitor.Refresh(ctx)
	if err := x.runOrReplan(ctx); err != nil {
		return false, err
	}
	if len(x.result.Errors) == 0 || !errors.Is(context.Cause(ctx), errMakesWay) {
		return true, nil
	}
	account.Keep(usedBefore)
	return false, nil
}

// withNewTimeout returns a context that ends with ctx, except that the timeout starts again.
func (x *execution) withNewTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline := time.Now().Add(x.options.Timeout)
	longer, end := withoutDeadline(ctx, func(cause error) time.Duration {
		if errors.As(cause, new(pipeline.Timeout)) {
			return time.Until(deadline)
		}
		return 0
	})
	return longer, func() { end(nil) }
}

// withoutDeadline returns a context that ends some time after ctx does, and with the same cause.
// Dgraph is not told of the deadline, and so cannot give up a moment earlier with an error of its own.
func withoutDeadline(ctx context.Context, delay func(cause error) time.Duration) (context.Context, context.CancelCauseFunc) {
	later, end := context.WithCancelCause(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		select {
		case <-time.After(delay(context.Cause(ctx))):
		case <-later.Done():
		}
		end(context.Cause(ctx))
	})
	return later, func(cause error) {
		stop()
		end(cause)
	}
}
