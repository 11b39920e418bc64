package document

import (
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// BatchInput is the request for a batch with every reference resolved. It is the input of the batch's job, and
// is kept and hashed so that the batch can be verified.
type BatchInput struct {
	Request regulatory.Request `json:"request"`
	// Date is the day of the figures.
	Date string `json:"date"`
	// Uses has the datasets, given model and stored portfolios that the request came from.
	Uses    []store.Use    `json:"uses,omitzero"`
	Earlier []EarlierBatch `json:"earlier,omitzero"`
	// Warnings are those on the data, the files and the history.
	Warnings []fault.Warning `json:"warnings,omitzero"`
}

// EarlierBatch is the batch from which some portfolios have their history.
type EarlierBatch struct {
	ID         uuid.UUID `json:"id"`
	Date       string    `json:"date"`
	Portfolios []string  `json:"portfolios"`
}

// Batch is a finished batch. Its results are stored apart, each as a regulatory.Result.
type Batch struct {
	ID         uuid.UUID          `json:"id"`
	FinishedAt time.Time          `json:"finished_at"`
	Summary    regulatory.Summary `json:"summary"`
	// InputDigest is the SHA-256 of its BatchInput as stored. Uses and Earlier are copies of that input's.
	InputDigest string         `json:"input_sha256"`
	Uses        []store.Use    `json:"uses"`
	Earlier     []EarlierBatch `json:"earlier"`
	// Fits has one for each of Summary.Models.
	Fits  []BatchFit `json:"fits"`
	Build Build      `json:"build"`
}

// BatchFit is one of a batch's models: a stored one, or the reason why there is none.
type BatchFit struct {
	ID uuid.UUID `json:"id,omitzero"`
	// Through is the date of the last return that it has seen.
	Through string              `json:"through"`
	Failure *regulatory.Failure `json:"failure,omitzero"`
}

// BatchListing is what a list of batches reads, so that it need not decode them.
type BatchListing struct {
	ID             uuid.UUID         `json:"id"`
	Status         regulatory.Status `json:"status"`
	AsOf           string            `json:"as_of"`
	Date           string            `json:"date"`
	FinishedAt     time.Time         `json:"finished_at"`
	PortfolioCount int               `json:"portfolio_count"`
	FailedCount    int               `json:"failed_count"`
	Zones          regulatory.Zones  `json:"zones"`
	FindingCount   int               `json:"finding_count"`
}

// Listing returns that of the batch.
func (b *Batch) Listing() BatchListing {
	return BatchListing{
		ID:             b.ID,
		Status:         b.Summary.Status,
		AsOf:           b.Summary.AsOf,
		Date:           b.Summary.Date,
		FinishedAt:     b.FinishedAt,
		PortfolioCount: b.Summary.Portfolios,
		FailedCount:    len(b.Summary.Failed),
		Zones:          b.Summary.Zones,
		FindingCount:   b.Summary.Findings,
	}
}

// BatchChunk is the output of a chunk of portfolios. It has all that finishes a batch, so that no
// result is read again.
type BatchChunk struct {
	Tally    *regulatory.Tally `json:"tally"`
	Findings []BatchFinding    `json:"findings"`
}

// BatchFinding is a portfolio's finding on its way to becoming an event.
type BatchFinding struct {
	Type      store.EventType `json:"type"`
	Portfolio string          `json:"portfolio"`
	Event     Event           `json:"data"`
}
