package reference

import "testing"

// Diagnostic is a row of reference/diagnostics.json: test statistics of one series.
type Diagnostic struct {
	Data              Data    `json:"data"`
	Skewness          float64 `json:"skewness"`
	ExcessKurtosis    float64 `json:"excess_kurtosis"`
	JarqueBera        float64 `json:"jarque_bera"`
	LjungBox10        float64 `json:"ljung_box_10"`
	LjungBoxSquared10 float64 `json:"ljung_box_squared_10"`
	ADFConstant5      float64 `json:"adf_constant_5_lags"`
	KPSSLevel10       float64 `json:"kpss_level_10_lags"`
	// GrangerOnBrent1 is the F statistic with this series as the cause and the same file's
	// Brent as the effect. It is nil in the rows that list none.
	GrangerOnBrent1 *float64 `json:"granger_f_on_brent_1_lag"`
}

// Diagnostics returns the rows of reference/diagnostics.json.
func Diagnostics(tb testing.TB) []Diagnostic {
	tb.Helper()
	return decode[[]Diagnostic](tb, read(tb, "reference/diagnostics.json"))
}

// Returns returns the series that the row describes.
func (d Diagnostic) Returns(tb testing.TB) []float64 {
	tb.Helper()
	return Returns(tb, d.Data.File, d.Data.Column, d.Data.Holds == "prices")
}
