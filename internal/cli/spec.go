package cli

import (
	"cmp"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/contract"
)

const (
	volatilityHelp = "garch, gjr, egarch, aparch, tgarch, igarch, ewma, arch, constant, rolling, figarch, harch, " +
		"component, msgarch or har"
	distributionHelp = "normal, t, skewt, ged or al"
)

// specFlags describe a model. Those that are given change the spec of --spec.
type specFlags struct {
	base, given contract.Spec
	covariance  contract.CovarianceType
	inference   contract.Inference
	seasonal    bool
	harmonics   *int
	regressors  regressorFlags
	// types are those that a selection lists.
	types []contract.VolatilityType
}

// addChoices adds the flags that a selection takes as lists.
func (f *specFlags) addChoices(flags *pflag.FlagSet) {
	v, m := &f.given.Volatility, &f.given.Mean
	flags.Var(enum[contract.VolatilityType]().into(&v.Type), "volatility", volatilityHelp+" (default garch)")
	flags.Var(enum[contract.Distribution]().into(&f.given.Distribution), "distribution",
		distributionHelp+" (default t)")
	flags.Var(whole.optional(&v.Arch), "arch", "lags of the squared shocks (default 1)")
	flags.Var(whole.optional(&v.Asym), "asym", "lags of the asymmetric term (default 1, if the type has one)")
	flags.Var(whole.optional(&v.Garch), "garch", "lags of the variance (default 1)")
	flags.Var(enum[contract.MeanType]().into(&m.Type), "mean", "constant (default), zero, arma or vector_ar")
	flags.Var(whole.optional(&m.Ar), "ar", "autoregressive lags of the mean")
	flags.Var(whole.optional(&m.Ma), "ma", "moving-average lags of the mean")
	flags.Var(enum[contract.CovarianceType]().into(&f.covariance), "covariance",
		"for several series: dcc (default), ccc, adcc, ewma, bekk, cholesky_bekk or cholesky_dcc")
}

func (f *specFlags) addShared(flags *pflag.FlagSet) {
	f.addOptions(flags)
	flags.Var(enum[contract.Inference]().into(&f.inference), "inference",
		"standard errors: robust (default), hessian, outer_product or none")
}

func (f *specFlags) addOptions(flags *pflag.FlagSet) {
	flags.Var(enum[contract.InMean]().into(&f.given.Mean.InMean), "in-mean",
		"put the volatility or the variance in the mean")
	flags.BoolVar(&f.given.Volatility.Targeting, "targeting", false, "take the long-run variance from the sample")
	v := &f.given.Volatility
	flags.Var(whole.optional(&v.Window), "rolling-window", "returns that the type rolling averages over (default 22)")
	flags.Var(whole.optional(&v.Truncation), "truncation", "lags of figarch (default 1000)")
	flags.Var(whole.list(&v.Spans), "spans", "days that harch and har average over (default 1,5,22)")
	flags.Var(whole.optional(&v.Regimes), "regimes", "of msgarch: 2 (default) or 3")
	flags.Var(textOf("name").into(&v.Realized), "realized",
		"for har, the column of realized variances; intraday prices need none")
	flags.BoolVar(&v.Logs, "logs", false, "fit har in logarithms")
	flags.BoolVar(&f.seasonal, "seasonality", false, "take the time-of-day pattern out of intraday returns")
	flags.Var(whole.optional(&f.harmonics), "harmonics", "pairs of a sine and a cosine in that pattern (default 4)")
	f.addRegressors(flags)
	flags.Var(members(&f.given.Fixed), "fixed", "parameters to hold, such as nu=5")
	flags.Var(enum[contract.Presample]().into(&f.given.Presample), "presample",
		"sample_variance (default), mean_square or backcast")
	flags.Var(parser[contract.Spec]{"json", parseSpec}.into(&f.base), "spec",
		"a spec of the REST API, or @file; the flags above change it")
}

func parseSpec(text string) (spec contract.Spec, err error) {
	content := []byte(text)
	if path, isFile := strings.CutPrefix(text, "@"); isFile {
		if content, err = os.ReadFile(path); err != nil {
			return spec, err
		}
	}
	err = contract.Codec{}.Unmarshal(content, &spec)
	return spec, err
}

func (f *specFlags) spec() contract.Spec {
	spec, given := f.base, f.given
	v, m := &spec.Volatility, &spec.Mean
	v.Type = cmp.Or(given.Volatility.Type, v.Type)
	v.Targeting = given.Volatility.Targeting || v.Targeting
	v.Arch = cmp.Or(given.Volatility.Arch, v.Arch)
	v.Asym = cmp.Or(given.Volatility.Asym, v.Asym)
	v.Garch = cmp.Or(given.Volatility.Garch, v.Garch)
	m.Type = cmp.Or(given.Mean.Type, m.Type)
	m.InMean = cmp.Or(given.Mean.InMean, m.InMean)
	m.Ar = cmp.Or(given.Mean.Ar, m.Ar)
	m.Ma = cmp.Or(given.Mean.Ma, m.Ma)
	spec.Distribution = cmp.Or(given.Distribution, spec.Distribution)
	spec.Presample = cmp.Or(given.Presample, spec.Presample)
	v.Truncation = cmp.Or(given.Volatility.Truncation, v.Truncation)
	v.Regimes = cmp.Or(given.Volatility.Regimes, v.Regimes)
	v.Spans = listOr(given.Volatility.Spans, v.Spans)
	v.Realized = cmp.Or(given.Volatility.Realized, v.Realized)
	v.Logs = given.Volatility.Logs || v.Logs
	v.Window = cmp.Or(given.Volatility.Window, v.Window)
	m.Regressors = listOr(given.Mean.Regressors, m.Regressors)
	v.Regressors = listOr(given.Volatility.Regressors, v.Regressors)
	if name := f.regressors.implied; name != "" && !slices.Contains(v.Regressors, name) {
		v.Regressors = append(slices.Clip(v.Regressors), name)
	}
	if f.seasonal || f.harmonics != nil {
		pattern := *cmp.Or(spec.Seasonality, new(contract.SeasonalitySpec))
		pattern.Harmonics, spec.Seasonality = cmp.Or(f.harmonics, pattern.Harmonics), &pattern
	}
	if given.Fixed != nil {
		spec.Fixed = given.Fixed
	}
	if f.covariance != "" {
		spec.Covariance = cmp.Or(spec.Covariance, new(contract.CovarianceSpec))
		spec.Covariance.Type = f.covariance
	}
	return spec
}
