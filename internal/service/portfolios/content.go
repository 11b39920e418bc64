package portfolios

import (
	"cmp"
	"math"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/names"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// readContent checks a portfolio, and gives equal ones one form, however they were written.
func readContent(req contract.PortfolioRequest) (c document.PortfolioContent, err error) {
	c = document.PortfolioContent{PositionCount: len(req.Positions), Positions: req.Positions.Sorted()}
	switch {
	case c.PositionCount == 0:
		return c, fault.Errorf(faults.MissingField, "positions",
			"is required, with an amount for at least one asset; that of a flat portfolio is 0")
	case c.PositionCount > covariance.MaxAssets:
		return c, fault.Errorf(fault.LimitExceeded, "positions", "has %d assets; the limit is %d, as for a model",
			c.PositionCount, covariance.MaxAssets)
	}
	classes, err := readClasses(req.AssetClasses)
	if err := cmp.Or(err, CheckClasses(classes, req.Positions)); err != nil {
		return c, err
	}
	classOf := classes.Map()
	for i, position := range c.Positions {
		if err := checkPosition(position); err != nil {
			return c, err
		}
		c.Positions[i].Value += 0 // −0 becomes 0.
		c.NetValue += position.Value
		c.GrossValue += math.Abs(position.Value)
		c.AssetClasses.Add(position.Name, cmp.Or(classOf[position.Name], portfolio.Other))
	}
	err = readTerms(&c, req)
	return c, err
}

// readTerms adds how a portfolio is valued, and its limit. That is on the portfolio's terms unless it has its own.
func readTerms(c *document.PortfolioContent, req contract.PortfolioRequest) (err error) {
	c.Model, c.Units = req.Model, portfolio.Units(req.Units)
	c.Confidence, c.Horizon = (*float64)(req.Confidence), req.Horizon
	if err := request.CheckCount("horizon", c.Horizon, valueatrisk.MaxHorizon); err != nil {
		return err
	}
	if c.Confidence != nil {
		if err := checkConfidence("confidence", *c.Confidence); err != nil {
			return err
		}
	}
	if req.Limit == nil {
		return nil
	}
	limit := *req.Limit
	limit.Confidence = cmp.Or(limit.Confidence, req.Confidence)
	limit.Horizon = cmp.Or(limit.Horizon, req.Horizon)
	c.Limit, err = ReadLimit(limit)
	return err
}

func checkConfidence(field string, confidence float64) error {
	err := valueatrisk.Request{Confidence: []float64{confidence}}.Validate()
	return faults.Rename(err, "confidence[0]", field)
}

func checkPosition(position ordered.Member[float64]) error {
	const largest = 1e20
	at := fault.PathOf("positions").Member(faults.Clip(position.Name))
	switch {
	case position.Name == "" || len(position.Name) > returns.MaxNameBytes:
		return fault.ErrorAt(fault.InvalidValue, at, "the name of an asset has 1 to %d bytes", returns.MaxNameBytes)
	case math.Abs(position.Value) > largest:
		return fault.ErrorAt(fault.InvalidValue, at, "must be within ±%g", largest)
	}
	return names.CheckText(at, position.Name)
}

// ReadLimit checks the limit of a request, and fills in its defaults.
func ReadLimit(given contract.VarLimit) (*portfolio.Limit, error) {
	const least = 1e-20
	if given.Amount < least {
		return nil, fault.Errorf(fault.InvalidValue, "limit.amount", "is required, and must be above 0")
	}
	limit := &portfolio.Limit{
		Amount:     given.Amount,
		Confidence: float64(request.ValueOr(given.Confidence, request.UsualConfidence)),
		Horizon:    request.ValueOr(given.Horizon, 1),
	}
	if err := checkConfidence("limit.confidence", limit.Confidence); err != nil {
		return nil, err
	}
	return limit, request.CheckCount("limit.horizon", given.Horizon, valueatrisk.MaxHorizon)
}
