package table

import "github.com/riskd/riskd/internal/base/safecsv"

// Cell is a value to write.
type Cell = safecsv.Cell // MIGRATE: use safecsv.Cell

// The CSV writer.
var (
	Number    = safecsv.Number    // MIGRATE: use safecsv.Number
	Text      = safecsv.Text      // MIGRATE: use safecsv.Text
	NewWriter = safecsv.NewWriter // MIGRATE: use safecsv.NewWriter
)
