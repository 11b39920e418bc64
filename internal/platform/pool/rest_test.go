package pool

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestPassedWorkRestsOnlyAsMuchAsFreesAProcessor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := &lane{limits: Limits{Workers: 2}, mostRunning: 4}
		run := func(cost time.Duration) *seat {
			s := &seat{Forecast: Forecast{Cost: cost}}
			assert.Must(l.acquire(t.Context(), s))
			return s
		}
		const step = 100 * time.Millisecond
		rested := func(s *seat) time.Duration {
			start := time.Now()
			l.rest(t.Context(), s, step)
			return time.Since(start)
		}
		first, second := run(time.Minute), run(time.Minute)
		assert.Equal(t, "before it is passed", rested(first), 0)
		short := run(time.Millisecond)
		assert.Equal(t, "the short work", rested(short), 0)
		assert.Equal(t, "once it is passed", rested(first), restFactor*step)

		time.AfterFunc(step, func() {
			assert.Equal(t, "the second, while the first rests", rested(second), 0)
			l.release(short)
		})
		assert.Equal(t, "until the short work ends", rested(first), step)
	})
}
