package service

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxGridFixed bounds the fixed parameters that a grid hands out to its models.
const maxGridFixed = 20

// UsualGrid varies what the spec leaves open.
func UsualGrid(spec contract.Spec) (grid contract.Grid) {
	if spec.Volatility.Type == "" {
		grid.Volatility = []contract.VolatilityType{contract.VolatilityTypeGarch, contract.VolatilityTypeGjr,
			contract.VolatilityTypeEgarch}
	}
	if spec.Volatility.Arch == nil {
		grid.Arch = []int{1, 2}
	}
	if spec.Volatility.Garch == nil {
		grid.Garch = []int{1, 2}
	}
	if spec.Distribution == "" {
		grid.Distribution = []contract.Distribution{contract.DistributionNormal,
			contract.DistributionT, contract.DistributionSkewt}
	}
	return grid
}

// expandGrid returns the spec varied along each list of the grid.
func expandGrid(grid contract.Grid, in contract.Spec) ([]volatility.Spec, error) {
	base, err := translateSpec(in)
	if err = cmp.Or(err, checkGrid(grid), checkLags(grid, in.Mean.Type), checkShared(base)); err != nil {
		return nil, err
	}
	// With repeats gone and orders bounded, neither list below is long. Their product may be.
	means := gridMeans(grid, base.Mean)
	laws := axis(grid.Distribution, contract.Distribution(base.Distribution.Name))
	variances, err := gridVariances(grid, in.Volatility, base.Volatility)
	if err != nil {
		return nil, err
	}
	count := len(variances) * len(means) * len(laws)
	if count > volatility.MaxCandidates {
		return nil, errGridSize(count)
	}
	specs := make([]volatility.Spec, 0, count)
	for _, variance := range variances {
		for _, mean := range means {
			for _, law := range laws {
				spec := volatility.Spec{
					Mean:        mean,
					Volatility:  variance,
					Presample:   base.Presample,
					Seasonality: base.Seasonality,
				}
				if spec.Distribution, err = dist.Lookup(string(law)); err != nil {
					return nil, err
				}
				specs = append(specs, spec)
			}
		}
	}
	return specs, handOutFixed(specs, base.Fixed)
}

func errGridSize(count int) error {
	return fault.Errorf(fault.LimitExceeded, "grid", "has %d or more models; the limit is %d",
		count, volatility.MaxCandidates)
}

// checkShared checks the parts of the spec that every model of the grid takes.
func checkShared(base volatility.Spec) error {
	if len(base.Fixed) > maxGridFixed {
		return fault.Errorf(fault.LimitExceeded, "spec.fixed", "has %d parameters; the limit for a grid is %d",
			len(base.Fixed), maxGridFixed)
	}
	return volatility.Spec{
		Mean:        base.Mean,
		Volatility:  volatility.Volatility{Regressors: base.Volatility.Regressors},
		Seasonality: base.Seasonality,
	}.Validate()
}

func checkGrid(grid contract.Grid) error {
	if slices.Contains(grid.Mean, contract.MeanTypeVectorAr) {
		return fault.Errorf(fault.InvalidValue, "grid.mean",
			"has vector_ar, but a selection takes one series; use arma")
	}
	if grid.Mean != nil && !slices.Contains(grid.Mean, contract.MeanTypeArma) && (grid.Ar != nil || grid.Ma != nil) {
		return fault.Errorf(fault.UnusedOption, "grid.mean", "lacks arma, the only mean that takes ar and ma")
	}
	return cmp.Or(checkAxis("volatility", grid.Volatility), checkAxis("mean", grid.Mean),
		checkAxis("distribution", grid.Distribution),
		checkOrders("arch", grid.Arch), checkOrders("asym", grid.Asym), checkOrders("garch", grid.Garch),
		checkOrders("ar", grid.Ar), checkOrders("ma", grid.Ma))
}

// checkLags refuses lags for a spec that names a mean without them, which the grid would otherwise replace.
func checkLags(grid contract.Grid, mean contract.MeanType) error {
	if grid.Mean != nil || mean == "" || mean == contract.MeanTypeArma {
		return nil
	}
	return refuseAny(fmt.Sprintf("a %s mean has no lags; did you mean the type arma?", mean),
		option{"grid.ar", grid.Ar != nil}, option{"grid.ma", grid.Ma != nil})
}

func checkAxis[T any](name string, values []T) error {
	if values != nil && len(values) == 0 {
		return fault.Errorf(fault.InvalidValue, "grid."+name, "is empty; give a value, or leave it out")
	}
	return nil
}

