package valueatrisk

import (
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

// Memory estimates from above the memory that a valid request takes, for a model with that spec that has seen so
// many observations. It allows for a simulation under any method.
func (r Request) Memory(spec volatility.Spec, observations int) volatility.Memory {
	p := r.plan()
	oneAsset := covariance.Spec{Spec: spec}
	memory := oneAsset.SimulateMemory(1, p.Horizon)
	memory.Shared += sizes.Product(pnl.BytesPerScenario, p.Paths)
	if p.method.readsSample {
		memory.Shared += oneAsset.FilterMemory(1, observations).Shared
	}
	return memory
}

// Memory estimates from above the memory that a valid request takes, for a model with that spec and size. It counts
// only the assets that the request names: a model that cannot be cut down to those is small.
func (r PortfolioRequest) Memory(spec covariance.Spec, assets, observations int) volatility.Memory {
	const smallModel, perMatrixEntry, perHistoricalReturn = 50, 32, 16
	named := len(r.Positions) + len(r.Weights) + len(r.Trade)
	for _, stress := range r.Stresses {
		named += len(stress.Shocks)
	}
	assets = min(max(named, smallModel), assets)
	p := r.plan()
	scenarios := max(p.Paths, observations)
	measuring := sizes.Product(pnl.BytesPerScenario, scenarios)

	memory := spec.SimulateMemory(assets, p.Horizon)
	memory.Shared += int64(p.viewCount())*measuring + sizes.Product(perMatrixEntry, assets, assets)
	if r.breaksDown() { // A pass holds up to two views of each asset's P&L, and each worker measures a part.
		memory.Shared += 8 * min(sizes.Product(2, assets, scenarios), maxHeld)
		memory.Part += measuring
	}
	switch {
	case p.method.withoutModel:
		memory.Shared += sizes.Product(perHistoricalReturn, p.viewCount(), assets, observations)
	case r.NeedsSample():
		memory.Shared += spec.FilterMemory(assets, observations).Shared
	}
	return memory
}
