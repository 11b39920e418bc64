package service

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/dataset"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// SubmitBatch queues a batch, whose id is that of the job. If key is not nil and an equal request has
// used it, it returns that request's job instead.
func (s *Service) SubmitBatch(ctx context.Context, req contract.BatchRequest, key *string) (contract.Job, error) {
	return batchJob.submit(ctx, s, key, req, func() (*batchInput, error) { return s.resolveBatch(ctx, req) })
}

// resolveBatch checks a request, and replaces each of its references by what it means now.
func (s *Service) resolveBatch(ctx context.Context, req contract.BatchRequest) (*batchInput, error) {
	settings, err := readBatchSettings(req)
	if err != nil {
		return nil, err
	}
	input := &batchInput{Request: regulatory.Request{AsOf: req.AsOf, Settings: settings}}
	var given *stored
	if req.Model != nil {
		if given, err = s.load(ctx, *req.Model); err != nil {
			return nil, renameField(err, "ref", "model")
		}
		input.Request.Model, input.Uses = given.forBatch(), []store.Use{{Kind: store.UsedModel, Ref: given.id.String()}}
	}
	in, err := s.input(ctx, req.Data, dataset.Defaults{})
	if err != nil {
		return nil, err
	}
	_, err = s.compute(ctx, task{operation: metrics.Batch, cost: time.Second}, func(ctx context.Context) error {
		var account series.Account
		if input.Request.Data, account, err = readBatchData(in, req.AsOf, req.Data.Missing); err != nil {
			return err
		}
		input.Warnings = account.Warnings
		for _, d := range account.Summary.Datasets { // The files of a command are not in the store.
			if use := (store.Use{Kind: store.UsedDataset, Ref: d.ID}); s.files == nil && !slices.Contains(input.Uses, use) {
				input.Uses = append(input.Uses, use)
			}
		}
		if given != nil {
			err = checkGivenModel(given.Data.Summary, account.Summary)
		} else {
			input.Request.Spec, err = readBatchSpec(req.Spec, len(input.Request.Data.Assets))
		}
		if err != nil {
			return err
		}
		return s.resolvePortfolios(ctx, req, input)
	})
	return input, err
}

func (s *Service) resolvePortfolios(ctx context.Context, req contract.BatchRequest, input *batchInput) error {
	filed, warnings, err := readPositionsFile(ctx, req.PositionsFile, input.Request.Data.Units)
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
	input.Request.Portfolios, input.Uses, input.Warnings = portfolios, append(input.Uses, versions...), slices.Concat(input.Warnings, warnings, more)
	plan, err := regulatory.NewPlan(input.Request)
	if err != nil {
		return err
	}
	if input.Date = plan.Date(); req.IgnoreEarlier {
		return nil
	}
	return s.findEarlier(ctx, input, plan.Names(regulatory.Chunk{To: len(portfolios)}))
}

func readBatchSettings(req contract.BatchRequest) (regulatory.Settings, error) {
	settings := regulatory.Settings{
		Basis: regulatory.Basis(req.Basis), Window: valueOr(req.Window, 0), RefitEvery: valueOr(req.RefitEvery, 0), Paths: valueOr(req.Paths, 0),
		Seed: valueOr(req.Seed, 0), Multiplier: valueOr(req.Multiplier, 0), StressPeriod: (*regulatory.Period)(req.StressPeriod),
		AllowStale: req.AllowStale, Horizons: make(map[regulatory.Class]int),
	}
	for class, days := range req.LiquidityHorizons {
		settings.Horizons[regulatory.Class(class)] = days
	}
	switch {
	case len(req.Portfolios) == 0 && req.PositionsFile == nil:
		return settings, fault.Errorf(contract.MissingField, "portfolios", "is required, or else positions_file")
	case req.Model != nil && !reflect.ValueOf(req.Spec).IsZero():
		return settings, fault.Errorf(fault.UnusedOption, "spec", "does not go with model, which has its own")
	case req.Multiplier != nil && *req.Multiplier == 0:
		return settings, fault.Errorf(fault.InvalidValue, "multiplier", "must not be 0; leave it out for the default")
	}
	return settings, cmp.Or(checkDay("as_of", req.AsOf),
		checkPositive("window", req.Window), checkPositive("refit_every", req.RefitEvery), checkPositive("paths", req.Paths))
}

func readBatchSpec(in contract.Spec, assets int) (spec covariance.Spec, err error) {
	if assets > 1 {
		return translateJointSpec(in)
	}
	spec.Spec, err = readSpec(in)
	return spec, err
}

// checkGivenModel refuses a model that was fitted to another kind of returns than the batch has.
func checkGivenModel(fitted, data contract.DataSummary) error {
	switch {
	case fitted.LastDate == "":
		return fault.Errorf(fault.InvalidValue, "model", "its data have no dates, so it is not known which days it has seen")
	case len(fitted.Regressors) > 0:
		return fault.Errorf(fault.InvalidValue, "model", "it has regressors, and a batch takes none")
	case fitted.Units != data.Units || fitted.ReturnType != data.ReturnType:
		return fault.Errorf(fault.InvalidValue, "model", "it was fitted to %s returns with units %q, and the data are %s returns with units %q",
			fitted.ReturnType, fitted.Units, data.ReturnType, data.Units)
	}
	return nil
}
