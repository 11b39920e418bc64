package batch

import (
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
)

// batchRecord is a finished batch without its results. Its JSON is the stored document, so later
// releases must go on reading these members.
type batchRecord struct {
	ID          uuid.UUID               `json:"id"`
	FinishedAt  time.Time               `json:"finished_at"`
	Summary     regulatory.Summary      `json:"summary"`
	InputDigest string                  `json:"input_sha256"`
	Uses        []store.Use             `json:"uses"`
	Earlier     []contract.EarlierBatch `json:"earlier"`
	// Fits follow Summary.Models.
	Fits  []batchFit     `json:"fits"`
	Build document.Build `json:"build"`
}

func (r *batchRecord) row() (store.Batch, error) {
	s := &r.Summary
	listing, listingErr := json.Marshal(contract.BatchEntry{
		ID:             r.ID.String(),
		Status:         contract.BatchStatus(s.Status),
		AsOf:           s.AsOf,
		Date:           s.Date,
		FinishedAt:     r.FinishedAt,
		PortfolioCount: s.Portfolios,
		FailedCount:    len(s.Failed),
		Zones:          contract.BatchZones(s.Zones),
		FindingCount:   s.Findings,
	})
	document, err := json.Marshal(r)
	return store.Batch{
		ID:         r.ID,
		FinishedAt: r.FinishedAt,
		Status:     string(s.Status),
		Listing:    listing,
		Document:   document,
	}, errors.Join(listingErr, err)
}

func (r *batchRecord) show() contract.Batch {
	s := &r.Summary
	out := contract.Batch{
		ID:             r.ID.String(),
		Status:         contract.BatchStatus(s.Status),
		AsOf:           s.AsOf,
		Date:           s.Date,
		FinishedAt:     r.FinishedAt,
		PortfolioCount: s.Portfolios,
		FailedCount:    len(s.Failed),
		Zones:          contract.BatchZones(s.Zones),
		FindingCount:   s.Findings,
		Warnings:       s.Warnings,
		Settings:       showBatchSettings(s.Settings),
		Manifest:       r.manifest(),
	}
	for _, failed := range s.Failed {
		out.Failed = append(out.Failed, *showFailure(failed.Name, &failed.Failure))
	}
	return out
}

func showFailure(name string, f *regulatory.Failure) *contract.BatchFailure {
	if f == nil {
		return nil
	}
	return &contract.BatchFailure{Name: name, Code: string(f.Code), Field: f.Field, Message: f.Message}
}

func showBatchSettings(s regulatory.Settings) contract.BatchSettings {
	out := contract.BatchSettings{
		Basis:             contract.BatchBasis(s.Basis),
		Window:            s.Window,
		RefitEvery:        s.RefitEvery,
		Paths:             s.Paths,
		Seed:              s.Seed,
		Multiplier:        s.Multiplier,
		StressPeriod:      (*contract.BatchPeriod)(s.StressPeriod),
		AllowStale:        s.AllowStale,
		LiquidityHorizons: make(map[string]int),
	}
	for class, days := range s.Horizons {
		out.LiquidityHorizons[string(class)] = days
	}
	return out
}

func (r *batchRecord) manifest() contract.BatchManifest {
	s, d := &r.Summary, r.Summary.Data
	m := contract.BatchManifest{
		InputSha256: r.InputDigest, PortfoliosSha256: s.PortfoliosDigest, ResultsSha256: s.Digest,
		Data: contract.BatchData{
			FirstDate: d.From, LastDate: d.To, Days: d.Days, AssetCount: d.Assets,
			Units: contract.Units(d.Units), ReturnType: contract.ReturnType(d.ReturnType), Sha256: d.Digest,
		},
		EarlierBatches: r.Earlier, Seed: s.Settings.Seed, Build: wire.ToBuild(r.Build),
	}
	for _, use := range r.Uses {
		switch use.Kind {
		case store.KindDataset:
			m.DatasetIds = append(m.DatasetIds, use.Ref)
		case store.KindModel:
			m.GivenModelID = use.Ref
		default:
			m.StoredPortfolios = append(m.StoredPortfolios, fmt.Sprintf("%s@%d", use.Ref, use.Version))
		}
	}
	for i, model := range s.Models {
		shown := contract.BatchModel{
			AsOf: model.Through, Description: model.Description, AssetCount: model.Assets, Converged: model.Converged,
			Failure: showFailure("", model.Failure), Sha256: model.Digest,
		}
		if model.Failure == nil {
			shown.ID = r.Fits[i].ID.String()
		}
		m.Models = append(m.Models, shown)
	}
	return m
}