func checkOrders(name string, orders []int) error {
	if i := slices.IndexFunc(orders, func(order int) bool { return order < 0 || order > volatility.MaxOrder }); i >= 0 {
		return fault.Errorf(fault.InvalidValue, fmt.Sprintf("grid.%s[%d]", name, i), "must be from 0 to %d, not %d",
			volatility.MaxOrder, orders[i])
	}
	return checkAxis(name, orders)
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

func gridMeans(grid contract.Grid, base volatility.Mean) (means []volatility.Mean) {
	lagged := grid.Ar != nil || grid.Ma != nil || base.AR != 0 || base.MA != 0
	usual := contract.MeanType(base.Type)
	if lagged {
		usual = contract.MeanTypeArma
	} else if base.Type != volatility.ARMA {
		base.AR, base.MA = 1, 1
	}
	for _, kind := range axis(grid.Mean, usual) {
		mean := volatility.Mean{Type: volatility.MeanType(kind), InMean: base.InMean, Regressors: base.Regressors}
		if kind != contract.MeanTypeArma {
			means = append(means, mean)
			continue
		}
		for _, mean.AR = range axis(grid.Ar, base.AR) {
			for _, mean.MA = range axis(grid.Ma, base.MA) {
				means = append(means, mean)
			}
		}
	}
	return means
}

// share returns the options that a family has, and takes them out of the rest.
func share(
	in contract.VolatilitySpec, usual volatility.Volatility, rest *contract.VolatilitySpec,
) (own contract.VolatilitySpec) {
	if usual.Truncation > 0 {
		own.Truncation, rest.Truncation = in.Truncation, nil
	}
	if usual.Window > 0 {
		own.Window, rest.Window = in.Window, nil
	}
	if usual.Regimes > 0 {
		own.Regimes, rest.Regimes = in.Regimes, nil
	}
	if usual.Spans != nil {
		own.Spans, rest.Spans = in.Spans, nil
	}
	if usual.Realized != "" {
		own.Realized = in.Realized
		own.Logs = in.Logs
		rest.Realized = ""
		rest.Logs = false
	}
	return own
}

func gridVariances(
	grid contract.Grid, in contract.VolatilitySpec, base volatility.Volatility,
) (variances []volatility.Volatility, err error) {
	unused := in
	for _, kind := range axis(grid.Volatility, contract.VolatilityType(base.Type)) {
		usual := volatility.Type(kind).Usual()
		if err := (volatility.Spec{Volatility: usual}).Validate(); err != nil {
			return nil, err
		}
		orders := func(listed []int, given *int, usualLags int) []int {
			if usualLags == 0 || kind == contract.VolatilityTypeEwma {
				return []int{usualLags}
			}
			return axis(listed, valueOr(given, usualLags))
		}
		arch := orders(grid.Arch, in.Arch, usual.Arch)
		asym := orders(grid.Asym, in.Asym, usual.Asym)
		garch := orders(grid.Garch, in.Garch, usual.Garch)
		if count := len(variances) + len(arch)*len(asym)*len(garch); count > volatility.MaxCandidates {
			return nil, errGridSize(count)
		}
		v := usual
		err = setOptions(&v, share(in, usual, &unused))
		if err = cmp.Or(err, volatility.Spec{Volatility: v}.Validate()); err != nil {
			return nil, err
		}
		v.Targeting, v.Regressors = base.Targeting, base.Regressors
		for _, v.Arch = range arch {
			for _, v.Asym = range asym {
				for _, v.Garch = range garch {
					if hasOrders(v) {
						variances = append(variances, v)
					}
				}
			}
		}
	}
	if len(variances) == 0 {
		return nil, fault.Errorf(fault.InvalidValue, "grid", "none of its types has a model of these orders")
	}
	var none volatility.Volatility // GARCH, which refuses each option by name
	err = setOptions(&none, unused)
	return variances, cmp.Or(err, volatility.Spec{Volatility: none}.Validate())
}

// hasOrders reports whether the family has a model of these orders. APARCH with more gammas than alphas is none.
func hasOrders(v volatility.Volatility) bool {
	return volatility.Spec{Volatility: volatility.Volatility{
		Type:  v.Type,
		Arch:  v.Arch,
		Asym:  v.Asym,
		Garch: v.Garch,
	}}.Validate() == nil
}

// handOutFixed gives each spec the fixed parameters that it has.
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
			return checkSpec(first)
		}
	}
	return nil
}

// specKey is the same for specs of one model, however they are written.
func specKey(spec volatility.Spec) string {
	if m := &spec.Mean; m.Type == volatility.ARMA && m.AR+m.MA == 0 {
		m.Type = volatility.ConstantMean
	}
	if v := &spec.Volatility; v.Type == volatility.ARCH || v.Type == volatility.GJR && v.Asym == 0 {
		v.Type = volatility.GARCH
	}
	fixed := slices.SortedFunc(slices.Values(spec.Fixed), func(a, b volatility.Param) int {
		return cmp.Compare(a.Name, b.Name)
	})
	return fmt.Sprintf("%#v %#v %#v %s %s %#v", spec.Mean, spec.Volatility, spec.Seasonality,
		spec.Distribution.Name, spec.Presample, fixed)
}
