package service

import (
	"context"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/store"
)

// draft is a model on its way to the store.
type draft struct {
	store.ModelContent
	data []byte
	fit  *record
	// checks, if it has taken in new observations, give the events that are stored with it.
	checks *monitor
}

// hold puts a fit and its data in the draft.
func (d *draft) hold(rec *record, data *returns.Panel) error {
	fit, err := rec.show()
	if err != nil {
		return err
	}
	d.fit = rec
	d.Volatility = string(fit.Spec.Volatility.Type)
	d.Distribution = string(fit.Spec.Distribution)
	d.NObs = fit.Nobs
	d.Converged = fit.Converged
	d.data = data.Encode()
	if c := fit.Spec.Covariance; c != nil { // A list leaves out what grows fastest with the assets.
		d.Covariance = string(c.Type)
		fit.Margins = nil
		fit.VectorAr = nil
		fit.ParamCovariance = nil
		fit.Alignment = nil
	}
	if d.Listing, err = json.Marshal(fit); err == nil {
		d.Document, err = json.Marshal(rec)
	}
	if err != nil {
		return fmt.Errorf("encode a model: %w", err)
	}
	return nil
}

// saveOnce stores what prepare gives, unless the idempotency key already has a model.
func (s *Service) saveOnce(
	ctx context.Context, once store.Idempotency, prepare func() (draft, error),
) (contract.Model, error) {
	row, err := s.savedUnder(ctx, once)
	if errors.Is(err, store.ErrNotFound) {
		row, err = s.save(ctx, once, prepare)
	}
	if err != nil {
		return contract.Model{}, err
	}
	// The answer is made from what was stored, so that every later GET repeats it.
	model, err := s.remember(row)
	if err != nil {
		return contract.Model{}, err
	}
	return model.shown, nil
}

func (s *Service) save(
	ctx context.Context, once store.Idempotency, prepare func() (draft, error),
) (store.Model, error) {
	d, err := prepare()
	if err == nil {
		var row store.Model
		if d.checks != nil {
			row, err = d.checks.save(ctx, d, once)
		} else {
			row, _, err = s.store.SaveModel(ctx, d.ModelContent, d.data, once, nil)
		}
		if !isFull(err) {
			return row, err
		}
	}
	// The obstacle may be the work of this very request, sent twice at once.
	if row, again := s.savedUnder(ctx, once); again == nil {
		return row, nil
	}
	return store.Model{}, err
}

// savedUnder returns the model that was stored under the key, or store.ErrNotFound.
func (s *Service) savedUnder(ctx context.Context, once store.Idempotency) (store.Model, error) {
	if once.Key == "" {
		return store.Model{}, store.ErrNotFound
	}
	return s.store.LookupModel(ctx, once)
}
