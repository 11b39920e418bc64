package diagnostics

import (
	"context"
	"errors"
	"fmt"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/fault"
)

const (
	maxGrangerSeries = 200
	// maxGrangerWork bounds pairs × observations × (2·lags + 2)², to which the time is proportional.
	maxGrangerWork = 1e11
)

// NamedSeries is one of several series, oldest first.
type NamedSeries struct {
	Name   string
	Values []float64
}

// Causality is the Granger test of one ordered pair.
type Causality struct {
	// Cause and Effect are indexes of the series.
	Cause, Effect int
	// Test is nil if the pair is collinear, and Skipped then says so.
	Test    *Test
	Skipped *fault.Error
}

// Granger tests, for every ordered pair, that the last lags values of the cause add nothing to
// a forecast of the effect from its own. The series must cover the same dates. The results are
// ordered by cause and then by effect.
//
// See Granger (1969), "Investigating causal relations by econometric models and cross-spectral methods",
// Econometrica 37(3).
func Granger(ctx context.Context, series []NamedSeries, lags int) ([]Causality, error) {
	if err := checkGranger(series, lags); err != nil {
		return nil, err
	}
	samples := make([]*sample, len(series))
	labels := make([]string, len(series))
	for i, one := range series {
		s, err := newSample(seriesReturnsPath(i), one.Values)
		if err != nil {
			return nil, err
		}
		samples[i] = s
		labels[i] = fmt.Sprintf("%.64q", one.Name)
		if one.Name == "" {
			labels[i] = fmt.Sprintf("series %d", i)
		}
	}
	results := make([]Causality, 0, len(series)*(len(series)-1))
	for cause := range series {
		for effect := range series {
			if cause == effect {
				continue
			}
			test, err := granger(ctx, samples[cause].z, samples[effect].z, labels[cause], labels[effect], lags)
			refusal, refused := errors.AsType[*fault.Error](err)
			if err != nil && !refused {
				return nil, err
			}
			results = append(results, Causality{Cause: cause, Effect: effect, Test: test, Skipped: refusal})
		}
	}
	return results, nil
}

// granger is the F test of one pair. The labels name the two series in messages.
func granger(ctx context.Context, cause, effect []float64, causeLabel, effectLabel string, lags int) (*Test, error) {
	what := "the regression of " + effectLabel + " on its own past and that of " + causeLabel
	fit, err := regress(ctx, what, effect[lags:], append(linalg.Lagged(effect, lags), linalg.Lagged(cause, lags)...))
	if err != nil {
		return nil, err
	}
	f := wald(fit, 1+lags) / float64(lags) // The constant and the effect's own lags stay.
	claim := "past values of " + causeLabel + " help to predict " + effectLabel + "."
	test := Test{Name: nameGranger, Statistic: f, PValue: fSurvival(f, lags, fit.DF()), Lags: lags, DF: fit.DF()}
	return new(test.withConclusion("The "+claim, "There is no evidence that "+claim)), nil
}

// checkGranger refuses series that are too few, too many, of different lengths, or too short for the lags.
func checkGranger(series []NamedSeries, lags int) error {
	count := len(series)
	if count < 2 {
		return fault.Errorf(fault.InvalidValue, "data.series",
			"Granger causality needs at least 2 series, not %d", count)
	}
	if count > maxGrangerSeries {
		return fault.Errorf(fault.LimitExceeded, "data.series", "the limit for Granger causality is %d series, not %d",
			maxGrangerSeries, count)
	}
	if err := checkLags("lags", lags, 1, maxRegressionLags); err != nil {
		return err
	}
	n := len(series[0].Values)
	for i, one := range series {
		if len(one.Values) != n {
			return fault.ErrorAt(fault.InvalidValue, seriesReturnsPath(i),
				"has %d values but the first series has %d: align them by date", len(one.Values), n)
		}
	}
	width := float64(2*lags + 2)
	work := float64(count*(count-1)) * float64(n) * width * width
	if work > maxGrangerWork {
		return fault.Errorf(fault.LimitExceeded, "data.series",
			"pairs × observations × (2·lags + 2)² is %.3g and the limit is %g: use fewer series, dates or lags",
			work, maxGrangerWork)
	}
	return checkLength(fmt.Sprintf("Granger causality of order %d", lags), n, 3*lags+2)
}

func seriesReturnsPath(i int) fault.Path { return faults.SeriesPath(i).Member("returns") }
