package daily

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestOnlyPairsThatAreHeldTogetherAreNumbered(t *testing.T) {
	p := NewPairs(5, [][]int{{0, 3}, {3, 4}, {0}, nil})
	want := [][2]int{{0, 0}, {3, 0}, {3, 3}, {4, 3}, {4, 4}}
	if !slices.Equal(p.Held, []int{0, 3, 4}) || !slices.Equal(p.pairs, want) {
		t.Errorf("the factors are %v, and the pairs %v", p.Held, p.pairs)
	}
	assert.Equal(t, "the number of a pair", p.number(4, 3), 3)
	assert.Equal(t, "that of a pair held apart", p.number(4, 0), -1)
}

func TestEachDayHasTheVaROfTheModelAdvancedToIt(t *testing.T) {
	const rows, days = 400, 21
	rng := rand.New(rand.NewPCG(1, 2))
	data := model.Data{Assets: []string{"a", "b", "c"}, Returns: make([][]float64, 3)}
	for row := range rows {
		common := rng.NormFloat64()
		for i := range data.Returns {
			data.Returns[i] = append(data.Returns[i], (1.5+math.Sin(float64(row)/20))*(common+rng.NormFloat64()))
		}
	}
	const firstRow = rows - days
	options := model.FitOptions{Inference: volatility.NoInference}
	fitted := assert.Must(model.JointSpec(data.Assets, covariance.Spec{}).
		Fit(t.Context(), model.Rows(data, 0, firstRow+1), options))
	asOf := func(day int) model.Model {
		return assert.Must(fitted.Advance(t.Context(), model.Rows(data, firstRow+1, firstRow+1+day), nil))
	}

	holdings := pricing.Linear{Factors: []int{0, 2}, Weights: []float64{3, -1}}
	levels := [2]float64{0.99, 0.9}
	f := NewForecasts(NewPairs(3, [][]int{holdings.Factors}), model.Rows(data, firstRow, rows).Returns,
		map[string]int{"a": 0, "b": 1, "c": 2}, levels)
	assert.NoError(t, f.Fill(t.Context(), asOf(1), 1, days-1))
	assert.NoError(t, f.Fill(t.Context(), asOf(days-1), days-1, days))

	for i, atRisk := range f.VaR(holdings) {
		assert.Equal(t, "a day without a forecast is NaN", math.IsNaN(atRisk[0]), true)
		quantile := assert.Must(fitted.Innovation()).Quantile(levels[i])
		for day := 1; day < days; day++ {
			step := assert.Must(asOf(day).NextStep(t.Context()))
			variance := 9*step.Covariance.At(0, 0) - 6*step.Covariance.At(0, 2) + step.Covariance.At(2, 2)
			want := quantile*math.Sqrt(variance) - (3*step.Means[0] - step.Means[2])
			assert.Relative(t, fmt.Sprint("the VaR of day ", day), atRisk[day], want, 1e-10)
		}
		assert.Relative(t, "the last VaR", f.LastVaR(holdings, levels[i]), atRisk[days-1], 1e-13)
	}
}
