package batch

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/ingest/positions"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// Submit queues a batch, whose id is that of the job. If key is not nil and an equal request has
// used it, it returns that request's job instead.
func (s *Service) Submit(ctx context.Context, req contract.BatchRequest, key *string) (contract.Job, error) {
	return work.Submit(ctx, s.batches, req, key, s.resolveBatch)
}

// resolveBatch checks a request, and replaces each of its references by what it means now.
func (s *Service) resolveBatch(ctx context.Context, req contract.BatchRequest) (*batchOrder, error) {
	settings, err := readBatchSettings(req)
	if err != nil {
		return nil, err
	}
	order := &batchOrder{Request: regulatory.Request{AsOf: req.AsOf, Settings: settings}}
	var given *models.Model
	if req.Model != nil {
		if given, err = s.models.Load(ctx, *req.Model); err != nil {
			return nil, faults.Rename(err, "ref", "model")
		}
		order.Request.Model = forBatch(given)
		order.Uses = []store.Use{{Kind: store.KindModel, Ref: given.ID.String()}}
	}
	in, err := s.inputAsOf(ctx, req.Data, req.AsOf)
	if err != nil {
		return nil, err
	}
	outline, err := returns.Describe(in.Data)
	if err != nil {
		return nil, in.Locate(err)
	}
	_, err = s.env.Run(ctx, submissionTask(req, outline), func(ctx context.Context, _ volatility.Runner) error {
		day := lastDay(in.Data)
		terms := positions.Options{
			Quantities: valueatrisk.Units(outline.Units) == valueatrisk.Absolute,
			AsOf:       cmp.Or(req.AsOf, day),
			TradingDay: day,
			AllowStale: req.AllowStale,
		}
		if err := s.resolvePortfolios(ctx, req, terms, order); err != nil {
			return err
		}
		var account returns.Account
		rows := batchRows{missing: returns.Missing(req.Data.Missing), needed: neededAssets(order.Request)}
		if order.Request.Data, account, err = readBatchData(ctx, in, outline, rows); err != nil {
			return err
		}
		order.Warnings = slices.Concat(account.Warnings, order.Warnings)
		for _, d := range account.Summary.Datasets { // The files of a command are not in the store.
			if use := (store.Use{Kind: store.KindDataset, Ref: d.ID}); s.datasets.AreStored() &&
				!slices.Contains(order.Uses, use) {
				order.Uses = append(order.Uses, use)
			}
		}
		if given != nil {
			err = checkGivenModel(given, account.Summary)
		} else {
			order.Request.Spec, err = readBatchSpec(req.Spec, len(order.Request.Data.Assets))
		}
		if err != nil {
			return err
		}
		return s.dateBatch(ctx, req, order)
	})
	return order, err
}

// inputAsOf takes nothing from a dataset's rows after the day, not even a warning.
func (s *Service) inputAsOf(ctx context.Context, data contract.Data, day string) (in dataset.Input, err error) {
	if in, err = s.datasets.Input(ctx, data, dataset.Defaults{AsOf: day}); err != nil {
		return in, err
	}
	in.Data = cutAfter(in.Data, day) // Inline series are still whole.
	return in, nil
}

// neededAssets are those that a portfolio holds or is compared with. A given model needs them all.
func neededAssets(req regulatory.Request) func(asset string) bool {
	needed := make(map[string]bool)
	for _, p := range req.Portfolios {
		for _, position := range slices.Concat(p.Positions, p.Reference) {
			needed[position.Asset] = true
		}
	}
	return func(asset string) bool { return needed[asset] || req.Model != nil }
}

func (s *Service) resolvePortfolios(
	ctx context.Context, req contract.BatchRequest, terms positions.Options, order *batchOrder,
) error {
	filed, warnings, err := readPositionsFile(ctx, req.PositionsFile, terms)
	if err != nil {
		return err
	}
	portfolios, versions, err := s.gatherPortfolios(ctx, req.Portfolios, filed)
	if err != nil {
		return err
	}
	more, err := addActualFile(ctx, portfolios, req.ActualPnlFile)
	if err != nil {
		return err
	}
	order.Request.Portfolios = portfolios
	order.Uses = append(order.Uses, versions...)
	order.Warnings = slices.Concat(order.Warnings, warnings, more)
	return nil
}

