package main

import (
	"context"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/platform/pool"
)

// cost is that of one call. The zero cost is one that was not measured.
type cost struct {
	time               time.Duration
	allocations, bytes uint64
}

func (c cost) orFaster(other cost) cost {
	if c.time == 0 || other.time < c.time {
		return other
	}
	return c
}

// measure repeats the work for at least span, on a worker of the service's own pool, and returns its mean cost.
func measure(ctx context.Context, w work, path string, cores int, span time.Duration) (c cost, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	if err := kernel.Use(path); err != nil {
		return c, err
	}
	workers, err := pool.New(pool.Config{Quick: pool.Limits{Workers: 1}, Long: pool.Limits{Workers: cores}})
	if err != nil {
		return c, err
	}
	run := func(ctx context.Context, n int, item func(context.Context, int) error) error {
		return workers.Each(ctx, pool.Long, n, item)
	}
	_, err = workers.Do(ctx, pool.Long, func(ctx context.Context) error {
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		calls := uint64(0)
		took := time.Duration(0)
		for start := time.Now(); calls == 0 || took < span; calls, took = calls+1, time.Since(start) {
			if err := w(ctx, run); err != nil {
				return err
			}
		}
		runtime.ReadMemStats(&after)
		c = cost{took / time.Duration(calls), (after.Mallocs - before.Mallocs) / calls,
			(after.TotalAlloc - before.TotalAlloc) / calls}
		return nil
	})
	return c, err
}

// watchMemory returns a function that gives the most memory that Go has held from the system since.
// Memory goes back slowly, so sampling misses little.
func watchMemory() (stop func() uint64) {
	debug.FreeOSMemory()
	done := make(chan struct{})
	result := make(chan uint64)
	go func() {
		samples := []metrics.Sample{
			{Name: "/memory/classes/total:bytes"},
			{Name: "/memory/classes/heap/released:bytes"},
		}
		peak := uint64(0)
		for last := false; !last; {
			select {
			case <-done:
				last = true
			case <-time.After(10 * time.Millisecond):
			}
			metrics.Read(samples)
			peak = max(peak, samples[0].Value.Uint64()-samples[1].Value.Uint64())
		}
		result <- peak
	}()
	return func() uint64 {
		close(done)
		return <-result
	}
}
