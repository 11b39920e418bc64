package pool

import (
	"cmp"
	"context"
	"os"
	"runtime"
	"sync"
	"time"
)

// While all its threads compute, Go looks at the network only every 10 ms, and a call may need
// several looks. So long work gives way after each time slice: the shortest while quick calls keep
// coming, and otherwise twice the one before, up to the longest.
const (
	shortestSlice = 300 * time.Microsecond
	longestSlice  = 2 * time.Millisecond
)

// yieldingContext gives way inside Err, which long work already calls between its steps.
type yieldingContext struct {
	context.Context
	pool *Pool
	seat *seat

	mu         sync.Mutex
	since      time.Time // the start of the slice
	slice      time.Duration
	quickCalls uint64 // the pool's count at that start
}

// yielding returns the context for one goroutine of long work.
func (p *Pool) yielding(ctx context.Context, s *seat) context.Context {
	if outer, ok := ctx.(*yieldingContext); ok {
		ctx = outer.Context
	}
	return &yieldingContext{Context: ctx, pool: p, seat: s, since: time.Now(), slice: shortestSlice}
}

// OnWorker returns ctx as the context of the long work that was given worker. It is for work whose deadline is
// not that of its wait: a context that is derived with a deadline or a cancellation no longer gives way.
func (p *Pool) OnWorker(ctx, worker context.Context) context.Context {
	return p.yielding(ctx, worker.Value(seatKey{}).(*seat))
}

type seatKey struct{}

// Value also gives the seat of the work.
func (c *yieldingContext) Value(key any) any {
	if key == (seatKey{}) {
		return c.seat
	}
	return c.Context.Value(key)
}

// Err first gives way if the slice is over. A second goroutine on the same context does not wait for that.
func (c *yieldingContext) Err() error {
	if c.mu.TryLock() {
		if worked := time.Since(c.since); worked >= c.slice {
			giveWay()
			c.pool.lanes[Long].rest(c.Context, c.seat, worked)
			c.startSlice()
		}
		c.mu.Unlock()
	}
	return c.Context.Err()
}

// startSlice chooses the length of the next slice. The caller holds mu.
func (c *yieldingContext) startSlice() {
	c.slice = min(2*c.slice, longestSlice)
	if calls := c.pool.quickCalls.Load(); calls != c.quickCalls {
		c.slice = shortestSlice
		c.quickCalls = calls
	}
	c.since = time.Now()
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
	// Read calls this, parks if it is not done, and calls it again once the pipe can be read.
	waitErr := conn.Read(func(uintptr) (done bool) {
		if sent {
			return true
		}
		sent = true
		_, err = p.in.Write(token[:])
		return err != nil
	})
	if err := cmp.Or(waitErr, err); err != nil {
		return err
	}
	_, err = p.out.Read(token[:])
	return err
}