// dateBatch checks the whole request, and finds its date and the batches before it.
func (s *Service) dateBatch(ctx context.Context, req contract.BatchRequest, order *batchOrder) error {
	plan, err := regulatory.NewPlan(order.Request)
	if err != nil {
		return err
	}
	order.Date = plan.Date()
	if req.IgnoreEarlier {
		return nil
	}
	return s.findEarlier(ctx, order, plan.Names(regulatory.Chunk{To: len(order.Request.Portfolios)}))
}

func readBatchSettings(req contract.BatchRequest) (regulatory.Settings, error) {
	settings := regulatory.Settings{
		Basis:        regulatory.Basis(req.Basis),
		Window:       request.ValueOr(req.Window, 0),
		RefitEvery:   request.ValueOr(req.RefitEvery, 0),
		Paths:        request.ValueOr(req.Paths, 0),
		Seed:         request.ValueOr(req.Seed, 0),
		Multiplier:   request.ValueOr(req.Multiplier, 0),
		StressPeriod: (*regulatory.Period)(req.StressPeriod),
		AllowStale:   req.AllowStale,
		Horizons:     make(map[regulatory.Class]int),
	}
	for class, days := range req.LiquidityHorizons {
		settings.Horizons[regulatory.Class(class)] = days
	}
	switch {
	case len(req.Portfolios) == 0 && req.PositionsFile == nil:
		return settings, fault.Errorf(faults.MissingField, "portfolios", "is required, or else positions_file")
	case req.Model != nil && !reflect.ValueOf(req.Spec).IsZero():
		return settings, fault.Errorf(fault.UnusedOption, "spec", "does not go with model, which has its own")
	case req.Multiplier != nil && *req.Multiplier == 0:
		return settings, fault.Errorf(fault.InvalidValue, "multiplier", "must not be 0; leave it out for the default")
	}
	return settings, cmp.Or(checkDay("as_of", req.AsOf),
		request.CheckPositive("window", req.Window), request.CheckPositive("refit_every", req.RefitEvery),
		request.CheckPositive("paths", req.Paths))
}

func readBatchSpec(in contract.Spec, assets int) (spec covariance.Spec, err error) {
	if assets > 1 {
		return specs.TranslateJoint(wire.FromSpec(in))
	}
	spec.Spec, err = specs.ReadSingle(wire.FromSpec(in))
	return spec, cmp.Or(err, checkBatchable("spec", spec.Spec))
}

// checkBatchable refuses for one asset what no model of several can have.
func checkBatchable(field string, spec volatility.Spec) error {
	if spec.Volatility.Type.Traits().Standalone || spec.Seasonality != (volatility.Seasonality{}) {
		return fault.Errorf(fault.UnusedOption, field,
			"a batch takes no msgarch, har or seasonality; use a type such as gjr, figarch or component")
	}
	return nil
}

// checkGivenModel refuses a model that was fitted to another kind of returns than the batch has.
func checkGivenModel(model *models.Model, data returns.Summary) error {
	switch fitted := model.Data.Summary; {
	case fitted.LastDate == "":
		return fault.Errorf(fault.InvalidValue, "model",
			"its data have no dates, so it is not known which days it has seen")
	case len(fitted.Regressors) > 0:
		return fault.Errorf(fault.InvalidValue, "model", "it has regressors, and a batch takes none")
	case fitted.Units != data.Units || fitted.ReturnType != data.ReturnType:
		return fault.Errorf(fault.InvalidValue, "model",
			"it was fitted to %s returns with units %q, and the data are %s returns with units %q",
			fitted.ReturnType, fitted.Units, data.ReturnType, data.Units)
	case model.Single != nil:
		return checkBatchable("model", model.Single.Spec)
	}
	return nil
}
