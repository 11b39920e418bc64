package volatility

import (
	"cmp"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/estimate/density"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
)

// Spec says which model to fit. The zero Spec is GARCH(1,1) with a constant mean and t errors.
type Spec struct {
	Mean       Mean       `json:"mean"`
	Volatility Volatility `json:"volatility"`
	// Distribution defaults to dist.StudentT.
	Distribution *dist.Family `json:"distribution"`
	// Presample defaults to SampleVariance.
	Presample Presample `json:"presample"`
	// Seasonality is for intraday returns. The zero value has none.
	Seasonality Seasonality `json:"seasonality,omitzero"`
	// Fixed parameters are not estimated. Fixing them all imports a model fitted elsewhere.
	Fixed []Param `json:"fixed,omitempty"`
}

// Param is the value of a named parameter, such as alpha1.
type Param struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// valueOf returns the value of the first parameter of that name.
func valueOf(params []Param, name string) (value float64, found bool) {
	for _, p := range params {
		if p.Name == name {
			return p.Value, true
		}
	}
	return 0, false
}

// Mean is m = mu + Σ ar·r₋ᵢ + Σ ma·e₋ᵢ + in_mean·(√h or h) + Σ mean_x·x.
type Mean struct {
	Type MeanType `json:"type"`
	// AR and MA count the lags of the return and of the residual.
	AR int `json:"ar,omitzero"`
	MA int `json:"ma,omitzero"`
	// InMean is empty for none.
	InMean InMean `json:"in_mean,omitzero"`
	// Regressors name columns of the Data. Row t enters day t, so lag them as needed.
	Regressors []string `json:"regressors,omitempty"`
}

// MeanType says which of mu, ar and ma a mean has.
type MeanType string

// The types of mean. The default is ConstantMean, or ARMA if an order is set.
const (
	ZeroMean     MeanType = "zero"
	ConstantMean MeanType = "constant"
	ARMA         MeanType = "arma"
)

// InMean is the measure of risk, if any, that enters the mean.
type InMean string

// The forms of GARCH-in-mean.
const (
	VolatilityInMean InMean = "volatility"
	VarianceInMean   InMean = "variance"
)

// Volatility is a variance equation. The zero value is GARCH(1,1). Once Type is set, an order of 0
// means no such lag: Type.Usual, as in GJR.Usual(), gives the usual orders.
type Volatility struct {
	Type Type `json:"type"`
	// Arch, Asym and Garch count the lags of the shock (alpha), of the signed shock (gamma) and of
	// the variance (beta).
	Arch  int `json:"arch,omitzero"`
	Asym  int `json:"asym,omitzero"`
	Garch int `json:"garch,omitzero"`
	// Truncation is the number of lags of FIGARCH, by default 1,000.
	Truncation int `json:"truncation,omitzero"`
	// Spans are the days over which HARCH and HAR average, by default 1, 5 and 22.
	Spans []int `json:"spans,omitempty"`
	// Window is the number of days over which Rolling averages, by default 22.
	Window int `json:"window,omitzero"`
	// Regimes are those of MSGARCH: 2, the default, or 3.
	Regimes int `json:"regimes,omitzero"`
	// Realized names the column of the Data that has each day's realized variance, for HAR. It is
	// realized_variance by default. Row t is measured on day t itself, and no values to come are needed.
	Realized string `json:"realized,omitzero"`
	// Logs makes HAR a model of the logarithm.
	Logs bool `json:"logs,omitzero"`
	// Targeting derives omega from the sample variance rather than estimating it.
	Targeting bool `json:"targeting,omitzero"`
	// Regressors name columns of the Data. Row t enters day t, so lag them as needed.
	Regressors []string `json:"regressors,omitempty"`
}

// Presample is the rule that starts the variance recursion.
type Presample string

// The presample rules.
const (
	// SampleVariance, the default, sets the first variances to that of the returns.
	SampleVariance Presample = "sample_variance"
	// MeanSquare sets each term before the sample to its mean over the current residuals.
	MeanSquare Presample = "mean_square"
	// Backcast sets them from the 0.94-weighted mean of the first 75 squared demeaned returns.
	Backcast Presample = "backcast"
)

// Validate reports the first fault in the spec that can be found without data.
func (s Spec) Validate() error {
	_, err := layoutOf(s)
	return err
}

