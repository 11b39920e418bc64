package covariance

import (
	"encoding/json"
	"runtime"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/volatility"
)

func dow(tb testing.TB) Data {
	names, returns := reference.Multivariate(tb)[0].Returns(tb)
	return Data{Assets: names, Returns: returns}
}

func benchmarkFit(b *testing.B, spec Spec, data Data, inference volatility.Inference) {
	options := FitOptions{Inference: inference, Runner: workers(runtime.GOMAXPROCS(0))}
	b.ReportAllocs()
	for b.Loop() {
		if m := fit(b, spec, data, options); !m.Converged {
			b.Fatal(m.Warnings)
		}
	}
}

func BenchmarkDow(b *testing.B) {
	data := dow(b)
	for _, c := range []struct {
		name, members string
		inference     volatility.Inference
	}{
		{"ccc", `"type": "ccc"`, volatility.NoInference},
		{"two_step", ``, volatility.NoInference},
		{"two_step_with_errors", ``, volatility.Robust},
		{"contiguous", `"pairs": "contiguous"`, volatility.NoInference},
		{"all_pairs", `"pairs": "all"`, volatility.NoInference},
	} {
		b.Run(c.name, func(b *testing.B) { benchmarkFit(b, gaussian(b, c.members), data, c.inference) })
	}
}

func BenchmarkThousandAssets(b *testing.B) {
	data := market(1, 1000, 2500)
	b.Run("fit", func(b *testing.B) { benchmarkFit(b, gaussian(b, ``), data, volatility.NoInference) })
	b.Run("fit_t_with_errors", func(b *testing.B) { benchmarkFit(b, Spec{}, data, volatility.Robust) })
}

func BenchmarkStoredThousandAssets(b *testing.B) {
	m := fit(b, gaussian(b, ``), market(1, 1000, 300), quick)
	text, weights := assert.Must(json.Marshal(m)), slices.Repeat([]float64{1e-3}, 1000)
	b.Run("decode", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			if err := json.Unmarshal(text, new(Model)); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("portfolio_variance", func(b *testing.B) {
		for b.Loop() {
			tomorrow(m).Covariance.Quadratic(weights)
		}
	})
	b.Run("simulate_10000x10", func(b *testing.B) { benchmarkSimulate(b, m) })
}

func BenchmarkSimulateDow(b *testing.B) { benchmarkSimulate(b, fit(b, Spec{}, dow(b), quick)) }

func benchmarkSimulate(b *testing.B, m *Model) {
	options := SimulateOptions{Horizon: 10, Paths: 10_000, Runner: workers(runtime.GOMAXPROCS(0))}
	for b.Loop() {
		assert.Must(m.Simulate(b.Context(), options, func(Block) {}))
	}
}
