package valueatrisk

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// constantModel has the given mean and variance on every day.
func constantModel(t *testing.T, mean, variance float64, family *dist.Family, shape ...volatility.Param) *volatility.Model {
	t.Helper()
	rng, returns := rand.New(rand.NewPCG(1, 2)), make([]float64, 300)
	for i := range returns {
		returns[i] = mean + math.Sqrt(variance)*rng.NormFloat64()
	}
	fixed := append([]volatility.Param{{Name: "mu", Value: mean}, {Name: "omega", Value: variance}, {Name: "alpha1"}, {Name: "beta1"}}, shape...)
	model, err := volatility.Fit(t.Context(), volatility.Spec{Distribution: family, Fixed: fixed},
		volatility.Data{Returns: returns}, volatility.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func computeOne(t *testing.T, model *volatility.Model, confidence float64, position *Position) (Result, []fault.Warning) {
	t.Helper()
	report, err := Compute(t.Context(), model, Request{Confidence: []float64{confidence}, Position: position})
	if err != nil {
		t.Fatal(err)
	}
	return report.Results[0], report.Warnings
}

func TestParametricKnownValues(t *testing.T) {
	normal, _ := computeOne(t, constantModel(t, 0.5, 4, dist.Normal), 0.99, &Position{Value: 1000, Units: Percent})
	student, _ := computeOne(t, constantModel(t, 0, 1, dist.StudentT, volatility.Param{Name: "nu", Value: 5}), 0.99, nil)
	got := []float64{normal.VaR, normal.CVaR, normal.VaRAmount, normal.CVaRAmount, student.VaR}
	want := []float64{4.152696, 4.830428, 41.52696, 48.30428, 2.606464}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-6 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestParametricMatchesSampledLossesOnBothSidesOfASkewedLaw(t *testing.T) {
	const draws, tail = 400_000, 20_000
	model := constantModel(t, 0.3, 4, dist.SkewT, volatility.Param{Name: "nu", Value: 8}, volatility.Param{Name: "lambda", Value: -0.4})
	z, err := model.Innovation()
	if err != nil {
		t.Fatal(err)
	}
	for _, side := range []float64{1, -1} {
		losses := make([]float64, draws)
		z.Sample(rand.New(rand.NewPCG(3, 4)), losses)
		for i := range losses {
			losses[i] = -side * (0.3 + 2*losses[i])
		}
		slices.Sort(losses)
		quantile, mean := losses[draws-tail], 0.0
		for _, loss := range losses[draws-tail:] {
			mean += loss / tail
		}
		got, _ := computeOne(t, model, 0.95, &Position{Value: side, Units: Percent})
		if math.Abs(got.VaR/quantile-1) > 0.015 || math.Abs(got.CVaR/mean-1) > 0.015 || got.VaRAmount <= 0 {
			t.Errorf("side %v: %+v; sampled %v and %v", side, got, quantile, mean)
		}
	}
}

func TestDoubtfulFiguresWarn(t *testing.T) {
	for want, c := range map[fault.Code]struct {
		mean     float64
		position *Position
	}{
		NegativeVaR:      {mean: 3},
		LossExceedsValue: {position: &Position{Value: 1, Units: Fraction}},
		ValueIsQuantity:  {position: &Position{Value: 1, Units: Absolute}},
	} {
		if _, got := computeOne(t, constantModel(t, c.mean, 1, dist.Normal), 0.99, c.position); len(got) != 1 || got[0].Code != want {
			t.Errorf("warnings %v, want %s", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	model, usual := constantModel(t, 0, 1, dist.Normal), []float64{0.99}
	for _, c := range []struct {
		req           Request
		field, phrase string
	}{
		{Request{}, "confidence", "at least one"},
		{Request{Confidence: slices.Repeat(usual, MaxConfidences+1)}, "confidence", "limit"},
		{Request{Confidence: []float64{0.025}}, "confidence[0]", "did you mean 0.975?"},
		{Request{Confidence: []float64{0.9, 97.5}}, "confidence[1]", "did you mean 0.975?"},
		{Request{Confidence: []float64{5}}, "confidence[0]", "did you mean 0.95?"},
		{Request{Confidence: []float64{math.NaN()}}, "confidence[0]", "below 1"},
		{Request{Confidence: usual, Horizon: 10, Method: Parametric}, "horizon", "one period"},
		{Request{Confidence: usual, Method: "guess"}, "method", "parametric"},
		{Request{Confidence: usual, Position: &Position{Value: 1}}, "value", "units"},
		{Request{Confidence: usual, Position: &Position{Value: math.MaxFloat64, Units: Fraction}}, "value", "overflow"},
	} {
		_, err := Compute(t.Context(), model, c.req)
		if got, ok := errors.AsType[*fault.Error](err); !ok || got.Field != c.field || !strings.Contains(got.Message, c.phrase) {
			t.Errorf("%+v: %v; want %s to say %q", c.req, err, c.field, c.phrase)
		}
	}
}