// Columns returns the names of all the Regressors that the spec needs in its Data.
func (s Spec) Columns() []string {
	s = s.withDefaults()
	names := slices.Concat(s.Mean.Regressors, s.Volatility.Regressors,
		[]string{s.Volatility.Realized, s.Seasonality.Clock})
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// withDefaults fills in all that the spec leaves open. It also copies the slices, so that a model does
// not share them with its caller.
func (s Spec) withDefaults() Spec {
	m, v := &s.Mean, &s.Volatility
	if m.AR != 0 || m.MA != 0 {
		m.Type = cmp.Or(m.Type, ARMA)
	}
	m.Type = cmp.Or(m.Type, ConstantMean)
	if v.Type == "" && v.Arch == 0 && v.Asym == 0 && v.Garch == 0 {
		v.Arch, v.Garch = 1, 1
	}
	v.Type = cmp.Or(v.Type, GARCH)
	v.Type.family().fillOptions(v)
	if s.Seasonality != (Seasonality{}) {
		s.Seasonality.Clock = cmp.Or(s.Seasonality.Clock, "clock")
		s.Seasonality.Harmonics = cmp.Or(s.Seasonality.Harmonics, 4)
	}
	s.Distribution = cmp.Or(s.Distribution, dist.StudentT)
	s.Presample = cmp.Or(s.Presample, SampleVariance)
	s.Fixed = slices.Clone(s.Fixed)
	m.Regressors = slices.Clone(m.Regressors)
	v.Regressors = slices.Clone(v.Regressors)
	return s
}

// meanLags, shockLags and stateLags return the longest lag of the mean, of the news and of the whole
// variance equation, as far as the orders count them. lags is the longest of all.
func (s *Spec) meanLags() int { return max(s.Mean.AR, s.Mean.MA) }

func (s *Spec) shockLags() int { return max(s.Volatility.Arch, s.Volatility.Asym) }

func (s *Spec) stateLags() int { return max(s.shockLags(), s.Volatility.Garch) }

func (s *Spec) lags() int { return max(s.meanLags(), s.stateLags()) }

// check refuses a mean whose type, orders or regressors are at fault.
func (m Mean) check() error {
	if err := cmp.Or(
		faults.CheckChoice("spec.mean.type", m.Type, ZeroMean, ConstantMean, ARMA),
		faults.CheckChoice("spec.mean.in_mean", cmp.Or(m.InMean, VarianceInMean), VolatilityInMean, VarianceInMean),
		faults.CheckOrder("spec.mean.ar", m.AR, MaxOrder),
		faults.CheckOrder("spec.mean.ma", m.MA, MaxOrder),
		checkRegressorNames(meanRegressorsPath, m.Regressors),
	); err != nil {
		return err
	}
	if m.Type == ARMA || m.AR+m.MA == 0 {
		return nil
	}
	field := "spec.mean.ar"
	if m.AR == 0 {
		field = "spec.mean.ma"
	}
	return fault.Errorf(fault.UnusedOption, field, "a %s mean has no lags; did you mean the type arma?", m.Type)
}

// checkRegressorNames refuses too many names, and one that is empty, too long or repeated.
func checkRegressorNames(path fault.Path, names []string) error {
	const longest = 100
	if len(names) > MaxRegressors {
		return fault.ErrorAt(fault.LimitExceeded, path, "%d regressors are above the limit of %d",
			len(names), MaxRegressors)
	}
	for i, name := range names {
		switch {
		case name == "" || len(name) > longest:
			return fault.ErrorAt(fault.InvalidValue, path.Entry(i), "a name has 1 to %d bytes", longest)
		case slices.Contains(names[:i], name):
			return fault.ErrorAt(fault.InvalidValue, path.Entry(i), "%q is listed twice", name)
		}
	}
	return nil
}

// follows reports whether the errors have a built-in distribution, or a copy of it as decoding makes.
func (s *Spec) follows(builtIn *dist.Family) bool {
	return s.Distribution == builtIn || s.Distribution.Name == builtIn.Name && density.BuiltIn(s.Distribution)
}

// plainMean reports whether the mean is the same on every day.
func (s *Spec) plainMean() bool {
	return s.meanLags() == 0 && s.Mean.InMean == "" && len(s.Mean.Regressors) == 0
}

// plainVariance reports whether nothing but the returns enters the variance.
func (s *Spec) plainVariance() bool {
	return len(s.Volatility.Regressors) == 0 && s.Seasonality == Seasonality{}
}
