package model

import (
	"slices"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

// Data holds the returns of one asset or of many on the same days, with the regressors that they share.
type Data = covariance.Data

// DataOf returns one series as Data. The asset's name may be empty.
func DataOf(asset string, series volatility.Data) Data {
	return Data{Assets: []string{asset}, Returns: [][]float64{series.Returns}, Regressors: series.Regressors}
}

// firstSeries returns the first asset's returns with the regressors, as a model of one series takes them.
func firstSeries(data Data) volatility.Data {
	return volatility.Data{Returns: data.Returns[0], Regressors: data.Regressors}
}

// Rows returns the rows from first up to end. They share the memory of data.
func Rows(data Data, first, end int) Data {
	returns := make([][]float64, len(data.Returns))
	for i, all := range data.Returns {
		returns[i] = all[first:end]
	}
	return Data{Assets: data.Assets, Returns: returns, Regressors: regressorRows(data, first, end)}
}

// SeriesRows is the firstSeries of Rows. Without regressors it allocates nothing.
func SeriesRows(data Data, first, end int) volatility.Data {
	return volatility.Data{Returns: data.Returns[0][first:end], Regressors: regressorRows(data, first, end)}
}

func regressorRows(data Data, first, end int) (rows []volatility.Regressor) {
	for _, r := range data.Regressors {
		rows = append(rows, volatility.Regressor{Name: r.Name, Values: r.Values[first:end]})
	}
	return rows
}

// RegressorsAhead returns what a forecast of so many steps from a row on may know of the regressors of
// data: that row's values, repeated for every step. Later rows are not known yet, but for the times of
// day of a seasonal model. A realized variance is left out, as it is known only after its day.
func (m Model) RegressorsAhead(data Data, row, steps int) (known []volatility.Regressor) {
	for _, r := range data.Regressors {
		switch {
		case m.Single != nil && r.Name == m.Single.Spec.Seasonality.Clock:
			r.Values = r.Values[row:][:steps]
		case m.Single == nil || slices.Contains(m.Single.Spec.Mean.Regressors, r.Name) ||
			slices.Contains(m.Single.Spec.Volatility.Regressors, r.Name):
			r.Values = slices.Repeat(r.Values[row:row+1], steps)
		default:
			continue
		}
		known = append(known, r)
	}
	return known
}
