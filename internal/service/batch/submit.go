package batch

import (
	"cmp"
	"context"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/market/tradingdays"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Submit queues a batch, whose id is that of the job. If key is not nil and an equal request has
// used it, it returns that request's job instead.
func (s *Service) Submit(ctx context.Context, req contract.BatchRequest, key *string) (contract.Job, error) {
	return work.Submit(ctx, s.batches, req, key, s.resolve)
}

// submission is a request on its way to becoming the input of a batch.
type submission struct {
	req contract.BatchRequest
	// given is the stored model that the request names, if it names one.
	given *models.Model
	// data has the request's series up to the as-of date, not yet cleaned.
	data    dataset.Input
	outline returns.Outline

	input *document.BatchInput
}

// resolve checks a request, and replaces each of its references by what it means now. It loads what tells the size
// of the work, and leaves the rest to a worker.
func (s *Service) resolve(ctx context.Context, req contract.BatchRequest) (_ *document.BatchInput, err error) {
	if err := checkOptions(req); err != nil {
		return nil, err
	}
	input := &document.BatchInput{Request: regulatory.Request{AsOf: req.AsOf, Settings: settingsOf(req)}}
	sub := &submission{req: req, input: input}
	if req.Model != nil {
		sub.given, err = s.models.Load(ctx, *req.Model)
		if err != nil {
			return nil, faults.Rename(err, "ref", "model")
		}
		input.Request.Model = batchModelOf(sub.given)
		input.Uses = []store.Use{{Kind: store.KindModel, Ref: sub.given.ID.String()}}
	}

	// Nothing comes from a dataset's rows after the day, not even a warning. Inline series are cut next.
	sub.data, err = s.datasets.Input(ctx, req.Data, dataset.Defaults{AsOf: req.AsOf})
	if err != nil {
		return nil, err
	}
	sub.data.Data = tradingdays.CutAfter(sub.data.Data, req.AsOf)
	sub.outline, err = returns.Describe(sub.data.Data)
	if err != nil {
		return nil, sub.data.Locate(err)
	}

	_, err = s.env.Run(ctx, submissionTask(req, sub.outline), func(ctx context.Context, _ volatility.Runner) error {
		return s.complete(ctx, sub)
	})
	return input, err
}

// complete is the part of resolve that reads every value. The portfolios come first, since the assets that they
// hold make the calendar.
func (s *Service) complete(ctx context.Context, sub *submission) error {
	if err := s.readPortfolios(ctx, sub); err != nil {
		return err
	}
	sub.failUnpriced()
	if err := s.readData(sub); err != nil {
		return err
	}
	if err := sub.readModel(); err != nil {
		return err
	}
	asked := sub.input.Request
	plan, err := regulatory.NewPlan(asked)
	if err != nil {
		return err
	}
	sub.input.Date = plan.Date()
	if sub.req.IgnoreEarlier {
		return nil
	}
	return s.findEarlier(ctx, sub.input, plan.Names(regulatory.Chunk{To: len(asked.Portfolios)}))
}

// checkOptions refuses what is missing or at odds, and each explicit 0 that would pass for a default.
func checkOptions(req contract.BatchRequest) error {
	switch {
	case len(req.Portfolios) == 0 && req.PositionsFile == nil:
		return fault.Errorf(faults.MissingField, "portfolios", "is required, or else positions_file")
	case req.Model != nil && !request.IsZero(req.Spec):
		return fault.Errorf(fault.UnusedOption, "spec", "does not go with model, which has its own")
	case req.Multiplier != nil && *req.Multiplier == 0:
		return fault.Errorf(fault.InvalidValue, "multiplier", "must not be 0; leave it out for the default")
	}
	return cmp.Or(
		checkDay("as_of", req.AsOf),
		request.CheckPositive("window", req.Window),
		request.CheckPositive("refit_every", req.RefitEvery),
		request.CheckPositive("paths", req.Paths),
	)
}

// checkDay accepts a date, or nothing.
func checkDay(field, text string) error {
	if text != "" && !calendar.IsDay(text) {
		return fault.Errorf(fault.InvalidValue, field, "%s is not a date of the form YYYY-MM-DD", faults.Quote(text))
	}
	return nil
}

// settingsOf returns those of a request, with 0 for each that takes its default.
func settingsOf(req contract.BatchRequest) regulatory.Settings {
	settings := regulatory.Settings{
		Basis:        regulatory.Basis(req.Basis),
		Window:       request.ValueOr(req.Window, 0),
		RefitEvery:   request.ValueOr(req.RefitEvery, 0),
		Paths:        request.ValueOr(req.Paths, 0),
		Seed:         request.ValueOr(req.Seed, 0),
		Multiplier:   request.ValueOr(req.Multiplier, 0),
		StressPeriod: (*regulatory.Period)(req.StressPeriod),
		AllowStale:   req.AllowStale,
		Horizons:     make(map[portfolio.Class]int),
	}
	for class, days := range req.LiquidityHorizons {
		settings.Horizons[portfolio.Class(class)] = days
	}
	return settings
}

// readModel reads the spec or else checks the given model, once the data are clean.
func (sub *submission) readModel() (err error) {
	asked := &sub.input.Request
	switch {
	case sub.given != nil:
		return checkGivenModel(sub.given, asked.Data)
	case len(asked.Data.Assets) > 1:
		asked.Spec, err = specs.TranslateJoint(wire.FromSpec(sub.req.Spec))
		return err
	}
	asked.Spec.Spec, err = specs.ReadSingle(wire.FromSpec(sub.req.Spec))
	if err != nil {
		return err
	}
	return checkSingleSpec("spec", asked.Spec.Spec)
}

// checkSingleSpec refuses for one asset what no model of several can have.
func checkSingleSpec(field string, spec volatility.Spec) error {
	if spec.Volatility.Type.Traits().Standalone || spec.Seasonality != (volatility.Seasonality{}) {
		return fault.Errorf(fault.UnusedOption, field,
			"a batch takes no msgarch, har or seasonality; use a type such as gjr, figarch or component")
	}
	return nil
}

// checkGivenModel refuses a model that was fitted to another kind of returns than the batch has.
func checkGivenModel(given *models.Model, data regulatory.Data) error {
	fitted := given.Data.Summary
	switch {
	case fitted.LastDate == "":
		return fault.Errorf(fault.InvalidValue, "model",
			"its data have no dates, so it is not known which days it has seen")
	case len(fitted.Regressors) > 0:
		return fault.Errorf(fault.InvalidValue, "model", "it has regressors, and a batch takes none")
	case fitted.Units != data.Units || fitted.ReturnType != data.ReturnType:
		return fault.Errorf(fault.InvalidValue, "model",
			"it was fitted to %s returns with units %q, and the data are %s returns with units %q",
			fitted.ReturnType, fitted.Units, data.ReturnType, data.Units)
	case given.Single != nil:
		return checkSingleSpec("model", given.Single.Spec)
	}
	return nil
}
