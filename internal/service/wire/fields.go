package wire

import (
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// The generated code calls these for the fields that are more than a copy.

// valuesOf shares the memory of a series, which can be long, where the generator would copy it.
func valuesOf(series contract.Series) []float64 { return series }

// seriesOf does so for a column of a backtest.
func seriesOf(column backtest.Column) contract.Series { return contract.Series(column) }

// columnOf undoes seriesOf.
func columnOf(series contract.Series) backtest.Column { return backtest.Column(series) }

// confidencesOf spares every VaR a copy of them.
func confidencesOf(given contract.Confidences) []float64 { return given }

// idText writes an id, and nothing for none.
func idText(id uuid.UUID) string {
	if id == uuid.Nil {
		return ""
	}
	return id.String()
}

// optionalTime is absent for the zero time.
func optionalTime(t time.Time) *time.Time { return request.Optional(t, !t.IsZero()) }

// horizonOf is one period by default.
func horizonOf(given *int) int { return request.ValueOr(given, 1) }

// neverNil keeps an empty list of days in the JSON, which leaves out a nil one.
func neverNil(days []int) []int { return append([]int{}, days...) }

// problemOf reports why a job failed, without those members of a problem that belong to HTTP.
func problemOf(failure *fault.Error) contract.Problem {
	if failure == nil {
		return contract.Problem{}
	}
	return contract.ProblemOf(failure)
}

// deliveryStatus says how far the webhook has come with an event.
func deliveryStatus(d store.Delivery) contract.DeliveryStatus {
	switch {
	case !d.DeliveredAt.IsZero():
		return contract.DeliveryStatusDelivered
	case d.DueAt.IsZero():
		return contract.DeliveryStatusAbandoned
	}
	return contract.DeliveryStatusPending
}

// fixedByName is nil if no parameter is fixed, so that the JSON leaves it out.
func fixedByName(fixed []volatility.Param) (stated ordered.Members[float64]) {
	for _, p := range fixed {
		stated.Add(p.Name, p.Value)
	}
	return stated
}

// reasonsByTest says why each test was skipped.
func reasonsByTest(skipped []backtest.Skipped) (reasons ordered.Members[document.Reason]) {
	for _, s := range skipped {
		reasons.Add(s.Name, document.Reason(s.Reason))
	}
	return reasons
}
