//go:build unix

package faulttest

import (
	"math/rand/v2"
	"net/http"
	"regexp"
	"syscall"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestEveryAcknowledgedModelSurvivesFiftyKills(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		d := empty(t)
		writes := newLoad(t)
		rng := rand.New(rand.NewPCG(9, 9))
		for range 50 {
			p := d.serve(t)
			writes.start(p.Client, 3)
			time.Sleep(time.Duration(rng.Int64N(int64(3 * time.Millisecond)))) // to any point of a save
			p.Signal(syscall.SIGKILL)
			p.ExitCode()
			writes.running.Wait()
		}
		writes.verify(d.serve(t).Client)
		wantSoundSQLite(t, d)
	})
}

// slowBacktest has several chunks, so that a fault finds it under way.
var slowBacktest = contract.BacktestRequest{
	Data: contract.Data{Returns: apitest.Returns(1, 560)}, Window: new(500), RefitEvery: new(10),
	Horizon: new(10), Paths: new(20_000),
}

// wantSameBacktests waits for jobs of slowBacktest, which must each have stored what a direct call gives.
func wantSameBacktests(t *testing.T, c apitest.Client, jobs ...contract.Job) {
	t.Helper()
	want := apitest.JSON(t, c.Post("/v1/backtests", slowBacktest).Backtest(http.StatusCreated).Evaluation)
	for _, job := range jobs {
		got := apitest.JSON(t, c.Result(job).Backtest(http.StatusOK).Evaluation)
		assert.Equal(t, "the evaluation of job "+job.ID, got, want)
	}
	assert.Equal(t, "the number of backtests", len(c.Get("/v1/backtests").Backtests().Backtests), len(jobs)+1)
}

func TestSIGTERMUnderLoadLosesNoAcceptedWork(t *testing.T) {
	onBoth(t, func(t *testing.T, empty func(*testing.T) database) {
		// No lease runs out in this test: a step that was not handed back would never finish.
		env := []string{"RISKD_JOB_LEASE=1h", "RISKD_WORKERS=1"}
		d := empty(t)
		writes := newLoad(t)
		var jobs []contract.Job
		unanswered := regexp.MustCompile(`"status":(499|5\d\d).*`)
		for range 5 {
			p := d.serve(t, env...)
			jobs = append(jobs, p.Submit("/v1/backtests", slowBacktest))
			writes.start(p.Client, 8)
			code := terminate(p)
			if code != 0 || unanswered.MatchString(p.Log()) {
				t.Fatalf("exit code %d:\n%s", code, p.Log())
			}
			writes.running.Wait()
			// Nothing is in doubt: a call without an answer was never begun.
			stored := queryValue[int64](t, d, `SELECT count(*) FROM models`)
			if stored != writes.stored.Load() {
				t.Fatalf("%d models are stored, and %d got a 201", stored, writes.stored.Load())
			}
		}
		p := d.serve(t, env...)
		writes.verify(p.Client)
		wantSameBacktests(t, p.Client, jobs...)
	})
}
