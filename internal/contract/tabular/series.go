package tabular

import (
	"io"
	"strconv"

	"github.com/riskd/riskd/internal/contract"
)

// Days writes a row for each day. The columns of several series start with their names.
func Days(to io.Writer, days contract.ModelSeries) error {
	var s sheet
	if days.Dates != nil {
		s.text("date", func(t int) string { return days.Dates[t] })
	}
	s.count("index", func(t int) int { return days.FirstIndex + t })
	assets := days.Series
	if assets == nil {
		assets = []contract.AssetDays{{
			Returns:               days.Returns,
			Mean:                  days.Mean,
			Volatility:            days.Volatility,
			Residuals:             days.Residuals,
			StandardizedResiduals: days.StandardizedResiduals,
		}}
	}
	for _, a := range assets {
		prefix := a.Name
		if prefix != "" {
			prefix += " "
		}
		s.list(prefix+"return", a.Returns)
		s.list(prefix+"mean", a.Mean)
		s.list(prefix+"volatility", a.Volatility)
		s.list(prefix+"residual", a.Residuals)
		s.list(prefix+"standardized_residual", a.StandardizedResiduals)
		s.list(prefix+"decorrelated_residual", a.DecorrelatedResiduals)
	}
	s.list("permanent_volatility", days.PermanentVolatility)
	s.list("factor", days.Factors)
	for k, regime := range days.Regimes {
		prefix := "regime" + strconv.Itoa(k+1) + "_"
		s.list(prefix+"predicted", regime.Predicted)
		s.list(prefix+"filtered", regime.Filtered)
		s.list(prefix+"smoothed", regime.Smoothed)
		s.list(prefix+"volatility", regime.Volatility)
	}
	for _, path := range days.Risk {
		breached := make([]float64, len(path.Var))
		for _, b := range path.Breaches {
			breached[b.Index-days.FirstIndex] = 1
		}
		s.list(at("var", path.Confidence), path.Var)
		s.list(at("cvar", path.Confidence), path.Cvar)
		s.list(at("breach", path.Confidence), breached)
	}
	for _, pair := range days.Pairs {
		s.list(pair.Assets[0]+":"+pair.Assets[1]+" covariance", pair.Covariance)
		s.list(pair.Assets[0]+":"+pair.Assets[1]+" correlation", pair.Correlation)
	}
	return s.write(to, len(assets[0].Returns))
}

// Measures writes a row for each period.
func Measures(to io.Writer, m contract.VolatilityMeasures) error {
	var s sheet
	if m.Dates != nil {
		s.text("date", func(t int) string { return m.Dates[t] })
	}
	s.list("return", m.Returns)
	s.list("historical_volatility", m.HistoricalVolatility)
	s.list("annualized_volatility", m.AnnualizedVolatility)
	s.list("realized_variance", m.RealizedVariance)
	s.list("bipower_variation", m.BipowerVariation)
	s.list("overnight_return", m.OvernightReturn)
	if m.Bars != nil {
		s.count("bars", func(t int) int { return m.Bars[t] })
	}
	return s.write(to, len(m.Returns))
}

// Forecast writes a row for each step, or for several series each step and asset.
func Forecast(to io.Writer, f contract.Forecast) error {
	if f.Steps[0].JointStep != nil {
		return jointForecast(to, f)
	}
	return writeRecords(to, f.Steps, func(r *record, step contract.ForecastStep) {
		r.number("step", float64(step.Step))
		if f.Steps[0].ForDate != "" {
			r.text("for_date", step.ForDate)
		}
		r.number("mean", step.Mean)
		r.number("variance", step.Variance)
		r.number("volatility", step.Volatility)
		r.number("cumulative_mean", step.CumulativeMean)
		r.number("cumulative_variance", step.CumulativeVariance)
		r.number("cumulative_volatility", step.CumulativeVolatility)
		r.number("annualized_volatility", orBlank(step.AnnualizedVolatility))
		r.number("annualized_cumulative_volatility", orBlank(step.AnnualizedCumulativeVolatility))
		for _, band := range step.Bands {
			r.number(at("return", band.Probability), band.Return)
			r.number(at("cumulative_return", band.Probability), band.CumulativeReturn)
			r.number(at("variance", band.Probability), band.Variance)
			r.number(at("volatility", band.Probability), band.Volatility)
		}
	})
}

// jointForecast writes a row for each step and asset, with that asset's row of both matrices.
func jointForecast(to io.Writer, f contract.Forecast) error {
	var s sheet
	n := len(f.Assets)
	step := func(row int) contract.ForecastStep { return f.Steps[row/n] }
	s.count("step", func(row int) int { return step(row).Step })
	if f.Steps[0].ForDate != "" {
		s.text("for_date", func(row int) string { return step(row).ForDate })
	}
	s.text("asset", func(row int) string { return f.Assets[row%n] })
	s.number("mean", func(row int) float64 { return step(row).Means[row%n] })
	s.number("volatility", func(row int) float64 { return step(row).Volatilities[row%n] })
	s.number("annualized_volatility", func(row int) float64 { return orBlank(step(row).AnnualizedVolatilities[row%n]) })
	for j, asset := range f.Assets {
		s.number("covariance "+asset, func(row int) float64 { return step(row).Covariance.At(row%n, j) })
	}
	for j, asset := range f.Assets {
		s.number("correlation "+asset, func(row int) float64 { return step(row).Correlation.At(row%n, j) })
	}
	return s.write(to, n*len(f.Steps))
}

// Simulation writes a row for each path and step, and for several series each asset.
func Simulation(to io.Writer, sim contract.Simulation) error {
	assets := sim.Series
	if assets == nil {
		assets = []contract.AssetPaths{{Returns: sim.Returns, Volatility: sim.Volatility}}
	}
	n := len(assets)
	path := func(row int) int { return row / n / sim.Horizon }
	step := func(row int) int { return row / n % sim.Horizon }
	var s sheet
	s.count("path", func(row int) int { return path(row) + 1 })
	s.count("step", func(row int) int { return step(row) + 1 })
	if sim.Dates != nil {
		s.text("date", func(row int) string { return sim.Dates[step(row)] })
	}
	if sim.Series != nil {
		s.text("asset", func(row int) string { return assets[row%n].Name })
	}
	s.number("return", func(row int) float64 { return assets[row%n].Returns[path(row)][step(row)] })
	s.number("volatility", func(row int) float64 { return assets[row%n].Volatility[path(row)][step(row)] })
	return s.write(to, sim.Paths*sim.Horizon*n)
}
