package covariance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// firstStep is the checked part of a Spec that concerns the mean and each asset alone.
type firstStep struct {
	assets []string
	specs  []volatility.Spec
	// sources hold each asset's place in Spec.Margins, or −1.
	sources []int
	lags    int // of the vector autoregression
}

func newForms(spec Spec, assets []string, days int) (*form, *firstStep, error) {
	places, err := indexAssets(assets)
	if err != nil {
		return nil, nil, err
	}
	if len(assets) < 2 {
		return nil, nil, fault.Errorf(fault.InvalidValue, "data.series", "a covariance model needs two assets or more")
	}
	first := &firstStep{assets: assets, sources: slices.Repeat([]int{-1}, len(assets))}
	if spec.Mean.Type == VectorAR {
		if first.lags, err = checkVectorAR(spec.Mean, len(assets)); err != nil {
			return nil, nil, err
		}
		spec.Mean = volatility.Mean{}
	}
	f, err := newForm(spec, assets, days-first.lags)
	if err != nil {
		return nil, nil, err
	}
	shared, err := first.adapt(f, spec.Spec)
	if err != nil {
		return nil, nil, err
	}
	first.specs = slices.Repeat([]volatility.Spec{shared}, len(assets))
	for k, own := range spec.Margins {
		i, known := places[own.Asset]
		if !known || first.sources[i] >= 0 {
			return nil, nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("spec.margins[%d].asset", k),
				"%.100q is listed twice, or is not one of %s", own.Asset, list(assets))
		}
		first.sources[i] = k
		if !f.correlation && own.Distribution != nil {
			err = fault.Errorf(fault.UnusedOption, "spec.distribution",
				"%s has one distribution for all assets", f.Type)
		} else {
			first.specs[i], err = first.adapt(f, own.Spec)
		}
		if err != nil {
			return nil, nil, first.blame(i, err)
		}
	}
	return f, first, nil
}

// meanOnly is the margin of a model of covariances: least squares for the mean.
func meanOnly(mean volatility.Mean, fixed []volatility.Param) volatility.Spec {
	return volatility.Spec{
		Mean:         mean,
		Volatility:   volatility.Volatility{Type: volatility.ConstantVariance},
		Distribution: dist.Normal,
		Fixed:        fixed,
	}
}

// adapt returns the spec that package volatility gets for a margin.
func (first *firstStep) adapt(f *form, spec volatility.Spec) (volatility.Spec, error) {
	unused := func(field, reason string) (volatility.Spec, error) {
		return spec, fault.Errorf(fault.UnusedOption, field, "%s", reason)
	}
	if m := spec.Mean; first.lags > 0 {
		if m.Type != "" && m.Type != volatility.ZeroMean || m.AR != 0 || m.MA != 0 ||
			m.InMean != "" || len(m.Regressors) > 0 {
			return unused("spec.mean", "vector_ar gives the mean of every asset")
		}
		spec.Mean.Type = volatility.ZeroMean
	}
	switch kind := spec.Volatility.Type; {
	case spec.Seasonality != volatility.Seasonality{}:
		return unused("spec.seasonality", "a time-of-day pattern is for a model of one series")
	case kind.Traits().Standalone:
		return unused("spec.volatility.type",
			string(kind)+" is for a model of one series: its variance does not follow from "+
				"the returns and one law of the errors, as that of a margin must. Use a type such as gjr, "+
				"figarch or component")
	}
	if v := spec.Volatility; !f.correlation {
		switch reason := string(f.Type) + " models the variances itself"; {
		case !reflect.DeepEqual(v, volatility.Volatility{Spans: v.Spans[:0:0], Regressors: v.Regressors[:0:0]}):
			return unused("spec.volatility", reason)
		case spec.Presample != "":
			return unused("spec.presample", reason)
		case spec.Mean.InMean != "":
			return unused("spec.mean.in_mean", reason)
		}
		spec = meanOnly(spec.Mean, spec.Fixed)
	}
	err := spec.Validate()
	if refusal, ok := errors.AsType[*fault.Error](err); ok && refusal.Code == fault.UnusedOption &&
		f.find(strings.TrimPrefix(refusal.Field, "spec.fixed.")) >= 0 {
		return unused(refusal.Field, "is a joint parameter: fix it in spec.covariance.fixed")
	}
	return spec, err
}

// blame makes an error about one series name the asset, and the field of this package's input.
func (first *firstStep) blame(i int, err error) error {
	err = blame(err, first.assets[i], i)
	if refusal, ok := errors.AsType[*fault.Error](err); ok && first.sources[i] >= 0 {
		if rest, inSpec := strings.CutPrefix(refusal.Field, "spec."); inSpec {
			refusal.Field = fmt.Sprintf("spec.margins[%d].%s", first.sources[i], rest)
		}
	}
	return err
}

