package backtest

import (
	"context"
	"errors"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// history is past returns as they were: the subject of the historical method, and its model too.
// Every day has a new window, which cannot fail.
type history []float64

func (h history) fit(_ context.Context, from, to int, _ model) (model, error) { return h[from:to], nil }

func (history) cost(_, seen int, r valueatrisk.Request) (fit, day time.Duration) {
	return 0, r.Cost(seen)
}

func (h history) outcome(row int, c Config) float64 { return c.accumulate(h[row : row+c.Horizon]) }

func (history) advance(context.Context) (model, error) { return nil, errors.ErrUnsupported }

func (h history) risk(ctx context.Context, request valueatrisk.Request) (*valueatrisk.Report, error) {
	request.Sample.Returns = h
	return valueatrisk.Compute(ctx, nil, request)
}

// moments take the days as independent.
func (h history) moments(_ context.Context, steps int, _ uint64) (mean, variance float64, err error) {
	mean, variance = stat.MeanVariance(h, nil)
	return float64(steps) * mean, float64(steps) * max(variance, 0), nil
}

func (history) innovation() (dist.Distribution, error) { return nil, errors.ErrUnsupported }
func (history) warnings() []fault.Warning              { return nil }
