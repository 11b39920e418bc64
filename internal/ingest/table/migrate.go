package table

import (
	"github.com/riskd/riskd/internal/base/safecsv"
	"github.com/riskd/riskd/internal/ingest/sheet"
)

// Limits bound the work for one file.
type Limits = sheet.Limits // MIGRATE: use sheet.Limits

// MalformedFile is a file that is damaged.
const MalformedFile = sheet.MalformedFile // MIGRATE: use sheet.MalformedFile

// Cell is a value to write.
type Cell = safecsv.Cell // MIGRATE: use safecsv.Cell

// The CSV writer.
var (
	Number    = safecsv.Number    // MIGRATE: use safecsv.Number
	Text      = safecsv.Text      // MIGRATE: use safecsv.Text
	NewWriter = safecsv.NewWriter // MIGRATE: use safecsv.NewWriter
)
