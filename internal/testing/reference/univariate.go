package reference

import (
	"encoding/json"
	"fmt"
	"path"
	"strings"
	"testing"
)

// Fit is a row of reference/univariate.json: the optimum of one model on one series.
type Fit struct {
	Data Data `json:"data"`
	// Spec is RawSpec, decoded.
	Spec Spec `json:"-"`
	// RawSpec is the spec as the REST API takes it.
	RawSpec      json.RawMessage    `json:"spec"`
	NObs         int                `json:"nobs"`
	LogLik       float64            `json:"loglik"`
	Params       map[string]float64 `json:"params"`
	AtBound      bool               `json:"at_bound"`
	NextMean     float64            `json:"next_mean"`
	NextVariance float64            `json:"next_variance"`
	Risk         []Risk             `json:"risk"`
	// RobustStdErrors is nil in the rows that list none.
	RobustStdErrors map[string]float64 `json:"robust_std_errors"`
}

// Data names a series in data/.
type Data struct {
	File   string `json:"file"`
	Column string `json:"column"`
	// Holds is "returns" or "prices".
	Holds string `json:"holds"`
}

// Spec is the kind of a model and its orders. An order that the row leaves out is 0.
type Spec struct {
	Mean struct {
		Type string `json:"type"`
		AR   int    `json:"ar"`
		MA   int    `json:"ma"`
	} `json:"mean"`
	Volatility struct {
		Type  string `json:"type"`
		ARCH  int    `json:"arch"`
		Asym  int    `json:"asym"`
		GARCH int    `json:"garch"`
	} `json:"volatility"`
	Distribution string `json:"distribution"`
}

// Risk is the one-day VaR and CVaR, as positive losses in the units of the returns.
type Risk struct {
	Confidence float64 `json:"confidence"`
	VaR        float64 `json:"var"`
	CVaR       float64 `json:"cvar"`
}

// Univariate returns the rows of reference/univariate.json.
func Univariate(tb testing.TB) []Fit {
	tb.Helper()
	fits := decode[[]Fit](tb, read(tb, "reference/univariate.json"))
	for i := range fits {
		fits[i].Spec = decode[Spec](tb, fits[i].RawSpec)
	}
	return fits
}

// Returns returns the series that the row was fitted to.
func (f Fit) Returns(tb testing.TB) []float64 {
	tb.Helper()
	return Returns(tb, f.Data.File, f.Data.Column, f.Data.Holds == "prices")
}

// Name is a label for a subtest, such as "dem-gbp-returns/constant0.0-gjr1.1.1-t".
func (f Fit) Name() string {
	mean, vol := f.Spec.Mean, f.Spec.Volatility
	return fmt.Sprintf("%s/%s%d.%d-%s%d.%d.%d-%s", strings.TrimSuffix(path.Base(f.Data.File), ".csv"),
		mean.Type, mean.AR, mean.MA, vol.Type, vol.ARCH, vol.Asym, vol.GARCH, f.Spec.Distribution)
}
