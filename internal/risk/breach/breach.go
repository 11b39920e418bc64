// Package breach holds the supervisory reading of VaR breaches, which backtests and batches share: what
// counts as one, and what a year's count costs a bank or a desk.
//
// It imports nothing of riskd.
package breach

// Year is the days of a supervisory backtest.
const Year = 250

// The most breaches in a Year that FRTB allows a trading desk, at 99% and at 97.5% (MAR32.19).
const (
	DeskLimit99  = 12
	DeskLimit975 = 30
)

// Counts reports whether a day counts as a breach: its loss exceeds the VaR, or either figure is missing
// (NaN). The P&L is negative for a loss, and the VaR positive.
func Counts(profit, atRisk float64) bool { return !(profit >= -atRisk) }

// DeskPasses reports whether a desk's counts over a Year are within both limits.
func DeskPasses(at99, at975 int) bool { return at99 <= DeskLimit99 && at975 <= DeskLimit975 }

// Light is a row of the traffic-light table.
type Light struct {
	// Zone is "green", "yellow" or "red".
	Zone string
	// PlusFactor adds to the multiplier of Basel 2.5 (CRR article 366).
	PlusFactor float64
	// FRTBMultiplier is the whole multiplier under FRTB (MAR32.9).
	FRTBMultiplier float64
}

// mostGreen is the most breaches of the green zone.
const mostGreen = 4

// lights has a row for up to 4 breaches, for each count from 5 to 9, and for 10 or more.
var lights = [...]Light{
	{Zone: "green", PlusFactor: 0, FRTBMultiplier: 1.50},
	{Zone: "yellow", PlusFactor: 0.40, FRTBMultiplier: 1.70},
	{Zone: "yellow", PlusFactor: 0.50, FRTBMultiplier: 1.76},
	{Zone: "yellow", PlusFactor: 0.65, FRTBMultiplier: 1.83},
	{Zone: "yellow", PlusFactor: 0.75, FRTBMultiplier: 1.88},
	{Zone: "yellow", PlusFactor: 0.85, FRTBMultiplier: 1.92},
	{Zone: "red", PlusFactor: 1, FRTBMultiplier: 2},
}

// LightFor returns the row for so many breaches of the one-day 99% VaR in a Year.
func LightFor(breaches int) Light { return lights[min(max(breaches-mostGreen, 0), len(lights)-1)] }
