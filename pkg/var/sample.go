package valueatrisk

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const returnsField = "data.returns"

// sampleField names the input that sets the number of days in use.
func (p *plan) sampleField() string {
	if p.Window > 0 {
		return "window"
	}
	return returnsField
}

// daysInUse checks all returns of a series, against its model if that is not nil, and returns those in the window.
func (p *plan) daysInUse(all []float64, model *volatility.Model) ([]float64, error) {
	n := len(all)
	switch {
	case n == 0:
		return nil, fault.Errorf(fault.TooFewObservations, returnsField,
			"%s needs the returns that the model has seen", p.Method)
	case n > volatility.MaxObservations:
		return nil, fault.Errorf(fault.LimitExceeded, returnsField, "%d returns are above the limit of %d",
			n, volatility.MaxObservations)
	case p.Window > n:
		return nil, fault.Errorf(fault.TooFewObservations, "window",
			"is %d, but there are only %d returns", p.Window, n)
	}
	t := firstNotFinite(all)
	if t >= 0 {
		return nil, fault.ErrorAt(fault.InvalidValue, fault.PathOf(returnsField).Entry(t), "must be a finite number")
	}
	// Another sample would mix one day's forecast with another's history, or look ahead.
	if model != nil && model.Observations > 0 {
		if n != model.Observations || !slices.Equal(last(all, len(model.State.Returns)), model.State.Returns) {
			return nil, fault.Errorf(fault.InvalidValue, returnsField,
				"these %d returns are not the %d that the model has seen", n, model.Observations)
		}
	}
	return last(all, cmp.Or(p.Window, n)), nil
}

// returns gives the days of the sample that the method draws on. They must not be changed.
func (s *series) returns() ([]float64, error) {
	returns, err := s.daysInUse(s.Sample.Returns, s.model)
	if err != nil {
		return nil, err
	}
	s.report.Observations = len(returns)
	s.warnOfStalePrices("", returns, s.model)
	return returns, nil
}

// residuals gives the standardized residuals of the same days, or nil if the method reads no sample.
// The caller may change them.
func (s *series) residuals(ctx context.Context) ([]float64, error) {
	if !s.method.readsSample {
		return nil, nil
	}
	returns, err := s.returns()
	if err != nil {
		return nil, err
	}
	filtered, err := s.model.Filter(ctx, s.Sample)
	if err != nil {
		return nil, err
	}
	return last(filtered.Standardized, len(returns)), nil
}

// readReturns takes each asset's days in use from the sample, and checks them as those of one series are checked.
func (m *Market) readReturns(c *calculation) error {
	data := m.settings.Sample
	if err := checkSample(data); err != nil {
		return err
	}
	// Under a vector autoregression the margins have seen its residuals, which begin after its lags.
	lagged := m.model != nil && m.model.VectorAR != nil
	if lagged {
		days, seen := len(data.Returns[0]), m.model.Observations+m.model.Spec.Mean.AR
		if days != seen {
			return fault.Errorf(fault.InvalidValue, "data.series",
				"these %d days are not the %d that the model has seen", days, seen)
		}
	}
	columns := lists.Places(data.Assets)
	for i, name := range m.assets {
		column, found := columns[name]
		if !found {
			return errNoReturns(name)
		}
		var margin *volatility.Model
		if m.model != nil && !lagged {
			margin = m.model.Margins[i]
		}
		returns, err := c.daysInUse(data.Returns[column], margin)
		if err != nil {
			return atSeries(err, column, name)
		}
		c.warnOfStalePrices(name+": ", returns, margin)
		if lagged && c.method.usesModel() {
			returns = last(returns, m.model.Observations)
		}
		m.returns = append(m.returns, returns)
		c.report.Observations = len(returns)
	}
	return nil
}

// atSeries moves a refusal of one series' returns to that series among several. Any other error stays as it is.
func atSeries(err error, column int, name string) error {
	refusal, _, found := faults.Under(err, fault.PathOf(returnsField))
	if !found {
		return err
	}
	return fault.ErrorAt(refusal.Code, faults.SeriesPath(column), "%s: %v", name, err)
}

// checkSample checks the shape of a sample of several assets.
func checkSample(data covariance.Data) error {
	n := len(data.Assets)
	switch {
	case n == 0 || n != len(data.Returns):
		return fault.Errorf(fault.TooFewObservations, "data.series",
			"the returns that the model has seen are needed, one series an asset")
	case len(lists.Places(data.Assets)) < n:
		return fault.Errorf(fault.InvalidValue, "data.series", "two series have the same name")
	case n*len(data.Returns[0]) > covariance.MaxValues:
		return fault.Errorf(fault.LimitExceeded, "data.series", "%d assets × %d days are above the limit of %d",
			n, len(data.Returns[0]), covariance.MaxValues)
	}
	for i, column := range data.Returns {
		if len(column) != len(data.Returns[0]) {
			return fault.ErrorAt(fault.InvalidValue, faults.SeriesPath(i),
				"%.100s has %d returns and %.100s has %d: align them on the same days",
				data.Assets[i], len(column), data.Assets[0], len(data.Returns[0]))
		}
	}
	return nil
}

func errNoReturns(asset string) error {
	return fault.Errorf(fault.InvalidValue, "data.series", "the returns of %q are missing", asset)
}

// firstNotFinite returns the place of the first value that is NaN or infinite, or −1.
func firstNotFinite(values []float64) int {
	return slices.IndexFunc(values, func(x float64) bool { return !num.IsFinite(x) })
}

// last returns the last n values, or all if there are fewer.
func last(values []float64, n int) []float64 { return values[max(0, len(values)-n):] }
