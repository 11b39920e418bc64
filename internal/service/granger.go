package service

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
)

// granger tests every ordered pair. It returns nil for one series, or for 0 lags.
func granger(ctx context.Context, panel *returns.Panel, lags int) ([]contract.Causality, error) {
	if len(panel.Series) < 2 || lags == 0 {
		return nil, nil
	}
	named := make([]diagnostics.NamedSeries, len(panel.Series))
	for i, one := range panel.Series {
		named[i] = diagnostics.NamedSeries{Name: one.Summary.Name, Values: one.Returns}
	}
	pairs, err := diagnostics.Granger(ctx, named, lags)
	if err != nil {
		return nil, blameGranger(err, panel)
	}
	out := make([]contract.Causality, len(pairs))
	for i, pair := range pairs {
		out[i] = contract.Causality{Cause: named[pair.Cause].Name, Effect: named[pair.Effect].Name}
		if pair.Test != nil {
			out[i].Test = new(showTest(*pair.Test))
		} else {
			out[i].Skipped = new(showReason(pair.Skipped))
		}
	}
	return out, nil
}

func blameGranger(err error, panel *returns.Panel) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	for i, one := range panel.Series {
		if field := fmt.Sprintf("data.series[%d].returns", i); ok && strings.HasPrefix(refusal.Field, field) {
			return one.Blame(renameField(err, field, "data.returns"))
		}
	}
	err = withAdvice(err, fault.LimitExceeded, "data.series", ". Set granger_lags to 0 for the other tests alone")
	return renameField(err, "lags", "granger_lags")
}
