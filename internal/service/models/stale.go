package models

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Stale is the code of the warning that a limit was checked on a model older than the data at hand.
const Stale fault.Code = "stale_model"

// WarnIfStale warns if the store has something later than a model, which need not be stored itself: a version of it,
// rows or a version of its datasets, or another model of some assets. No assets means the model's own.
func (s *Service) WarnIfStale(ctx context.Context, m *Model, assets []string) ([]fault.Warning, error) {
	if s.env.Store == nil {
		return nil, nil
	}
	if len(assets) == 0 {
		assets = m.Fit().Assets()
	}
	// Each describes what it finds, or gives "".
	searches := []func(context.Context, *Model, []string) (string, error){s.laterVersion, s.laterRows, s.laterModel}
	for _, search := range searches {
		later, err := search(ctx, m, assets)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return nil, err
		}
		if later == "" {
			continue
		}
		subject := "a model that is not the latest"
		if last := m.Data.Summary.LastDate; last != "" {
			subject = "a model whose data end on " + last
		}
		warning := fault.Warnf(Stale, "the limit was checked on %s, and %s. Today's VaR may differ widely",
			subject, later)
		return []fault.Warning{warning}, nil
	}
	return nil, nil
}

// laterVersion looks in the model's own line.
func (s *Service) laterVersion(ctx context.Context, m *Model, _ []string) (string, error) {
	if m.Reply.ID == "" {
		return "", nil
	}
	latest, err := s.env.Store.LatestModel(ctx, m.ID)
	if err != nil || latest.ID == m.ID {
		return "", err
	}
	return "it has a later version, " + Ref(latest.ID.String(), latest.Name, latest.Version), nil
}

// laterRows looks at the latest version of each dataset that the model has read.
func (s *Service) laterRows(ctx context.Context, m *Model, _ []string) (string, error) {
	uses := m.Data.Summary.Datasets
	for i, use := range uses {
		readAgain := func(next returns.DatasetUse) bool {
			return next.Name == use.Name && slices.Equal(next.Columns, use.Columns)
		}
		if slices.ContainsFunc(uses[i+1:], readAgain) {
			continue
		}
		later, err := s.laterThanUse(ctx, m, use)
		if later != "" || err != nil && !errors.Is(err, store.ErrNotFound) {
			return later, err
		}
	}
	return "", nil
}

// laterThanUse holds one use of a dataset against what that dataset has now.
func (s *Service) laterThanUse(ctx context.Context, m *Model, use returns.DatasetUse) (string, error) {
	ref := store.DatasetRef{Name: use.Name}
	if use.Name == "" {
		ref.ID = use.ID
	}
	row, err := s.env.Store.GetDataset(ctx, ref)
	if err != nil {
		return "", err
	}
	account, err := document.Decode[table.Account]("dataset "+row.ID, row.Document)
	if err != nil {
		return "", err
	}
	name := Ref(row.ID, row.Name, row.Version)
	lastDay := dayOf(m.Data.Summary.LastDate)
	read := lists.Places(use.Columns)
	for _, column := range account.Columns {
		_, isRead := read[column.Name]
		if isRead && lastDay != "" && dayOf(column.LastDate) > max(lastDay, dayOf(use.To)) {
			return fmt.Sprintf("the dataset %s has %s up to %s", name, faults.Quote(column.Name), column.LastDate), nil
		}
	}
	// A model that was rolled forward may have had the same rows from elsewhere.
	revised := row.ID != use.ID && row.Version > use.Version && m.Added == 0
	if revised && dayOf(account.LastDate) >= lastDay {
		return "its dataset has a later version, " + name, nil
	}
	return "", nil
}

// laterModel looks for another model of the assets, which may be a batch's.
func (s *Service) laterModel(ctx context.Context, m *Model, assets []string) (string, error) {
	lastDay := dayOf(m.Data.Summary.LastDate)
	if lastDay == "" {
		return "", nil
	}
	later, err := s.env.Store.LaterModel(ctx, assets, lastDay)
	if err != nil {
		return "", err
	}
	owner := "the model"
	if later.BatchFit {
		owner = "a batch's model"
	}
	return fmt.Sprintf("%s %s has %s up to %s",
		owner, Ref(later.ID.String(), later.Name, later.Version), faults.Quote(later.Asset), later.LastDay), nil
}

// Ref returns the reference to one version of a model or a dataset: name@version, or without a name the id.
func Ref(id, name string, version int64) string {
	if name == "" {
		return id
	}
	return fmt.Sprintf("%s@%d", name, version)
}

// dayOf drops the time of day from a date, which may be empty.
func dayOf(date string) string { return date[:min(len(date), len(time.DateOnly))] }
