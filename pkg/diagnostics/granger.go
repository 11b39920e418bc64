package diagnostics

import (
	"context"
	"errors"
	"fmt"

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
func Granger(ctx context.Context, series []NamedSeries, lags int) ([]Causality, error) {
	if err := checkGranger(series, lags); err != nil {
		return nil, err
	}
	samples := make([]*sample, len(series))
	labels := make([]string, len(series))
	for i, one := range series {
		var err error
		if samples[i], err = newSample(seriesField(i), one.Values); err != nil {
			return nil, err
		}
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
			result := Causality{Cause: cause, Effect: effect}
			test, err := granger(ctx, samples[cause].z, samples[effect].z, labels[cause], labels[effect], lags)
			if err == nil {
				result.Test = &test
			} else if !errors.As(err, &result.Skipped) {
				return nil, err
			}
			results = append(results, result)
		}
	}
	return results, nil
}

func granger(ctx context.Context, cause, effect []float64, causeLabel, effectLabel string, lags int) (Test, error) {
	what := "the regression of " + effectLabel + " on its own past and that of " + causeLabel
	fit, err := regress(ctx, what, effect[lags:], append(lagged(effect, lags), lagged(cause, lags)...))
	if err != nil {
		return Test{}, err
	}
	f := fit.wald(lags) / float64(lags)
	claim := "past values of " + causeLabel + " help to predict " + effectLabel + "."
	return Test{
		Name:      nameGranger,
		Statistic: f,
		PValue:    fSurvival(f, lags, fit.df()),
		Lags:      lags,
		DF:        fit.df(),
	}.conclude(
		"The "+claim, "There is no evidence that "+claim), nil
}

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
			return fault.Errorf(fault.InvalidValue, seriesField(i),
				"has %d values but the first series has %d: align them by date", len(one.Values), n)
		}
	}
	width := float64(2*lags + 2)
	if work := float64(count*(count-1)) * float64(n) * width * width; work > maxGrangerWork {
		return fault.Errorf(fault.LimitExceeded, "data.series",
			"pairs × observations × (2·lags + 2)² is %.3g and the limit is %g: use fewer series, dates or lags",
			work, maxGrangerWork)
	}
	return checkLength(fmt.Sprintf("Granger causality of order %d", lags), n, 3*lags+2)
}

func seriesField(i int) string { return fmt.Sprintf("data.series[%d].returns", i) }
