package backtest

import (
	"context"
	"time"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// subject is a kind of model with its data. It is all that the rolling knows of either.
type subject interface {
	// fit estimates the model on the rows from one up to another, and refuses an estimate that is
	// not to be used. The start is nil, or an earlier result of fit.
	fit(ctx context.Context, from, to int, start model) (model, error)
	// cost guesses the time of a fit on so many rows, and that of a day's forecast once the model
	// has seen so many.
	cost(fitted, seen int, request valueatrisk.Request) (fit, day time.Duration)
	// outcome returns the return of the long holding over the horizon that begins with a row.
	outcome(row int, c Config) float64
}

// model is a fit that has seen the rows before some row, and forecasts from there. It is immutable.
type model interface {
	// advance takes in that row.
	advance(ctx context.Context) (model, error)
	risk(ctx context.Context, request valueatrisk.Request) (*valueatrisk.Report, error)
	// moments are those of the sum of the next returns of the long holding.
	moments(ctx context.Context, steps int, seed uint64) (mean, variance float64, err error)
	// innovation is the law of the next return, standardized. It is asked only under Parametric.
	innovation() (dist.Distribution, error)
	warnings() []fault.Warning
}

// momentPaths serve a variance over several periods that has no formula.
const momentPaths = 2000

func momentsCost(r valueatrisk.Request) time.Duration {
	return time.Duration(stepsOf(r)-1) * momentPaths * 10 * time.Nanosecond
}

// stepsOf returns the number of periods that the method itself covers.
func stepsOf(r valueatrisk.Request) int {
	if r.SqrtTime {
		return 1
	}
	return r.Horizon
}

var errNotConverged = fault.Errorf(volatility.NotConverged, "", "the fit did not converge")
