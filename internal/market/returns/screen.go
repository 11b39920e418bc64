package returns

import (
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Screen gives work that needs no model the verdict that a fit would pass on the series: a refusal
// if it is constant, and the warnings of these codes. It fits a model with nothing to estimate.
func (s *Series) Screen(ctx context.Context, codes ...fault.Code) ([]fault.Warning, error) {
	plain := volatility.Spec{
		Mean:         volatility.Mean{Type: volatility.ZeroMean},
		Volatility:   volatility.Volatility{Type: volatility.ConstantVariance},
		Distribution: dist.Normal,
		Fixed:        []volatility.Param{{Name: "omega", Value: 1}},
	}
	options := volatility.FitOptions{Inference: volatility.NoInference}
	fit, err := volatility.Fit(ctx, plain, volatility.Data{Returns: s.Returns}, options)
	if faults.Is(err, fault.ConstantSeries) {
		return nil, s.Locate(err)
	}
	if err != nil {
		return nil, ctx.Err() // The work itself has its own limits on length and size.
	}
	return slices.DeleteFunc(fit.Warnings, func(w fault.Warning) bool { return !slices.Contains(codes, w.Code) }), nil
}
