package diagnostics

import (
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
)

// The most that one call of BaiPerron takes beside what Run does, whatever the length of the series.
const (
	BaiPerronCost   = 20 * time.Millisecond
	BaiPerronMemory = 32 << 20 // bytes
)

// Cost is a rough forecast, for schedulers, of the time that Run takes on so many observations.
func (o Options) Cost(observations int) time.Duration {
	const manyLags = 30 // The work of a regression grows with their square.
	perObservation := time.Microsecond
	if o.ARCHLMLags > manyLags || o.ADF.Lags != nil && *o.ADF.Lags > manyLags {
		perObservation *= 10
	}
	return time.Duration(observations) * perObservation
}

// Memory estimates from above, in bytes, what Run takes while it works on so many observations, and what
// its Report then takes with an encoded copy. Input beyond the limits, which Run refuses, counts as at them.
func (o Options) Memory(observations int) (work, report int64) {
	const perObservation, perReport, perLag = 128, 8 << 10, 100
	work = sizes.Product(perObservation, min(observations, maxObservations))
	report = sizes.Product(perReport + perLag*min(o.CorrelogramLags, maxLags))
	return work, report
}
