package main

import (
	"context"
	"errors"
	"time"

	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// ownFits are whole calls of Fit as the service makes them, with robust standard errors.
func ownFits(returns []float64) (all []*contender) {
	add := func(name string, path *kernel.Path, spec volatility.Spec) {
		all = append(all, &contender{name: "riskd " + name + ", " + path.String(), round: func(ctx context.Context, span time.Duration) (result, error) {
			if err := kernel.Use(path.String()); err != nil {
				return result{}, err
			}
			return timeFits(ctx, span, spec, returns)
		}})
	}
	for _, path := range kernel.Available() {
		add("GARCH normal", path, volatility.Spec{Distribution: dist.Normal})
	}
	fastest := kernel.Available()[0]
	gjr := volatility.Variance{Type: volatility.GJR, Arch: 1, Asym: 1, Garch: 1}
	add("GARCH normal from mean_square", fastest, volatility.Spec{Distribution: dist.Normal, Presample: volatility.MeanSquare})
	add("GJR t", fastest, volatility.Spec{Variance: gjr})
	add("AR(1)-GJR skewt", fastest, volatility.Spec{Mean: volatility.Mean{AR: 1}, Variance: gjr, Distribution: dist.SkewT})
	add("EGARCH t", fastest, volatility.Spec{Variance: volatility.Variance{Type: volatility.EGARCH, Arch: 1, Asym: 1, Garch: 1}})
	return all
}

func timeFits(ctx context.Context, span time.Duration, spec volatility.Spec, returns []float64) (result, error) {
	for start, fits := time.Now(), 1; ; fits++ {
		m, err := volatility.Fit(ctx, spec, volatility.Data{Returns: returns}, volatility.Options{})
		if err != nil {
			return result{}, err
		}
		if !m.Converged {
			return result{}, errors.New("the fit did not converge")
		}
		took := time.Since(start)
		if took < span {
			continue
		}
		r := result{each: took / time.Duration(fits)}
		if spec.Distribution == dist.Normal {
			r.estimates = []float64{m.Params[1].Value, m.Params[2].Value, m.Params[3].Value}
		}
		return r, nil
	}
}
