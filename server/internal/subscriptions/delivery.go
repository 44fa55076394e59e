package subscriptions

import (
	"context"
	"sync"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// delivery is a result on its way to connections. Its memory stays charged until the last of them
// has sent it or no longer wants it. If they are slow and the memory is needed, they are dropped.
type delivery struct {
	Result
	account  *memory.Account
	transfer *memory.Transfer

	mu sync.Mutex
	// holders counts, for each connection, its operations that have yet to send the result. Its maker holds it as nil.
	holders map[*connection]int
}

// run runs an operation with an account of its own. Its caller must release the result as nil.
func run(ctx context.Context, operation func(context.Context) Result, budget *memory.Budget) *delivery {
	account := budget.Open()
	result := operation(memory.With(ctx, account))
	d := &delivery{Result: result, account: account, holders: map[*connection]int{nil: 1}}
	account.Keep(cap(result.Reply))
	d.transfer = account.StartTransfer(d.dropHolders)
	return d
}

func (d *delivery) hold(c *connection) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.holders[c]++
}

// release undoes one hold. A nil delivery has none.
func (d *delivery) release(c *connection) {
	if d == nil {
		return
	}
	d.mu.Lock()
	d.holders[c]--
	if d.holders[c] == 0 {
		delete(d.holders, c)
	}
	last := len(d.holders) == 0
	d.mu.Unlock()
	if last {
		d.transfer.End()
		d.account.Close()
	}
}

func (d *delivery) dropHolders() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for c := range d.holders {
		if c != nil {
			c.drop()
		}
	}
}
