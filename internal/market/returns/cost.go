package returns

import (
	"time"

	"github.com/riskd/riskd/pkg/diagnostics"
)

// Outline returns the sizes of the data that an account describes.
func (a Account) Outline() Outline {
	o := Outline{Series: max(len(a.Members), 1), Rows: a.Rows}
	o.Values = a.Rows * (o.Series + len(a.Summary.Regressors))
	if a.Summary.LastDate != "" {
		o.Dates = a.Rows
	}
	return o
}

// PanelBytes estimates the memory of the clean data.
func (o Outline) PanelBytes() int64 {
	const perValue, perDate, perSeries = 8, 40, 1 << 10
	return perValue*int64(o.Values) + perDate*int64(min(o.Dates, o.Rows)) + perSeries*int64(o.Series)
}

// CleaningBytes estimates the memory of cleaning the data, its result included.
func (o Outline) CleaningBytes() int64 {
	const perDate = 32
	return 2*o.PanelBytes() + perDate*int64(o.Dates)
}

// CleaningCost is a rough forecast of the time to clean and hash the data.
func (o Outline) CleaningCost() time.Duration {
	const perValue, perDate = 20 * time.Nanosecond, 150 * time.Nanosecond
	cost := time.Duration(o.Values)*perValue + time.Duration(o.Dates)*perDate
	if o.Searched {
		cost += diagnostics.BaiPerronCost
	}
	return cost
}
