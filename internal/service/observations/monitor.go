package observations

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/internal/service/activity"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/risk"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxMonitoredDays bounds the new days that are checked for breaches. Earlier ones are history.
const maxMonitoredDays = 250

// monitor holds the new days of a model against the VaR that its parent gave for each.
type monitor struct {
	log           *slog.Logger
	parent, model *models.Model
	// sample is the model's data, encoded.
	sample []byte
	// holdings has the stored portfolios to check, and nil for the long holding of a model of one series.
	holdings []*document.Portfolio
	// days counts those that are checked.
	days int
}

func (s *Service) newMonitor(parent, m *models.Model, sample []byte, stored []document.Portfolio) monitor {
	mon := monitor{log: s.env.Log, parent: parent, model: m, sample: sample}
	if m.Joint == nil {
		mon.holdings = append(mon.holdings, nil)
	}
	for i := range stored {
		mon.holdings = append(mon.holdings, &stored[i])
	}
	if m.Added <= m.Data.Rows { // Else a refit's window has cut off the first of them.
		mon.days = min(m.Added, maxMonitoredDays)
	}
	return mon
}

// dailyQuery asks for a holding's one-day 99% VaR.
func dailyQuery(m *models.Model, held *document.Portfolio, future contract.FutureRegressors) (*risk.Query, error) {
	var holding portfolios.Holding
	if held != nil {
		holding.Positions = held.Positions
	}
	return risk.QueryOn(m, contract.VarRequest{Regressors: future}, holding)
}

// limitQuery asks for the VaR that a portfolio's limit is on.
func limitQuery(m *models.Model, held *document.Portfolio) (*risk.Query, error) {
	req := contract.VarRequest{Confidence: []float64{held.Limit.Confidence}, Horizon: &held.Limit.Horizon}
	return risk.QueryOn(m, req, portfolios.Holding{Positions: held.Positions})
}

func hasLimit(held *document.Portfolio) bool { return held != nil && held.Limit != nil }

// task describes the work of run. A query that is refused costs nothing.
func (mon monitor) task() work.Task {
	m := mon.model
	outline := m.Data.Outline()
	task := work.Task{
		Operation: metrics.Monitor,
		Cost:      m.DecodingCost() + time.Duration(mon.days)*(m.Fit().FilterCost()/time.Duration(m.Data.Rows)),
		Need:      work.Shared(outline.CleaningBytes()).Plus(work.PassNeed(outline.Series, mon.days)),
	}
	for _, held := range mon.holdings {
		if daily, err := dailyQuery(m, held, nil); err == nil {
			task.Cost += time.Duration(mon.days) * daily.Cost
		}
		if !hasLimit(held) {
			continue
		}
		if limit, err := limitQuery(m, held); err == nil {
			task.Cost += limit.Cost
			task.Need.Part = max(task.Need.Part, limit.Need.Alone())
		}
	}
	return task
}

// run checks each new day of each holding, and then each limit. It runs on a worker.
func (mon monitor) run(ctx context.Context, run volatility.Runner) ([]activity.Finding, error) {
	data, err := mon.model.DecodeSample(mon.sample)
	if err != nil {
		return nil, err
	}
	found := make([][]activity.Finding, len(mon.holdings))
	checkEach := func(check func(context.Context, *document.Portfolio) (*activity.Finding, error)) error {
		return run(ctx, len(mon.holdings), func(ctx context.Context, i int) error {
			finding, err := check(ctx, mon.holdings[i])
			return mon.note(&found[i], mon.holdings[i], finding, err)
		})
	}

	before := &models.Model{Model: mon.parent.Model} // It has seen the rows up to seen.
	seen := data.Rows() - mon.model.Added
	joint := data.Joint()
	for row := data.Rows() - mon.days; row < data.Rows(); row++ {
		if seen < row {
			advanced, err := before.Fit().Advance(ctx, model.Rows(joint, seen, row), run)
			if err != nil {
				return nil, err
			}
			before.Single, before.Joint = advanced.Single, advanced.Joint
			seen = row
		}
		day := newDay(data, model.Rows(joint, row, row+1), row)
		err := checkEach(func(ctx context.Context, held *document.Portfolio) (*activity.Finding, error) {
			return day.check(ctx, before, held)
		})
		if err != nil {
			return nil, err
		}
	}
	err = checkEach(func(ctx context.Context, held *document.Portfolio) (*activity.Finding, error) {
		return checkLimit(ctx, mon.model, held, data)
	})
	return slices.Concat(found...), err
}

