package cli

import (
	"cmp"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

var volatilityHelp = oneOf(volatility.Types(), nil)

const distributionHelp = "normal, t, skewt, ged or al"

// specFlags describe a model. Those that are given change the spec of --spec.
type specFlags struct {
	// base is that of --spec, and given has what the other flags set.
	base, given contract.Spec
	covariance  contract.CovarianceType
	inference   contract.Inference
	seasonal    bool
	harmonics   *int
	regressors  regressorFlags
	// types are the variance models that a selection lists.
	types []contract.VolatilityType
}

// addChoices adds the flags that a selection takes as lists.
func (f *specFlags) addChoices(flags *pflag.FlagSet) {
	v := &f.given.Volatility
	m := &f.given.Mean
	flags.Var(enum[contract.VolatilityType]().into(&v.Type), "volatility", volatilityHelp+" (default garch)")
	flags.Var(enum[contract.Distribution]().into(&f.given.Distribution), "distribution",
		distributionHelp+" (default t)")
	flags.Var(integer.optional(&v.Arch), "arch", "lags of the squared shocks (default 1)")
	flags.Var(integer.optional(&v.Asym), "asym", "lags of the asymmetric term (default 1, if the type has one)")
	flags.Var(integer.optional(&v.Garch), "garch", "lags of the variance (default 1)")
	flags.Var(enum[contract.MeanType]().into(&m.Type), "mean", "constant (default), zero, arma or vector_ar")
	flags.Var(integer.optional(&m.Ar), "ar", "autoregressive lags of the mean")
	flags.Var(integer.optional(&m.Ma), "ma", "moving-average lags of the mean")
	flags.Var(enum[contract.CovarianceType]().into(&f.covariance), "covariance",
		"for several series: "+oneOf(covariance.Types(), map[covariance.Type]string{covariance.DCC: "default"}))
}

// addInference adds the flag of the commands that show standard errors.
func (f *specFlags) addInference(flags *pflag.FlagSet) {
	flags.Var(enum[contract.Inference]().into(&f.inference), "inference",
		"standard errors: robust (default), hessian, outer_product or none")
}

// addOptions adds the flags that take one value in a selection too.
func (f *specFlags) addOptions(flags *pflag.FlagSet) {
	flags.Var(enum[contract.InMean]().into(&f.given.Mean.InMean), "in-mean",
		"put the volatility or the variance in the mean")
	v := &f.given.Volatility
	flags.BoolVar(&v.Targeting, "targeting", false, "take the long-run variance from the sample")
	flags.Var(integer.optional(&v.Window), "rolling-window", "returns that the type rolling averages over (default 22)")
	flags.Var(integer.optional(&v.Truncation), "truncation", "lags of figarch (default 1000)")
	flags.Var(integer.list(&v.Spans), "spans", "days that harch and har average over (default 1,5,22)")
	flags.Var(integer.optional(&v.Regimes), "regimes", "of msgarch: 2 (default) or 3")
	flags.Var(textOf("name").into(&v.Realized), "realized",
		"for har, the column of realized variances; intraday prices need none")
	flags.BoolVar(&v.Logs, "logs", false, "fit har in logarithms")
	flags.BoolVar(&f.seasonal, "seasonality", false, "take the time-of-day pattern out of intraday returns")
	flags.Var(integer.optional(&f.harmonics), "harmonics", "pairs of a sine and a cosine in that pattern (default 4)")
	f.addRegressors(flags)
	flags.Var(members(&f.given.Fixed), "fixed", "parameters to hold, such as nu=5")
	flags.Var(enum[contract.Presample]().into(&f.given.Presample), "presample",
		"sample_variance (default), mean_square or backcast")
	flags.Var(parser[contract.Spec]{"json", parseSpec}.into(&f.base), "spec",
		"a spec of the REST API, or @file; the flags above change it")
}

// parseSpec reads JSON, or after an @ the name of a file with it.
func parseSpec(text string) (spec contract.Spec, err error) {
	content := []byte(text)
	if path, isFile := strings.CutPrefix(text, "@"); isFile {
		content, err = os.ReadFile(path)
		if err != nil {
			return spec, err
		}
	}
	err = contract.Codec{}.Unmarshal(content, &spec)
	return spec, err
}

// spec returns that of --spec, as the other flags change it.
func (f *specFlags) spec() contract.Spec {
	spec := f.base
	overlay(reflect.ValueOf(&spec).Elem(), reflect.ValueOf(f.given))
	v := &spec.Volatility
	if implied := f.regressors.implied; implied != "" && !slices.Contains(v.Regressors, implied) {
		v.Regressors = append(slices.Clip(v.Regressors), implied)
	}
	if f.seasonal || f.harmonics != nil {
		pattern := *cmp.Or(spec.Seasonality, new(contract.SeasonalitySpec))
		pattern.Harmonics = cmp.Or(f.harmonics, pattern.Harmonics)
		spec.Seasonality = &pattern
	}
	if f.covariance != "" {
		spec.Covariance = cmp.Or(spec.Covariance, new(contract.CovarianceSpec))
		spec.Covariance.Type = f.covariance
	}
	return spec
}

// overlay copies each field of a struct that is not zero onto base, and likewise within the structs that it holds.
// So a new option of the contract needs only its flag.
func overlay(base, given reflect.Value) {
	for i := range given.NumField() {
		field := given.Field(i)
		switch {
		case field.Kind() == reflect.Struct:
			overlay(base.Field(i), field)
		case !field.IsZero():
			base.Field(i).Set(field)
		}
	}
}
