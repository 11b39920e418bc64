package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	simulatedDays = 1000
	burnIn        = 200
	maxRuns       = 10_000
)

// The paper's process. Each variance follows its own series, though the paper prints the first
// series in all three equations.
var (
	margins = [3]struct{ omega, alpha, beta float64 }{{0.01, 0.05, 0.94}, {0.5, 0.2, 0.5}, {0.1, 0.8, 0.1}}
	// angles are θ₂₁, θ₃₁ and θ₃₂, with θ = (1 − a − b) + a·ψ + b·θ₋₁ and ψ of density ∝ sin(ψ)^(2k + power).
	angles = [3]struct{ a, b, power float64 }{{0.1, -0.8, 2}, {0.2, 0.9, 2}, {-0.3, 0.7, 1}}
	pairs  = [][2]string{{"B", "A"}, {"C", "A"}, {"C", "B"}}
)

// simulate returns three series, and each day's true correlation of each of pairs.
func simulate(rng *rand.Rand, k float64) (data covariance.Data, correlations [3][]float64) {
	data = covariance.Data{Assets: []string{"A", "B", "C"}, Returns: make([][]float64, 3)}
	h := [3]float64{1, 1, 1}
	theta := [3]float64{1, 1, 1}
	for range burnIn + simulatedDays {
		var sin, cos [3]float64
		for j, p := range angles {
			shape := k + (p.power+1)/2 // (1 + cos ψ)/2 has a symmetric beta distribution
			psi := math.Acos(2*distuv.Beta{Alpha: shape, Beta: shape, Src: rng}.Rand() - 1)
			theta[j] = 1 - p.a - p.b + p.a*psi + p.b*theta[j]
			sin[j], cos[j] = math.Sincos(theta[j])
		}
		u := rng.NormFloat64()
		v := rng.NormFloat64()
		w := rng.NormFloat64()
		z := [3]float64{u, cos[0]*u + sin[0]*v, cos[1]*u + sin[1]*(cos[2]*v+sin[2]*w)}
		for i, rho := range [3]float64{cos[0], cos[1], cos[0]*cos[1] + sin[0]*sin[1]*cos[2]} {
			r := math.Sqrt(h[i]) * z[i]
			data.Returns[i] = append(data.Returns[i], r)
			correlations[i] = append(correlations[i], rho)
			h[i] = margins[i].omega + margins[i].alpha*r*r + margins[i].beta*h[i]
		}
	}
	for i := range 3 {
		data.Returns[i], correlations[i] = data.Returns[i][burnIn:], correlations[i][burnIn:]
	}
	return data, correlations
}

// meanError fits a model, and returns its mean absolute error over the days and the nine entries of the
// correlation matrix.
func meanError(
	ctx context.Context, m model, data covariance.Data, truth [3][]float64,
) (mean float64, converged bool, err error) {
	spec := m.spec(volatility.Mean{Type: volatility.ZeroMean})
	fit, err := covariance.Fit(ctx, spec, data, covariance.FitOptions{Inference: volatility.NoInference})
	if err != nil {
		return 0, false, err
	}
	series, err := fit.Filter(ctx, data, covariance.FilterOptions{Pairs: pairs})
	if err != nil {
		return 0, false, err
	}
	for p, path := range series.Pairs { // Each pair is two entries, and the diagonal has no error.
		mean += 2 * floats.Distance(path.Correlations, truth[p], 1) / 9 / simulatedDays
	}
	return mean, fit.Converged, nil
}

// simulation prints each model's meanError over so many runs.
func simulation(ctx context.Context, w io.Writer, models []model, runs int, seed uint64, concentration float64) error {
	misses := make([][]float64, len(models))
	unconverged := make([]int, len(models))
	for run := range runs {
		data, truth := simulate(rand.New(rand.NewPCG(seed, uint64(run))), concentration)
		for k, m := range models {
			miss, converged, err := meanError(ctx, m, data, truth)
			if err != nil {
				return fmt.Errorf("%s in run %d: %w", m.name, run+1, err)
			}
			misses[k] = append(misses[k], miss)
			if !converged {
				unconverged[k]++
			}
		}
	}
	fmt.Fprintf(w, "%d simulations of %d days, seed %d, k %v\n", runs, simulatedDays, seed, concentration)
	fmt.Fprintln(w, "model\tmean absolute error\tdeviation\tnot converged")
	for k, m := range models {
		mean, deviation := stat.PopMeanStdDev(misses[k], nil)
		fmt.Fprintf(w, "%s\t%.4f\t%.4f\t%d\n", m.name, mean, deviation, unconverged[k])
	}
	return nil
}
