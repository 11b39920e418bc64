package backtest

import (
	"encoding/json"
	"math"
	"slices"
)

// Column has one value a day, oldest first. NaN marks a missing value, which is null in JSON.
type Column []float64

// MarshalJSON writes an array of numbers and nulls, from which every value is read back exactly.
func (c Column) MarshalJSON() ([]byte, error) {
	values := make([]*float64, len(c))
	for t := range c {
		if c.has(t) {
			values[t] = &c[t]
		}
	}
	return json.Marshal(values)
}

// UnmarshalJSON reads an array of numbers and nulls. An empty one gives a nil Column.
func (c *Column) UnmarshalJSON(text []byte) error {
	var values []*float64
	if err := json.Unmarshal(text, &values); err != nil {
		return err
	}
	*c = missing(len(values))
	for t, value := range values {
		if value != nil {
			(*c)[t] = *value
		}
	}
	return nil
}

// missing returns so many missing values.
func missing(days int) Column {
	if days == 0 {
		return nil
	}
	return slices.Repeat(Column{math.NaN()}, days)
}

// has reports whether the column was given, and has a value on day t.
func (c Column) has(t int) bool { return len(c) > 0 && !math.IsNaN(c[t]) }

// or returns the day's value, or the fallback if the whole column was left out.
func (c Column) or(t int, fallback float64) float64 {
	if len(c) == 0 {
		return fallback
	}
	return c[t]
}
