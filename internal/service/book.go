package service

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of warnings on a portfolio's limit.
const (
	// LimitBreach: the VaR, now or after the trade, is above the limit.
	LimitBreach fault.Code = "limit_breach"
	// LimitNotChecked: the request has no result at the limit's confidence and horizon.
	LimitNotChecked fault.Code = "limit_not_checked"
)

// openBook puts a stored portfolio's positions in the question, and its limit's terms where it has none.
func (s *Service) openBook(ctx context.Context, q *riskQuestion) error {
	switch {
	case q.Weights != nil && q.Positions != nil:
		return fault.Errorf(fault.InvalidValue, "positions", "give weights or positions, not both")
	case q.Portfolio == nil:
		return nil
	}
	if err := refuseAny(
		"does not go with portfolio, which has its own positions and classes; to change them for one call, use trade",
		option{"weights", q.Weights != nil}, option{"positions", q.Positions != nil}, option{"asset_classes",
			q.AssetClasses != nil}); err != nil {
		return err
	}
	book, err := s.GetPortfolio(ctx, *q.Portfolio)
	if err != nil {
		return renameField(err, "name", "portfolio")
	}
	q.book = &book
	q.Positions = book.Positions
	q.AssetClasses = book.AssetClasses
	if limit := book.Limit; limit != nil {
		if q.Confidence == nil {
			q.Confidence = []float64{float64(*limit.Confidence)}
		}
		if q.Horizon == nil {
			q.Horizon = limit.Horizon
		}
	}
	return nil
}

// blameBook moves a refusal of stored positions to the field that named them.
func (q *riskQuestion) blameBook(err error) error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok && q.book != nil &&
		strings.HasPrefix(refusal.Field, "positions") {
		return fault.Errorf(refusal.Code, "portfolio", "%s@%d: %v", q.book.Name, q.book.Version, refusal)
	}
	return err
}

// checkLimit names any stored portfolio in the reply, and holds its VaR against its limit.
func (q *riskQuestion) checkLimit(risk *contract.Risk) {
	if q.book == nil {
		return
	}
	risk.Portfolio = q.book.PortfolioIdentity
	limit := q.book.Limit
	if limit == nil {
		return
	}
	warn := func(code fault.Code, format string, args ...any) {
		risk.Warnings = append(risk.Warnings, fault.Warnf(code, format, args...))
	}
	i := slices.IndexFunc(risk.Results, func(r contract.RiskResult) bool {
		return r.Confidence == float64(*limit.Confidence) && r.Horizon == *limit.Horizon
	})
	if i < 0 {
		warn(LimitNotChecked,
			"the portfolio's limit is for a confidence of %v and a horizon of %d; ask for those to check it",
			*limit.Confidence, *limit.Horizon)
		return
	}
	result := risk.Results[i]
	amount := *result.VarAmount
	risk.Limit = &contract.LimitUse{
		Amount: limit.Amount, Confidence: result.Confidence, Horizon: result.Horizon,
		VarAmount: amount, Utilization: amount / limit.Amount, Breached: amount > limit.Amount,
	}
	if risk.Limit.Breached {
		warn(LimitBreach, "the VaR of %.2f is above the portfolio's limit of %.2f", amount, limit.Amount)
	}
	if result.Trade != nil {
		after := *result.Trade.After.VarAmount
		risk.Limit.UtilizationAfterTrade = new(after / limit.Amount)
		if after > limit.Amount {
			warn(LimitBreach, "after the trade the VaR of %.2f would be above the portfolio's limit of %.2f",
				after, limit.Amount)
		}
	}
}

// holdings returns the weights or positions, whichever were given, and their field.
func (q *riskQuestion) holdings() (contract.Positions, string) {
	if q.Positions != nil {
		return q.Positions, "positions"
	}
	return q.Weights, "weights"
}

// holdAlone turns weights or positions in the one asset of a model into a side and a value.
func (q *riskQuestion) holdAlone(asset string) error {
	held, field := q.holdings()
	switch {
	case q.book == nil && q.AssetClasses != nil:
		return fault.Errorf(fault.UnusedOption, "asset_classes", needsSeveral)
	case len(held) == 0:
		return nil
	case asset == "":
		return fault.Errorf(fault.UnusedOption, field, "go by name, and the model's one series has none; give value")
	}
	if err := checkKnown(field, held, []string{asset}); err != nil {
		return err
	}
	size := held[0].Value
	switch {
	case q.Side != "":
		return fault.Errorf(fault.UnusedOption, "side", "follows from the sign in %s; leave it out", field)
	case q.Positions != nil && q.Value != nil:
		return fault.Errorf(fault.UnusedOption, "value", "is that of the one position; leave it out")
	case q.Positions != nil:
		q.Value = &size
	case math.Abs(size) != 1:
		return fault.Errorf(fault.InvalidValue, field,
			"a model of one series takes a weight of 1 or −1; give the size of the holding as value")
	case q.Value != nil:
		q.Value = new(size * *q.Value)
	case size < 0:
		q.Side = contract.SideShort
	}
	return nil
}

// checkKnown refuses a member that names no asset.
func checkKnown(field string, members contract.Positions, assets []string) error {
	if len(members) == 0 {
		return nil
	}
	index := indexOf(assets)
	for _, member := range members {
		if _, known := index[member.Name]; !known {
			return faults.UnknownAsset(fault.PathOf(field).Member(faults.Clip(member.Name)), member.Name, assets)
		}
	}
	return nil
}
