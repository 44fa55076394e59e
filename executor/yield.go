package executor

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// Until a pair has had its first check, its nested filters run forwards. On a large graph one such query takes
// all of Dgraph's cores for seconds, and so holds up the very check that would make it fast.
//
// Nothing tells beforehand which plan is slow, so each gets a short trial. One that does not finish is
// cancelled, waits for the check for a multiple of that time, and gets a longer trial. After half of the
// timeout it runs to its end. The time that it has lost is added to its timeout.
const (
	firstTrial = 250 * time.Millisecond
	// Each trial is trialGrowth times as long as the last, and is followed by a wait of at most waitFactor times its length.
	trialGrowth = 4
	waitFactor  = 15
)

var errTrialOver = errors.New("the request makes way for the check of a @hasInverse pair")

// runYielding runs the plan, and lets the checks that it waits for go first if it proves slow.
func (x *execution) runYielding(ctx context.Context) error {
	start, trial := time.Now(), firstTrial
	giveUp := start.Add(x.options.Timeout / 2)
	for x.monitor.Checking(x.plan.Unchecked) && time.Until(giveUp) > trial && ctx.Err() == nil {
		if answered, err := x.runTrial(ctx, trial); answered || err != nil {
			return err
		}
		waiting, cancel := context.WithTimeout(ctx, min(waitFactor*trial, time.Until(giveUp)))
		x.monitor.AwaitChecks(waiting, x.plan.Unchecked)
		if waiting.Err() != nil {
			trial *= trialGrowth
		}
		cancel()
		if err := x.makePlan(ctx); err != nil {
			return err
		}
	}
	ctx, cancel := extended(ctx, time.Since(start))
	defer cancel()
	x.monitor.Refresh(ctx)
	return x.runOrReplan(ctx)
}

// runTrial runs the plan for at most so long, and reports whether that was enough.
func (x *execution) runTrial(ctx context.Context, length time.Duration) (answered bool, err error) {
	account := memory.Of(ctx)
	usedBefore := account.Used()
	trial, end := context.WithCancelCause(ctx)
	defer end(nil)
	defer time.AfterFunc(length, func() { end(errTrialOver) }).Stop()
	if length > firstTrial {
		// The plan is known to be slow, so there is no point in going on once there is a better one.
		unchecked := x.plan.Unchecked
		go func() {
			x.monitor.AwaitChecks(trial, unchecked)
			end(errTrialOver)
		}()
	}
	x.monitor.Refresh(trial)
	if err := x.runOrReplan(trial); err != nil {
		return false, err
	}
	if len(x.result.Errors) == 0 || !errors.Is(context.Cause(trial), errTrialOver) {
		return true, nil
	}
	account.Keep(usedBefore)
	return false, nil
}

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

// extended returns a context that ends with ctx, but that much later if ctx ends by the timeout.
func extended(ctx context.Context, by time.Duration) (context.Context, context.CancelFunc) {
	longer, end := context.WithCancelCause(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		cause := context.Cause(ctx)
		if errors.As(cause, new(pipeline.Timeout)) {
			select {
			case <-time.After(by):
			case <-longer.Done():
			}
		}
		end(cause)
	})
	return longer, func() {
		stop()
		end(nil)
	}
}
