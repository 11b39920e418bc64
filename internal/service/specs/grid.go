package specs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxGridFixed bounds the fixed parameters that a grid hands out to its models.
const maxGridFixed = 20

// UsualGrid varies what a spec leaves open.
func UsualGrid(spec document.Spec) (grid document.Grid) {
	if spec.Volatility.Type == "" {
		grid.Volatility = []volatility.Type{volatility.GARCH, volatility.GJR, volatility.EGARCH}
	}
	if spec.Volatility.Arch == nil {
		grid.Arch = []int{1, 2}
	}
	if spec.Volatility.Garch == nil {
		grid.Garch = []int{1, 2}
	}
	if spec.Distribution == "" {
		grid.Distribution = []string{dist.Normal.Name, dist.StudentT.Name, dist.SkewT.Name}
	}
	return grid
}

// Expand returns a spec varied along each list of a grid.
func Expand(grid document.Grid, given document.Spec) ([]volatility.Spec, error) {
	base, err := translateSingle(given)
	if err := cmp.Or(err, checkGrid(grid), checkLags(grid, given.Mean.Type), checkCommonParts(base)); err != nil {
		return nil, err
	}
	// With repeats gone and orders bounded, none of these lists is long. Their product may be.
	means := gridMeans(grid, base.Mean)
	distributions := axis(grid.Distribution, base.Distribution.Name)
	variances, err := gridVariances(grid, given.Volatility, base.Volatility)
	if err != nil {
		return nil, err
	}
	if err := checkGridSize(len(variances) * len(means) * len(distributions)); err != nil {
		return nil, err
	}
	var specs []volatility.Spec
	spec := volatility.Spec{Presample: base.Presample, Seasonality: base.Seasonality}
	for _, spec.Volatility = range variances {
		for _, spec.Mean = range means {
			for _, name := range distributions {
				if spec.Distribution, err = dist.Lookup(name); err != nil {
					return nil, err
				}
				specs = append(specs, spec)
			}
		}
	}
	return specs, handOutFixed(specs, base.Fixed)
}

func checkGridSize(count int) error {
	if count > volatility.MaxCandidates {
		return fault.Errorf(fault.LimitExceeded, "grid", "has %d or more models; the limit is %d",
			count, volatility.MaxCandidates)
	}
	return nil
}

// checkCommonParts checks the parts of the spec that every model of the grid takes.
func checkCommonParts(base volatility.Spec) error {
	if len(base.Fixed) > maxGridFixed {
		return fault.Errorf(fault.LimitExceeded, "spec.fixed", "has %d parameters; the limit for a grid is %d",
			len(base.Fixed), maxGridFixed)
	}
	variance := volatility.Volatility{Regressors: base.Volatility.Regressors}
	return volatility.Spec{Mean: base.Mean, Volatility: variance, Seasonality: base.Seasonality}.Validate()
}

// checkGrid checks each list of a grid by itself.
func checkGrid(grid document.Grid) error {
	if slices.Contains(grid.Mean, covariance.VectorAR) {
		return fault.Errorf(fault.InvalidValue, "grid.mean",
			"has vector_ar, but a selection takes one series; use arma")
	}
	if grid.Mean != nil && !slices.Contains(grid.Mean, volatility.ARMA) && (grid.AR != nil || grid.MA != nil) {
		return fault.Errorf(fault.UnusedOption, "grid.mean", "lacks arma, the only mean that takes ar and ma")
	}
	return cmp.Or(
		checkAxis("grid.volatility", grid.Volatility),
		checkAxis("grid.mean", grid.Mean),
		checkAxis("grid.distribution", grid.Distribution),
		checkOrders("grid.arch", grid.Arch),
		checkOrders("grid.asym", grid.Asym),
		checkOrders("grid.garch", grid.Garch),
		checkOrders("grid.ar", grid.AR),
		checkOrders("grid.ma", grid.MA))
}

// checkLags refuses lags for a spec that names a mean without them, which the grid would otherwise replace.
func checkLags(grid document.Grid, mean volatility.MeanType) error {
	if grid.Mean != nil || mean == "" || mean == volatility.ARMA {
		return nil
	}
	return request.RefuseAny(fmt.Sprintf("a %s mean has no lags; did you mean the type arma?", mean),
		request.Given("grid.ar", grid.AR != nil), request.Given("grid.ma", grid.MA != nil))
}

func checkAxis[T any](field string, values []T) error {
	if values != nil && len(values) == 0 {
		return fault.Errorf(fault.InvalidValue, field, "is empty; give a value, or leave it out")
	}
	return nil
}

func checkOrders(field string, orders []int) error {
	for i, order := range orders {
		if order < 0 || order > volatility.MaxOrder {
			return fault.ErrorAt(fault.InvalidValue, fault.PathOf(field).Entry(i), "must be from 0 to %d, not %d",
				volatility.MaxOrder, order)
		}
	}
	return checkAxis(field, orders)
}

// axis returns the distinct values in their order, or else the one default.
func axis[T comparable](values []T, otherwise T) (distinct []T) {
	if values == nil {
		return []T{otherwise}
	}
	for _, value := range values {
		if !slices.Contains(distinct, value) {
			distinct = append(distinct, value)
		}
	}
	return distinct
}

