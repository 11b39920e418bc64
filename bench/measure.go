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

// faster returns the cost with the shorter time, of those that were measured.
func (c cost) faster(other cost) cost {
	if c.time == 0 || other.time < c.time {
		return other
	}
	return c
}

// measure repeats the work for at least span, on a worker of the service's own pool, and returns its mean cost.
func measure(ctx context.Context, w work, path string, cores int, span time.Duration) (c cost, err error) {
	previous := runtime.GOMAXPROCS(cores)
	defer runtime.GOMAXPROCS(previous)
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
		var calls uint64
		var took time.Duration
		for start := time.Now(); calls == 0 || took < span; took = time.Since(start) {
			if err := w(ctx, run); err != nil {
				return err
			}
			calls++
		}
		runtime.ReadMemStats(&after)
		c = cost{
			time:        took / time.Duration(calls),
			allocations: (after.Mallocs - before.Mallocs) / calls,
			bytes:       (after.TotalAlloc - before.TotalAlloc) / calls,
		}
		return nil
	})
	return c, err
}

// watchMemory returns a function that gives the most memory that Go has held from the system since, in bytes.
// Memory goes back slowly, so sampling misses little.
func watchMemory() (stop func() uint64) {
	debug.FreeOSMemory()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	held := func() uint64 {
		metrics.Read(samples)
		return samples[0].Value.Uint64() - samples[1].Value.Uint64()
	}
	var peak uint64
	done := make(chan struct{})
	go func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(10 * time.Millisecond):
				peak = max(peak, held())
			}
		}
	}()
	return func() uint64 {
		done <- struct{}{} // Once the sampler has taken this, it writes no more.
		return max(peak, held())
	}
}
