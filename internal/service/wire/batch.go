package wire

import (
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/service/document"
)

// These are the conversions of batches, in the manner of the others.
//
// goverter:converter
// goverter:output:format function
// goverter:output:file batch.gen.go
// goverter:enum no
// goverter:matchIgnoreCase
// goverter:skipCopySameType
// goverter:extend idText
type batchConversions interface { //nolint:unused // The generator reads it.
	ToBatchEntry(document.BatchListing) contract.BatchEntry
	// goverter:ignore Failed Warnings Settings Manifest
	ToBatchHead(document.BatchListing) contract.Batch
	ToBatchFailures([]regulatory.Failed) []contract.BatchFailure
	// goverter:map Horizons LiquidityHorizons
	ToBatchSettings(regulatory.Settings) contract.BatchSettings
	// goverter:map Period.From FirstDate
	// goverter:map Period.To LastDate
	// goverter:map Assets AssetCount
	// goverter:map Digest Sha256
	ToBatchData(regulatory.DataSummary) contract.BatchData
	// goverter:ignore ID
	// goverter:map Through AsOf
	// goverter:map Assets AssetCount
	// goverter:map Digest Sha256
	ToBatchModel(regulatory.ModelSummary) contract.BatchModel
	ToEarlierBatches([]document.EarlierBatch) []contract.EarlierBatch
	// goverter:ignore BatchID Matches Build
	// goverter:map Largest LargestRounding
	// goverter:map More MoreDifferences
	ToBatchVerification(regulatory.Comparison) contract.BatchVerification
	// goverter:map Digest Sha256
	ToBatchResult(regulatory.Result) contract.BatchResult

	// goverter:autoMap Failure
	toFailed(regulatory.Failed) contract.BatchFailure
	// goverter:ignore Name
	toFailure(regulatory.Failure) contract.BatchFailure
	// goverter:ignore Class Breaches Zone
	// goverter:map OneDay Var1D
	// goverter:map TenDay Var10D
	// goverter:map TenDayDirect Var10DDirect
	// goverter:map Stressed StressedVar10D
	// goverter:map Shortfall Es10D
	// goverter:map Liquidity EsLiquidityAdjusted
	// goverter:map StressedLiquidity StressedEsLiquidityAdjusted
	toFigures(regulatory.Figures) contract.BatchFigures
	// goverter:map Figures.OneDay Var1D
	// goverter:map Figures.TenDay Var10D
	// goverter:map Figures.TenDayDirect Var10DDirect
	// goverter:map Figures.Stressed StressedVar10D
	// goverter:map Figures.Shortfall Es10D
	// goverter:map Figures.Liquidity EsLiquidityAdjusted
	// goverter:map Figures.StressedLiquidity StressedEsLiquidityAdjusted
	// goverter:map Figures.Capital Capital
	toClassFigures(regulatory.ClassFigures) contract.BatchFigures
	// goverter:map MeanVaR MeanVar10D
	// goverter:map MeanStressed MeanStressedVar10D
	// goverter:map StressedCharge StressedVarCharge
	// goverter:map Exposure RiskExposureAmount
	toCapital(basel25.Capital) contract.BatchCapital
	// goverter:autoMap Period
	toStressPeriod(regulatory.StressPeriod) contract.BatchStressPeriod
	// goverter:autoMap Period
	toBatchBacktest(regulatory.Backtest) contract.BatchBacktest
	// goverter:autoMap Verdict
	// goverter:map VaR Var20D
	// goverter:map ReferenceVaR ReferenceVar20D
	toFund(regulatory.Fund) contract.BatchFund
	// goverter:map Earlier EarlierSha256
	toProvenance(regulatory.Provenance) contract.BatchProvenance
}
