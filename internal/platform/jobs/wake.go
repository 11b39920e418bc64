package jobs

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"sync"

	"github.com/riverqueue/river/riverdriver"
)

// signal wakes one loop. Raised many times while the loop is busy, it wakes it once.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// wakeUps are the queues in which River is to look for work at once.
type wakeUps struct {
	// pending is raised while any queue is listed.
	pending signal

	mu     sync.Mutex
	queues []string
}

func (w *wakeUps) raise(queues ...string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, queue := range queues {
		if !slices.Contains(w.queues, queue) {
			w.queues = append(w.queues, queue)
		}
	}
	w.pending.raise()
}

// next takes a queue off the list, if there is one.
func (w *wakeUps) next() (queue string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.queues) > 0 {
		queue = w.queues[0]
		w.queues = slices.Delete(w.queues, 0, 1)
	}
	if len(w.queues) > 0 {
		w.pending.raise()
	}
	return queue
}

// wakingDriver lets this process announce work to its own client. River's notices take up to
// 50 ms on SQLite, for each step in turn, and it drops those that follow another closely.
type wakingDriver struct {
	riverdriver.Driver[*sql.Tx]
	wake *wakeUps
}

func (d wakingDriver) GetListener(params *riverdriver.GetListenenerParams) riverdriver.Listener {
	return wakingListener{d.Driver.GetListener(params), d.wake}
}

type wakingListener struct {
	riverdriver.Listener
	wake *wakeUps
}

// WaitForNotification returns River's next notice or, if the signal comes first, one of new work in a queue.
func (l wakingListener) WaitForNotification(ctx context.Context) (*riverdriver.Notification, error) {
	waiting, interrupt := context.WithCancel(ctx)
	woken := make(chan bool)
	go func() {
		select {
		case <-l.wake.pending:
			interrupt()
			woken <- true
		case <-waiting.Done():
			woken <- false
		}
	}()
	notice, err := l.Listener.WaitForNotification(waiting)
	interrupt()
	wasWoken := <-woken
	if wasWoken && ctx.Err() == nil && errors.Is(err, context.Canceled) {
		return &riverdriver.Notification{Topic: "river_insert", Payload: `{"queue":"` + l.wake.next() + `"}`}, nil
	}
	if wasWoken {
		l.wake.pending.raise() // for the next call
	}
	return notice, err
}
