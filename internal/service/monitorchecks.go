package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// run works on a worker.
func (m monitor) run(ctx context.Context, run volatility.Runner) ([]finding, error) {
	data, err := m.sample.decode()
	if err != nil {
		return nil, err
	}
	found := make([][]finding, len(m.books))
	before := m.parent.record
	seen := data.Rows() - m.model.Added
	for row := data.Rows() - m.days; row < data.Rows(); row++ {
		if seen < row {
			if before.estimate, err = before.fitted().advance(ctx, rowsOf(data, seen, row), run); err != nil {
				return nil, err
			}
		}
		if err := run(ctx, len(m.books), func(ctx context.Context, i int) error {
			return m.note(&found[i], m.books[i])(m.checkDay(ctx, &before, m.books[i], data, row))
		}); err != nil {
			return nil, err
		}
		seen = row
	}
	err = run(ctx, len(m.books), func(ctx context.Context, i int) error {
		return m.note(&found[i], m.books[i])(m.checkLimit(ctx, m.books[i], data))
	})
	return slices.Concat(found...), err
}

// note adds the outcome of a check to a list. A check that is refused is logged, and does not stop the others.
func (m monitor) note(list *[]finding, book *contract.Portfolio) func(*finding, error) error {
	return func(f *finding, err error) error {
		var portfolio contract.PortfolioIdentity
		if book != nil {
			portfolio = book.PortfolioIdentity
		}
		if refusal, ok := errors.AsType[*fault.Error](err); ok {
			m.log.Warn("could not check new observations",
				"parent", m.parent.shown.ID, "portfolio", portfolio.Name, "error", refusal.Error())
			return nil
		}
		if f != nil {
			f.data.Portfolio = portfolio
			*list = append(*list, *f)
		}
		return err
	}
}

// attribute completes findings with the identity that their model got when it was stored.
func attribute(found []finding, model contract.Identity) []finding {
	for i := range found {
		f := &found[i]
		f.data.Model = model
		f.subject = cmp.Or(f.data.Portfolio.Name, model.Name, model.ID)
		f.occasion = fmt.Sprintf("model %s row %d", model.ID, *f.data.Index)
		if f.data.Portfolio.Name != "" {
			f.occasion = "portfolio on " + f.occasion
		}
	}
	return found
}

// checkDay holds a row's loss against the one-day 99% VaR of the model that has seen the rows before it.
func (m monitor) checkDay(
	ctx context.Context, before *record, book *contract.Portfolio, data *returns.Panel, row int,
) (*finding, error) {
	req := dailyRequest(book)
	for _, column := range data.Series[0].Regressors {
		req.Regressors.Add(column.Name, column.Values[row:row+1])
	}
	result, err := m.ask(ctx, before, req, nil)
	if err != nil {
		return nil, err
	}
	loss, bound := -data.Series[0].Returns[row], result.Var
	units := data.Series[0].Summary.Units
	if book != nil {
		loss = m.lossOn(book.Positions, data, row)
		bound = *result.VarAmount
		units = ""
	}
	if loss <= bound {
		return nil, nil
	}
	return &finding{kind: store.EventVaRBreach, data: contract.EventData{
		Date:       data.Series[0].Date(row),
		Index:      &row,
		Confidence: result.Confidence,
		Horizon:    1,
		Var:        bound,
		Loss:       &loss,
		Units:      contract.Units(units),
	}}, nil
}

// lossOn is linear in the returns, as the amounts of a VaR are.
func (m monitor) lossOn(positions contract.Positions, data *returns.Panel, row int) (loss float64) {
	for _, position := range positions {
		loss -= position.Value * data.Series[m.places[position.Name]].Returns[row]
	}
	if data.Series[0].Summary.Units == market.Percent {
		return loss / 100
	}
	return loss
}

// checkLimit holds a portfolio's VaR on the new model against its limit, if it has one.
func (m monitor) checkLimit(ctx context.Context, book *contract.Portfolio, data *returns.Panel) (*finding, error) {
	if book == nil || book.Limit == nil {
		return nil, nil
	}
	result, err := m.ask(ctx, &m.model.record, limitRequest(book), data)
	if err != nil || *result.VarAmount <= book.Limit.Amount {
		return nil, err
	}
	return &finding{kind: store.EventLimitBreach, data: contract.EventData{
		Date:       m.model.Data.Summary.LastDate,
		Index:      new(data.Rows() - 1),
		Confidence: result.Confidence,
		Horizon:    result.Horizon,
		Var:        *result.VarAmount,
		Limit:      &book.Limit.Amount,
	}}, nil
}

// ask gives the figures that a VaR call with one confidence would.
func (m monitor) ask(
	ctx context.Context, rec *record, req contract.VarRequest, data *returns.Panel,
) (contract.RiskResult, error) {
	asked, err := m.plan(ctx, rec, req)
	if err != nil {
		return contract.RiskResult{}, err
	}
	if !asked.needsSample {
		data = nil
	}
	risk, err := asked.run(ctx, rec, data, nil)
	if err != nil {
		return contract.RiskResult{}, err
	}
	return risk.Results[0], nil
}

// rowsOf returns the values from one row up to another, which is all that a model needs to advance.
func rowsOf(data *returns.Panel, from, to int) *returns.Panel {
	part := new(returns.Panel)
	for _, whole := range data.Series {
		cut := &returns.Series{Data: volatility.Data{Returns: whole.Returns[from:to]}, Summary: whole.Summary}
		for _, column := range whole.Regressors {
			cut.Regressors = append(cut.Regressors, volatility.Regressor{
				Name:   column.Name,
				Values: column.Values[from:to],
			})
		}
		part.Series = append(part.Series, cut)
	}
	return part
}
