package pool

import (
	"context"
	"os"
	"runtime"
	"sync"
	"time"
)

// While all its threads compute, Go looks at the network only every 10 ms, and a call may need
// several looks. So long work gives way after each stint: the shortest while quick calls keep
// coming, and otherwise twice the one before, up to the longest.
const (
	shortestStint = 300 * time.Microsecond
	longestStint  = 2 * time.Millisecond
)

// courteousContext gives way inside Err, which long work already calls between its steps.
type courteousContext struct {
	context.Context
	pool *Pool

	mu         sync.Mutex
	since      time.Time
	stint      time.Duration
	quickCalls uint64
}

// courteous returns the context for one goroutine of long work.
func (p *Pool) courteous(ctx context.Context) context.Context {
	if outer, ok := ctx.(*courteousContext); ok {
		ctx = outer.Context
	}
	return &courteousContext{Context: ctx, pool: p, since: time.Now(), stint: shortestStint}
}

func (c *courteousContext) Err() error {
	if c.mu.TryLock() {
		if time.Since(c.since) >= c.stint {
			giveWay()
			c.stint = min(2*c.stint, longestStint)
			if calls := c.pool.quickCalls.Load(); calls != c.quickCalls {
				c.stint, c.quickCalls = shortestStint, calls
			}
			c.since = time.Now()
		}
		c.mu.Unlock()
	}
	return c.Context.Err()
}

// takeTurn sends a quick call to the back of the scheduler's queue while long work runs. On busy cores a
// client's next request is often there before its connection reads, and so one connection would keep
// its thread for 10 ms while the others wait.
func (p *Pool) takeTurn() {
	p.quickCalls.Add(1)
	if p.lanes[Long].busy() {
		runtime.Gosched()
	}
}

type pipe struct{ in, out *os.File }

// pipes are closed by the collector once they are dropped.
var pipes sync.Pool

// giveWay lets the goroutines run that the network has something for. Gosched alone would come back
// before the scheduler had looked, so it first waits for a byte that only such a look can deliver.
func giveWay() {
	defer runtime.Gosched()
	if runtime.GOOS == "windows" { // Its pipes do not go through the scheduler.
		return
	}
	p, ok := pipes.Get().(*pipe)
	if !ok {
		out, in, err := os.Pipe()
		if err != nil {
			return
		}
		p = &pipe{in: in, out: out}
	}
	if p.echo() == nil {
		pipes.Put(p)
	}
}

// echo sends a byte through the pipe, and parks until the scheduler has seen it.
func (p *pipe) echo() error {
	conn, err := p.out.SyscallConn()
	if err != nil {
		return err
	}
	var token [1]byte
	var sent bool
	if waitErr := conn.Read(func(uintptr) (done bool) {
		if sent {
			return true
		}
		sent = true
		_, err = p.in.Write(token[:])
		return err != nil
	}); waitErr != nil {
		return waitErr
	}
	if err == nil {
		_, err = p.out.Read(token[:])
	}
	return err
}
