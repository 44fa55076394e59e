package memory

import (
	"container/list"
	"io"
	"sync/atomic"
	"time"
)

// A client is slow once its transfer has taken longer than grace, and a second more for each bytesPerSecond that it has moved.
const (
	grace          = time.Second
	bytesPerSecond = 4 << 20
)

// Transfer is a time in which an account's memory waits for a client, which is sending a request or reading a reply.
// A client may be as slow as it likes while there is memory to spare, and is cut off once another request needs it.
type Transfer struct {
	account *Account
	cutOff  func()
	start   time.Time
	moved   atomic.Int64
	place   *list.Element
}

// StartTransfer must be followed by [Transfer.End]. Until then cutOff may be called, with the account closed.
// It must make the transfer fail at once, and may neither wait nor use the budget.
func (a *Account) StartTransfer(cutOff func()) *Transfer {
	t := &Transfer{account: a, cutOff: cutOff, start: time.Now()}
	a.budget.mu.Lock()
	defer a.budget.mu.Unlock()
	t.place = a.budget.transfers.PushBack(t)
	return t
}

// Moved notes that the client has sent or read more bytes.
func (t *Transfer) Moved(bytes int) { t.moved.Add(int64(bytes)) }

// End reports whether the client was cut off.
func (t *Transfer) End() (wasCutOff bool) {
	b := t.account.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	b.transfers.Remove(t.place)
	return t.account.closed
}

func (t *Transfer) slow(now time.Time) bool {
	earned := time.Duration(t.moved.Load()) * (time.Second / bytesPerSecond)
	return now.Sub(t.start) > grace+earned
}

// cutOffSlowClients frees memory until at most target bytes are taken, if it can. The caller holds the lock.
func (b *Budget) cutOffSlowClients(target int64, now time.Time) {
	for next := b.transfers.Front(); next != nil && b.taken > target; {
		t, _ := next.Value.(*Transfer)
		next = next.Next()
		if t.slow(now) {
			b.transfers.Remove(t.place)
			t.account.close()
			t.cutOff()
		}
	}
}

// ReadAll reads what a client sends, up to most bytes. It takes memory only as the bytes come, whatever length was announced.
func (t *Transfer) ReadAll(r io.Reader, most int) ([]byte, error) {
	const firstSize = 2 << 10
	var text []byte
	for len(text) < most {
		if len(text) == cap(text) {
			size := min(max(2*len(text), firstSize), most)
			if err := t.account.Take(size - len(text)); err != nil {
				return nil, err
			}
			text = append(make([]byte, 0, size), text...)
		}
		n, err := r.Read(text[len(text):cap(text)])
		text = text[:len(text)+n]
		t.Moved(n)
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	return text, nil
}

// HeaderBytes returns about how much memory the headers of a request hold.
func HeaderBytes(header map[string][]string) (bytes int) {
	const perLine = 64
	for name, values := range header {
		for _, value := range values {
			bytes += perLine + len(name) + len(value)
		}
	}
	return bytes
}
