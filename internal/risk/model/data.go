package model

import (
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

// Data holds the returns of one asset or of many on the same days, with the regressors that they share.
type Data = covariance.Data

// DataOf returns one series as Data. The asset's name may be empty.
func DataOf(asset string, series volatility.Data) Data {
	return Data{Assets: []string{asset}, Returns: [][]float64{series.Returns}, Regressors: series.Regressors}
}

// FirstSeries returns the first asset's returns with the regressors, as a model of one series takes them.
func FirstSeries(data Data) volatility.Data {
	return volatility.Data{Returns: data.Returns[0], Regressors: data.Regressors}
}

// Rows returns the rows from first up to end. They share the memory of data.
func Rows(data Data, first, end int) Data {
	rows := Data{Assets: data.Assets, Returns: make([][]float64, len(data.Returns))}
	for i, returns := range data.Returns {
		rows.Returns[i] = returns[first:end]
	}
	for _, r := range data.Regressors {
		rows.Regressors = append(rows.Regressors, volatility.Regressor{Name: r.Name, Values: r.Values[first:end]})
	}
	return rows
}
