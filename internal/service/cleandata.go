package service

import (
	"context"
	"errors"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
)

// cleanData is a request's data, made ready before the work on it is planned.
type cleanData struct {
	*returns.Panel
	in dataset.Input
}

// blame moves a refusal of the clean data to the field that the request gave.
func (d cleanData) blame(err error) error { return d.in.Blame(d.Blame(err)) }

// orderCopies is the memory of a job's order on its way to the store, over that of its data.
const orderCopies = 5

// clean prepares a request's data on a worker.
func (s *Service) clean(ctx context.Context, data contract.Data, defaults dataset.Defaults) (out cleanData, err error) {
	if out.in, err = s.input(ctx, data, defaults); err != nil {
		return out, err
	}
	outline, err := returns.Describe(out.in.Data)
	if err == nil {
		size := footprint{cleaningNeed(outline), orderCopies * panelBytes(outline)}
		_, err = s.compute(ctx, task{
			operation: metrics.Prepare,
			cost:      cleaningCost(outline),
			footprint: size,
		}, func(ctx context.Context) (err error) {
			out.Panel, err = out.in.Prepare(ctx)
			return err
		})
	}
	return out, out.in.Blame(err)
}

// check runs on a worker what takes a few passes over the data for each of so many models.
func (s *Service) check(ctx context.Context, data cleanData, models int, work func(context.Context) error) error {
	cost := cleaningCost(returns.Outline{Values: data.Rows() * len(data.Series) * models})
	size := footprint{need: filterNeed(len(data.Series), data.Rows(), 0)}
	_, err := s.compute(ctx, task{operation: metrics.Prepare, cost: cost, footprint: size}, work)
	return data.blame(err)
}

// frozen is clean data in an order.
type frozen struct {
	Account returns.Account `json:"account"`
	Values  []byte          `json:"values"`
}

func freeze(data *returns.Panel) frozen { return frozen{data.Account(), data.Encode()} }

func (f frozen) thaw() (*returns.Panel, error) { return returns.Decode(f.Values, f.Account) }

// ended returns a context under which a fit checks its input and then stops.
func ended(ctx context.Context) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	return ctx
}

// refusalOnly takes the error of a call under an ended context.
func refusalOnly(err error) error {
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
