package service

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// CreateModel fits a model and stores it. If key is not nil and an equal request has used it,
// it returns that request's model instead.
func (s *Service) CreateModel(ctx context.Context, req contract.ModelRequest, key *string) (contract.Model, time.Duration, error) {
	if req.Name != nil {
		if err := checkName(*req.Name); err != nil {
			return contract.Model{}, 0, err
		}
	}
	plan, err := planFit(req.Data, req.Spec, req.Inference)
	if err != nil {
		return contract.Model{}, 0, err
	}
	once, err := idempotency(key, req)
	if err != nil {
		return contract.Model{}, 0, err
	}
	row, err := s.earlier(ctx, once)
	var took time.Duration
	if errors.Is(err, store.ErrNotFound) {
		row, took, err = s.fitAndSave(ctx, valueOr(req.Name, ""), plan, once)
	}
	if err != nil {
		return contract.Model{}, 0, err
	}
	// The answer is made from what was stored, so that every later GET repeats it.
	model, err := s.remember(row)
	if err != nil {
		return contract.Model{}, 0, err
	}
	return model.shown, took, nil
}

// earlier returns the model that was stored under the key, or store.ErrNotFound.
func (s *Service) earlier(ctx context.Context, once store.Idempotency) (store.Model, error) {
	if once.Key == "" {
		return store.Model{}, store.ErrNotFound
	}
	return s.store.Lookup(ctx, once)
}

func (s *Service) fitAndSave(ctx context.Context, name string, plan fitPlan, once store.Idempotency) (store.Model, time.Duration, error) {
	var rec *record
	var data []byte
	took, err := s.compute(ctx, plan.task(), func(ctx context.Context) (err error) {
		rec, data, err = s.fit(ctx, plan)
		return err
	})
	if err != nil {
		return store.Model{}, 0, err
	}
	document, err := json.Marshal(rec)
	if err != nil {
		return store.Model{}, 0, fmt.Errorf("encode a model: %w", err)
	}
	row, _, err := s.store.Save(ctx, store.Content{
		Name:         name,
		Volatility:   string(rec.Model.Spec.Variance.Type),
		Distribution: rec.Model.Spec.Distribution.Name,
		NObs:         rec.Model.Observations,
		Converged:    rec.Model.Converged,
		Document:     document,
	}, data, once)
	return row, took, err
}

// idempotency hashes the decoded request, so that a retry may differ in spacing or the order of fields.
func idempotency(key *string, req contract.ModelRequest) (store.Idempotency, error) {
	if key == nil {
		return store.Idempotency{}, nil
	}
	const maxKeyLength = 255
	if *key == "" || len(*key) > maxKeyLength || strings.ContainsFunc(*key, func(r rune) bool { return r < ' ' || r > '~' }) {
		return store.Idempotency{}, fault.Errorf(fault.InvalidValue, "Idempotency-Key",
			"must be 1 to %d printable ASCII characters", maxKeyLength)
	}
	hash := sha256.New()
	if err := json.MarshalWrite(hash, req); err != nil {
		return store.Idempotency{}, fmt.Errorf("hash a request: %w", err)
	}
	return store.Idempotency{Key: *key, RequestHash: hash.Sum(nil)}, nil
}
