package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// checkSingle returns what the fits of a plan of one series would have against their input.
func (p *Plan) checkSingle() error {
	if !p.config.Method.NeedsModel() {
		return checkInput(model.SingleSpec("", simplestSpec), p.subject.data)
	}
	if p.config.SqrtTime {
		if err := model.CheckSqrtTime(*p.subject.spec.Single, p.config.Horizon); err != nil {
			return err
		}
	}
	if err := checkInput(p.subject.spec, p.subject.data); err != nil {
		return err
	}
	return shortWindow(checkInput(p.subject.spec, model.Rows(p.subject.data, 0, p.config.Window)))
}

// simplestSpec asks the least of its data. It serves to check returns that no model will be fitted to.
var simplestSpec = volatility.Spec{
	Mean:         volatility.Mean{Type: volatility.ZeroMean},
	Volatility:   volatility.Volatility{Type: volatility.ConstantVariance},
	Distribution: dist.Normal,
}

// checkInput returns what a fit has against its input, without making the fit: under a context that has
// ended, a fit checks its input and then stops.
func checkInput(spec model.Spec, data model.Data) error {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_, err := spec.Fit(ctx, data, model.FitOptions{Inference: volatility.NoInference})
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// shortWindow lays a fit's refusal of too few rows on the window. For any other error it returns nil.
func shortWindow(err error) error {
	why := reasonOf(err)
	if why == nil || why.Code != fault.TooFewObservations {
		return nil
	}
	return fault.Errorf(why.Code, "window", "%s", why.Message)
}

// checkTable finds in all rows of a portfolio's data what a fit would find only in its window.
func checkTable(data covariance.Data) error {
	n := len(data.Assets)
	switch {
	case n == 0 || n != len(data.Returns):
		return fault.Errorf(fault.InvalidValue, "data.series", "needs one series of returns for each asset")
	case n > covariance.MaxAssets || len(data.Returns[0]) > covariance.MaxValues/n:
		return fault.Errorf(fault.LimitExceeded, "data.series", "the limits are %d assets, and %d assets × days",
			covariance.MaxAssets, covariance.MaxValues)
	case len(slices.Compact(slices.Sorted(slices.Values(data.Assets)))) < n:
		return fault.Errorf(fault.InvalidValue, "data.series", "two series have the same name")
	}
	rows := len(data.Returns[0])
	var err error
	for i, returns := range data.Returns {
		err = cmp.Or(err, checkValues(faults.SeriesPath(i).Member("returns"), returns, rows))
	}
	for _, r := range data.Regressors {
		err = cmp.Or(err, checkValues(namedPath("data.regressors", r.Name), r.Values, rows))
	}
	return err
}

// checkValues refuses a column that has not so many rows, or a value that no model takes.
func checkValues(path fault.Path, values []float64, rows int) error {
	if len(values) != rows {
		return fault.ErrorAt(fault.InvalidValue, path,
			"has %d values, and the first series %d: align them on the same days", len(values), rows)
	}
	t := slices.IndexFunc(values, func(v float64) bool { return !(math.Abs(v) <= 1e20) })
	if t >= 0 {
		return fault.ErrorAt(fault.InvalidValue, path.Entry(t), "%v is not a finite number within ±1e20", values[t])
	}
	return nil
}

// unknownAsset refuses a weight, and offers an asset whose name differs only by case or outer spaces.
func unknownAsset(name string, assets []string) error {
	hint := ""
	for _, asset := range assets {
		if strings.EqualFold(strings.TrimSpace(asset), strings.TrimSpace(name)) {
			hint = fmt.Sprintf("; did you mean %.100q?", asset)
		}
	}
	return fault.ErrorAt(valueatrisk.UnknownAsset, namedPath("weights", name),
		"the data have no asset %.100q%s", name, hint)
}

// namedPath locates a member that the user has named. A long name is cut short.
func namedPath(field, name string) fault.Path {
	return fault.PathOf(field).Member(fmt.Sprintf("%.100s", name))
}
