package model

import (
	"context"

	"github.com/riskd/riskd/pkg/volatility"
)

// Window is a fit, without standard errors, to one of a run of windows that move through the same data.
// It is immutable.
type Window struct {
	Model Model
	// First and End say which rows it was fitted to: those from First up to End.
	First, End int
	// single holds what spares the next fit of one series a full search.
	single *volatility.Window
}

// FitWindow fits the rows of data from first up to end, on one core. It starts from the estimates of
// an earlier window, or afresh if that is nil.
func (s Spec) FitWindow(ctx context.Context, data Data, first, end int, earlier *Window) (*Window, error) {
	w := &Window{First: first, End: end}
	var err error
	switch {
	case s.Joint != nil:
		options := FitOptions{Inference: volatility.NoInference}
		if earlier != nil {
			options.Start = earlier.Model
		}
		w.Model, err = s.Fit(ctx, Rows(data, first, end), options)
	case earlier != nil:
		w.single, err = earlier.single.Next(ctx, SeriesRows(data, first, end), end-earlier.End)
	default:
		w.single, err = volatility.FitWindow(ctx, *s.Single, SeriesRows(data, first, end))
	}
	if err != nil {
		return nil, err
	}
	if w.single != nil {
		w.Model = Model{Single: w.single.Model, Asset: s.Assets[0]}
	}
	return w, nil
}