// gridMeans lists the means of a grid. Lags, in the grid or the spec, make ARMA the default type.
func gridMeans(grid document.Grid, base volatility.Mean) (means []volatility.Mean) {
	usual := base.Type
	if grid.AR != nil || grid.MA != nil || base.AR != 0 || base.MA != 0 {
		usual = volatility.ARMA
	} else if base.Type != volatility.ARMA {
		base.AR, base.MA = 1, 1
	}
	for _, kind := range axis(grid.Mean, usual) {
		mean := volatility.Mean{Type: kind, InMean: base.InMean, Regressors: base.Regressors}
		if kind != volatility.ARMA {
			means = append(means, mean)
			continue
		}
		for _, mean.AR = range axis(grid.AR, base.AR) {
			for _, mean.MA = range axis(grid.MA, base.MA) {
				means = append(means, mean)
			}
		}
	}
	return means
}

// gridVariances lists the variance models of a grid. Each type takes those of the given options that it has.
func gridVariances(
	grid document.Grid, given document.VolatilitySpec, base volatility.Volatility,
) (variances []volatility.Volatility, err error) {
	unused := given
	for _, kind := range axis(grid.Volatility, base.Type) {
		v := kind.Usual()
		if err := validateVariance(v); err != nil {
			return nil, err
		}
		orders := func(listed []int, stated *int, usual int) []int {
			if usual == 0 || kind.Traits().FixedOrders {
				return []int{usual}
			}
			return axis(listed, request.ValueOr(stated, usual))
		}
		arch := orders(grid.Arch, given.Arch, v.Arch)
		asym := orders(grid.Asym, given.Asym, v.Asym)
		garch := orders(grid.Garch, given.Garch, v.Garch)
		if err := checkGridSize(len(variances) + len(arch)*len(asym)*len(garch)); err != nil {
			return nil, err
		}
		if err := applyOptions(&v, takeOptions(given, v, &unused)); err != nil {
			return nil, err
		}
		v.Targeting, v.Regressors = base.Targeting, base.Regressors
		variances = append(variances, ofOrders(v, arch, asym, garch)...)
	}
	if len(variances) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "grid", "none of its types has a model of these orders")
	}
	// Plain GARCH has no option, and so refuses by name each that no type has taken.
	return variances, applyOptions(new(volatility.Volatility), unused)
}

// ofOrders returns v with each combination of the orders that its type has. APARCH with more gammas than alphas is
// none.
func ofOrders(v volatility.Volatility, arch, asym, garch []int) (variances []volatility.Volatility) {
	for _, v.Arch = range arch {
		for _, v.Asym = range asym {
			for _, v.Garch = range garch {
				bare := volatility.Volatility{Type: v.Type, Arch: v.Arch, Asym: v.Asym, Garch: v.Garch}
				if validateVariance(bare) == nil {
					variances = append(variances, v)
				}
			}
		}
	}
	return variances
}

func validateVariance(v volatility.Volatility) error {
	return volatility.Spec{Volatility: v}.Validate()
}

// applyOptions is setOptions with the library's check of the result.
func applyOptions(v *volatility.Volatility, given document.VolatilitySpec) error {
	if err := setOptions(v, given); err != nil {
		return err
	}
	return validateVariance(*v)
}

// takeOptions returns the given options that a type has a default for, and clears them in unused.
func takeOptions(
	given document.VolatilitySpec, usual volatility.Volatility, unused *document.VolatilitySpec,
) (own document.VolatilitySpec) {
	if usual.Truncation > 0 {
		own.Truncation, unused.Truncation = given.Truncation, nil
	}
	if usual.Window > 0 {
		own.Window, unused.Window = given.Window, nil
	}
	if usual.Regimes > 0 {
		own.Regimes, unused.Regimes = given.Regimes, nil
	}
	if usual.Spans != nil {
		own.Spans, unused.Spans = given.Spans, nil
	}
	if usual.Realized != "" {
		own.Realized, unused.Realized = given.Realized, ""
		own.Logs, unused.Logs = given.Logs, false
	}
	return own
}

// handOutFixed gives each spec the fixed parameters that it has, and refuses one that none has.
func handOutFixed(specs []volatility.Spec, fixed []volatility.Param) error {
	for _, p := range fixed {
		used := false
		for i := range specs {
			if hasParameter(specs[i], p.Name) {
				specs[i].Fixed = append(specs[i].Fixed, p)
				used = true
			}
		}
		if !used {
			first := specs[0]
			first.Fixed = []volatility.Param{p}
			return validate(first)
		}
	}
	return nil
}

// Distinct keeps the first of the specs that state one model, however they are written.
func Distinct(specs []volatility.Spec) []volatility.Spec {
	seen := make(map[string]bool, len(specs))
	return slices.DeleteFunc(specs, func(spec volatility.Spec) bool {
		key := modelKey(spec)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

// modelKey is the same for specs of one model. It covers every field of a spec.
func modelKey(spec volatility.Spec) string {
	if m := &spec.Mean; m.Type == volatility.ARMA && m.AR+m.MA == 0 {
		m.Type = volatility.ConstantMean
	}
	if v := &spec.Volatility; v.Asym == 0 {
		v.Type = cmp.Or(v.Type.Traits().ReducesTo, v.Type)
	}
	byName := func(a, b volatility.Param) int { return cmp.Compare(a.Name, b.Name) }
	spec.Fixed = slices.SortedFunc(slices.Values(spec.Fixed), byName)
	return fmt.Sprintf("%#v", spec)
}
