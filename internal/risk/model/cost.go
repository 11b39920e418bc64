package model

import (
	"time"

	"github.com/riskd/riskd/pkg/volatility"
)

// Cost is a rough forecast of the time to fit so many returns of each series.
func (s Spec) Cost(rows int) time.Duration {
	if s.Joint != nil {
		return s.Joint.Cost(s.Assets, rows)
	}
	return s.Single.Cost(rows)
}

// FitMemory estimates from above the memory of that fit, beside its data.
func (s Spec) FitMemory(rows int) volatility.Memory {
	if s.Joint != nil {
		return s.Joint.FitMemory(len(s.Assets), rows)
	}
	return s.Single.FitMemory(rows)
}

// FilterMemory is the same for one pass of a fitted model over its data.
func (s Spec) FilterMemory(rows int) volatility.Memory {
	if s.Joint != nil {
		return s.Joint.FilterMemory(len(s.Assets), rows)
	}
	return s.Single.FilterMemory(rows)
}

// SimulateMemory estimates the memory of simulating so many of the assets.
func (s Spec) SimulateMemory(assets, horizon int) volatility.Memory {
	if s.Joint != nil {
		return s.Joint.SimulateMemory(assets, horizon)
	}
	return s.Single.SimulateMemory(horizon)
}

// FilterCost is a rough forecast of the time for one pass over the model's data.
func (m Model) FilterCost() time.Duration {
	if m.Joint != nil {
		return m.Joint.FilterCost()
	}
	return m.Single.FilterCost()
}
