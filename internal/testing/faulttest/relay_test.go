//go:build unix

package faulttest

import (
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/riskd/riskd/internal/testing/assert"
)

// relay stands between riskd and Postgres, and can fall silent as a vanished machine does:
// it closes nothing and answers nothing. The connections that it had stay dead for good.
type relay struct {
	url string
	// era is odd during a silence. A connection works only in the era in which it was made.
	era atomic.Int64
}

func (r *relay) silence() { r.era.Add(1) }
func (r *relay) resume()  { r.era.Add(1) }

func newRelay(t *testing.T, databaseURL string) *relay {
	t.Helper()
	target, err := pgconn.ParseConfig(databaseURL)
	assert.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	assert.NoError(t, err)
	t.Cleanup(func() { listener.Close() })
	u, err := url.Parse(databaseURL)
	assert.NoError(t, err)
	options := u.Query()
	options.Del("host")
	options.Del("port")
	u.Host = listener.Addr().String()
	u.RawQuery = options.Encode()

	r := &relay{url: u.String()}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go r.forward(client, target)
		}
	}()
	return r
}

// forward passes bytes both ways between a client and Postgres, and drops them once its era has ended.
func (r *relay) forward(client net.Conn, target *pgconn.Config) {
	defer client.Close()
	era := r.era.Load()
	network, address := pgconn.NetworkAddress(target.Host, target.Port)
	server, err := net.Dial(network, address)
	if err != nil {
		return
	}
	defer server.Close()
	alive := func() bool { return era%2 == 0 && r.era.Load() == era }
	pump := func(from, to net.Conn) {
		buffer := make([]byte, 32<<10)
		for {
			n, err := from.Read(buffer)
			if err != nil {
				break
			}
			if alive() {
				_, _ = to.Write(buffer[:n]) // The other pump notices a failure.
			}
		}
		if alive() || from == client {
			to.Close()
		}
	}
	var pumps sync.WaitGroup
	pumps.Go(func() { pump(client, server) })
	pumps.Go(func() { pump(server, client) })
	pumps.Wait()
}