func blame(err error, asset string, column int) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return err
	}
	field := refusal.Field
	if rest, inData := strings.CutPrefix(field, "data.returns"); inData {
		field = faults.SeriesField(column) + ".returns" + rest
	}
	return &fault.Error{Code: refusal.Code, Field: field, Message: asset + ": " + refusal.Message}
}

// checkRegressors refuses a regressor that no margin names, or that is not as long as the returns.
func (first *firstStep) checkRegressors(data Data) error {
	for k, r := range data.Regressors {
		field := fmt.Sprintf("data.regressors.%.120s", r.Name)
		if !slices.ContainsFunc(first.specs, func(s volatility.Spec) bool {
			return regressorsOf(s, data.Regressors[k:k+1], 0) != nil
		}) {
			return fault.Errorf(fault.UnusedOption, field, "no margin uses it: name it in a spec, or leave it out")
		}
		if days := len(data.Returns[0]); len(r.Values) != days {
			return fault.Errorf(fault.InvalidValue, field, "has %d values where %d are needed", len(r.Values), days)
		}
	}
	return nil
}

// fit sets the model's mean, margins and order, and returns what each margin was fitted to.
func (first *firstStep) fit(
	ctx context.Context, m *Model, data Data, options FitOptions,
) (inputs []volatility.Data, err error) {
	n := len(first.specs)
	run := options.Runner
	columns := data.Returns
	m.Margins = make([]*volatility.Model, n)
	inputs = make([]volatility.Data, n)
	plain := make([]*volatility.Model, n)
	if first.lags > 0 {
		// Residuals hide stale prices and levels, so the returns themselves are looked at first.
		if err := parallel.Each(ctx, run, n, func(ctx context.Context, i int) (err error) {
			plain[i], err = volatility.Fit(ctx, meanOnly(volatility.Mean{}, nil), volatility.Data{Returns: columns[i]},
				volatility.FitOptions{Inference: volatility.NoInference})
			return first.blame(i, err)
		}); err != nil {
			return nil, err
		}
		if m.Order, m.Warnings, err = data.examine(ctx, options.Runner); err != nil {
			return nil, err
		}
		if m.VectorAR, err = fitVectorAR(ctx, data, first.lags, run); err != nil {
			return nil, err
		}
		columns = m.VectorAR.residuals(columns)
	}
	if err := parallel.Each(ctx, run, n, func(ctx context.Context, i int) (err error) {
		inputs[i] = volatility.Data{
			Returns:    columns[i],
			Regressors: regressorsOf(first.specs[i], data.Regressors, first.lags),
		}
		own := volatility.FitOptions{Inference: m.Inference, Start: options.Start.marginValues(first.assets[i], i)}
		if m.Margins[i], err = volatility.Fit(ctx, first.specs[i], inputs[i], own); err == nil && plain[i] != nil {
			m.Margins[i].Warnings = faults.Merge(plain[i].Warnings, m.Margins[i].Warnings)
		}
		return first.blame(i, err)
	}); err != nil {
		return nil, err
	}
	if first.lags == 0 {
		m.Order, m.Warnings, err = data.examine(ctx, options.Runner)
	}
	return inputs, err
}

// marginValues returns the parameters of an asset, which is likely at the given place. m may be nil.
func (m *Model) marginValues(asset string, likely int) []volatility.Param {
	if m == nil {
		return nil
	}
	if likely >= len(m.Assets) || m.Assets[likely] != asset {
		likely = slices.Index(m.Assets, asset)
	}
	if likely < 0 || likely >= len(m.Margins) || m.Margins[likely] == nil {
		return nil
	}
	return m.Margins[likely].Values()
}

// filled returns the spec with the defaults that the fit chose.
func (first *firstStep) filled(spec Spec, f *form, margins []*volatility.Model) Spec {
	show := func(i int) volatility.Spec {
		if s := margins[i].Spec; !f.correlation {
			return volatility.Spec{Mean: s.Mean, Fixed: s.Fixed}
		}
		return margins[i].Spec
	}
	out := Spec{Spec: spec.Spec, Covariance: f.Covariance, Margins: slices.Clone(spec.Margins)}
	if i := slices.Index(first.sources, -1); i >= 0 {
		out.Spec = show(i)
	}
	out.Distribution = cmp.Or(out.Distribution, f.Distribution)
	for i, k := range first.sources {
		if k >= 0 {
			out.Margins[k].Spec = show(i)
		}
	}
	if first.lags > 0 {
		out.Mean = volatility.Mean{Type: VectorAR, AR: first.lags}
	}
	return out
}