// note adds the outcome of a check to a list. A check that is refused is logged, and does not stop the others.
func (mon monitor) note(list *[]activity.Finding, held *document.Portfolio, f *activity.Finding, err error) error {
	var identity document.PortfolioIdentity
	if held != nil {
		identity = held.PortfolioIdentity
	}
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		mon.log.Warn("could not check new observations",
			"parent", mon.parent.Reply.ID, "portfolio", identity.Name, "error", refusal.Error())
		return nil
	}
	if f != nil {
		f.Event.Portfolio = identity
		*list = append(*list, *f)
	}
	return err
}

// day is one new row of a model's data.
type day struct {
	row   int
	date  string
	units market.Units
	// returns has the row alone, with its regressors, and places the column of each asset.
	returns model.Data
	places  map[string]int
	// moves are the returns with which amount × return is exact: log returns are made simple ones.
	moves scenario.Set
}

// newDay takes the values of one row of the data.
func newDay(data *returns.Panel, values model.Data, row int) day {
	first := data.Series[0]
	moves := scenario.Set(values.Returns)
	if cmp.Or(first.Summary.ReturnType, market.Log) == market.Log && first.Summary.Units != market.Absolute {
		moves = moves.Revalued(first.Summary.Units)
	}
	return day{
		row:     row,
		date:    first.Date(row),
		units:   first.Summary.Units,
		moves:   moves,
		returns: values,
		places:  lists.Places(values.Assets),
	}
}

// check holds the day's loss against the one-day 99% VaR of the model that has seen the rows before it.
func (d day) check(ctx context.Context, before *models.Model, held *document.Portfolio) (*activity.Finding, error) {
	var future contract.FutureRegressors
	for _, r := range d.returns.Regressors {
		future.Add(r.Name, r.Values)
	}
	query, err := dailyQuery(before, held, future)
	if err != nil {
		return nil, err
	}
	reply, atRisk, err := query.Measure(ctx, before, nil, nil)
	if err != nil {
		return nil, err
	}
	result := reply.Results[0]
	event := document.Event{Date: d.date, Index: &d.row, Confidence: result.Confidence, Horizon: 1}
	if held == nil {
		event.VaR, event.Units = result.Var, d.units
		event.Loss = new(-d.returns.Returns[0][0])
	} else {
		event.VaR = atRisk[0].Now.OfPrices()
		event.Loss = new(d.loss(held.Positions))
	}
	if *event.Loss <= event.VaR {
		return nil, nil
	}
	return &activity.Finding{Type: store.EventVaRBreach, Event: event}, nil
}

// loss is that of some positions, as their prices give it.
func (d day) loss(positions ordered.Members[float64]) float64 {
	var pricer pricing.Reproducible
	for _, position := range positions {
		pricer.Factors = append(pricer.Factors, d.places[position.Name])
		pricer.Weights = append(pricer.Weights, position.Value)
	}
	var profit [1]float64
	pricer.AddProfits(profit[:], d.moves, 0)
	return (0 - profit[0]) / d.units.Scale()
}

// checkLimit holds a portfolio's VaR on the new model against its limit, if it has one.
func checkLimit(
	ctx context.Context, m *models.Model, held *document.Portfolio, data *returns.Panel,
) (*activity.Finding, error) {
	if !hasLimit(held) {
		return nil, nil
	}
	query, err := limitQuery(m, held)
	if err != nil {
		return nil, err
	}
	if !query.NeedsSample {
		data = nil
	}
	_, atRisk, err := query.Measure(ctx, m, data, nil)
	if err != nil || atRisk[0].Now.ForLimit() <= held.Limit.Amount {
		return nil, err
	}
	return &activity.Finding{Type: store.EventLimitBreach, Event: document.Event{
		Date:       m.Data.Summary.LastDate,
		Index:      new(m.Data.Rows - 1),
		Confidence: held.Limit.Confidence,
		Horizon:    held.Limit.Horizon,
		VaR:        atRisk[0].Now.ForLimit(),
		Limit:      &held.Limit.Amount,
	}}, nil
}
