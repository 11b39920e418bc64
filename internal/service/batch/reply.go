package batch

import (
	"fmt"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
)

// replyOf returns a finished batch as the API shows it.
func replyOf(batch *document.Batch) contract.Batch {
	reply := wire.ToBatchHead(batch.Listing())
	reply.Failed = wire.ToBatchFailures(batch.Summary.Failed)
	reply.Warnings = batch.Summary.Warnings
	reply.Settings = wire.ToBatchSettings(batch.Summary.Settings)
	if reply.Settings.LiquidityHorizons == nil {
		reply.Settings.LiquidityHorizons = map[string]int{} // It is shown even if it is empty.
	}
	reply.Manifest = manifestOf(batch)
	return reply
}

// manifestOf lists all that a batch was made of.
func manifestOf(batch *document.Batch) contract.BatchManifest {
	summary := &batch.Summary
	m := contract.BatchManifest{
		InputSha256:      batch.InputDigest,
		PortfoliosSha256: summary.PortfoliosDigest,
		ResultsSha256:    summary.Digest,
		Data:             wire.ToBatchData(summary.Data),
		EarlierBatches:   wire.ToEarlierBatches(batch.Earlier),
		Seed:             summary.Settings.Seed,
		Build:            wire.ToBuild(batch.Build),
	}
	for _, use := range batch.Uses {
		switch use.Kind {
		case store.KindDataset:
			m.DatasetIds = append(m.DatasetIds, use.Ref)
		case store.KindModel:
			m.GivenModelID = use.Ref
		default:
			m.StoredPortfolios = append(m.StoredPortfolios, fmt.Sprintf("%s@%d", use.Ref, use.Version))
		}
	}
	for i, fitted := range summary.Models {
		shown := wire.ToBatchModel(fitted)
		if fitted.Failure == nil {
			shown.ID = batch.Fits[i].ID.String()
		}
		m.Models = append(m.Models, shown)
	}
	return m
}
