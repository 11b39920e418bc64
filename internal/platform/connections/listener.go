// Package connections bounds the connections that a server has open. It imports nothing of riskd.
package connections

import (
	"net"
	"net/http"
	"sync"
	"time"
)

// grace is how long a connection must have been idle to lose its place. A client that is busy would
// otherwise find it closed under its next request.
const grace = time.Second

// Limit returns a listener on which the server has at most so many connections. A further one waits
// until one ends or has been idle for a second. It sets the server's ConnState, and the server must
// have no other listener.
func Limit(server *http.Server, inner net.Listener, most int) net.Listener {
	l := &listener{
		Listener:  inner,
		places:    make(chan struct{}, most),
		closed:    make(chan struct{}),
		idleSince: map[net.Conn]time.Time{},
	}
	server.ConnState = l.track
	return l
}

// listener counts the connections that it has accepted, by the states that their server reports.
type listener struct {
	net.Listener
	// places has an entry for each open connection.
	places    chan struct{}
	closed    chan struct{}
	closeOnce sync.Once

	mu        sync.Mutex
	idleSince map[net.Conn]time.Time
}

// Accept returns the next connection once it has a place, and closes idle ones to make one.
func (l *listener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	for {
		select {
		case l.places <- struct{}{}:
			return conn, nil
		default:
			l.closeIdlest()
		}
		select {
		case l.places <- struct{}{}:
			return conn, nil
		case <-l.closed:
			conn.Close()
			return nil, net.ErrClosed
		case <-time.After(grace / 10):
		}
	}
}

func (l *listener) Close() error {
	l.closeOnce.Do(func() { close(l.closed) })
	return l.Listener.Close()
}

// track notes when a connection falls idle, and frees the place of one that has ended.
func (l *listener) track(conn net.Conn, state http.ConnState) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if state == http.StateIdle {
		l.idleSince[conn] = time.Now()
		return
	}
	delete(l.idleSince, conn)
	if state == http.StateClosed || state == http.StateHijacked {
		<-l.places
	}
}

// closeIdlest closes the connection that has been idle longest, if that is longer than grace.
func (l *listener) closeIdlest() {
	l.mu.Lock()
	defer l.mu.Unlock()
	var idlest net.Conn
	earliest := time.Now().Add(-grace)
	for conn, since := range l.idleSince {
		if since.Before(earliest) {
			idlest, earliest = conn, since
		}
	}
	if idlest != nil {
		delete(l.idleSince, idlest)
		go idlest.Close() // Under TLS it writes, and so may wait.
	}
}
