//go:build unix

package pool

import (
	"context"
	"os"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestLongWorkOnTheOnlyThreadLetsInputThrough(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	out, in, err := os.Pipe()
	assert.NoError(t, err)
	defer out.Close()
	defer in.Close()
	var received atomic.Int64
	go func() {
		for n := 1; n > 0; received.Add(int64(n)) {
			n, _ = out.Read(make([]byte, 1))
		}
	}()
	p, err := New(Config{Quick: Limits{Workers: 1}, Long: Limits{Workers: 1}})
	assert.NoError(t, err)
	work := func(ctx context.Context) error {
		const rounds = 20
		prompt := 0
		for range rounds {
			before := received.Load()
			_, _ = in.Write([]byte{0})
			for start := time.Now(); time.Since(start) < longestSlice; {
				continue
			}
			if ctx.Err() == nil && received.Load() > before {
				prompt++
			}
		}
		// The scheduler does not promise an order, so a few may be a round late.
		if prompt < rounds*3/4 {
			t.Errorf("input got through in %d of %d rounds", prompt, rounds)
		}
		return nil
	}
	if _, err := p.Do(t.Context(), Long, work); err != nil {
		t.Error(err)
	}
	if err := p.Background(t.Context(), work); err != nil {
		t.Error(err)
	}
}

func TestQuickCallsTakeTurnsWhileLongWorkRuns(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p, err := New(Config{Quick: Limits{Workers: 1}, Long: Limits{Workers: 1}})
	assert.NoError(t, err)
	err = p.Background(t.Context(), func(context.Context) error {
		var otherRan atomic.Bool
		go otherRan.Store(true)
		for range 10 {
			if _, err := p.Do(t.Context(), Quick, func(context.Context) error { return nil }); err != nil {
				return err
			}
		}
		if !otherRan.Load() {
			t.Error("one caller kept the thread for ten calls")
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
