package jobs

import (
	"context"
	"database/sql"
	"errors"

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

// wakingDriver lets this process announce work to its own client. River's notices take up to
// 50 ms on SQLite, for each step in turn, and it drops those that follow another closely.
type wakingDriver struct {
	riverdriver.Driver[*sql.Tx]
	wake signal
}

func (d wakingDriver) GetListener(params *riverdriver.GetListenenerParams) riverdriver.Listener {
	return wakingListener{d.Driver.GetListener(params), d.wake}
}

type wakingListener struct {
	riverdriver.Listener
	wake signal
}

// WaitForNotification returns River's next notice or, if the signal comes first, one of new work in the queue.
func (l wakingListener) WaitForNotification(ctx context.Context) (*riverdriver.Notification, error) {
	waiting, interrupt := context.WithCancel(ctx)
	woken := make(chan bool)
	go func() {
		select {
		case <-l.wake:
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
		return &riverdriver.Notification{Topic: "river_insert", Payload: `{"queue":"` + queueName + `"}`}, nil
	}
	if wasWoken {
		l.wake.raise() // for the next call
	}
	return notice, err
}
