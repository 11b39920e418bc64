package basel25

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/testing/assert"
)

// calm returns so many days that each gain 1, but for the given losses.
func calm(days int, losses map[int]float64) pnl.Vector {
	profits := slices.Repeat(pnl.Vector{1}, days)
	for day, loss := range losses {
		profits[day] = -loss
	}
	return profits
}

// Article 365(1): of 250 days, the 99% VaR is the third largest loss.
func TestVaR(t *testing.T) {
	scratch := make([]float64, Year)
	year := calm(Year, map[int]float64{3: 9, 50: 7, 100: 8, 200: 6})
	assert.Equal(t, "the VaR", VaR(year.Tail(Confidence, scratch)), 7)
	assert.Equal(t, "the VaR of two losses", VaR(calm(Year, map[int]float64{1: 9, 2: 9}).Tail(Confidence, scratch)), 0)
	assert.Relative(t, "the ten-day VaR", TenDay(7), 22.135943621178655, 1e-15)
}

// Article 365(2).
func TestTheStressPeriodIsTheWorstYearSoFar(t *testing.T) {
	profits := calm(600, map[int]float64{10: 3, 20: 3, 30: 3, 400: 5, 410: 5, 597: 5, 598: 6})
	periods := FindStressPeriods(profits, 4)
	// Day 597 brings a third loss of 5. Day 598 leaves the VaR at 5 and raises the shortfall. Day 599 is a tie.
	want := []StressPeriod{{0, 250}, {348, 598}, {349, 599}, {349, 599}}
	if !slices.Equal(periods, want) {
		t.Fatalf("the periods are %v, want %v", periods, want)
	}
	root := math.Sqrt(10)
	stressed := StressedVaR(profits, periods, make([]float64, Year))
	assert.AllWithin(t, "the stressed VaR", stressed, []float64{3 * root, 5 * root, 5 * root, 5 * root}, 1e-14)
}

func TestADayWithoutAYearBehindItHasNoStressedVaR(t *testing.T) {
	profits := calm(Year, nil)
	stressed := StressedVaR(profits, FindStressPeriods(profits, 2), make([]float64, Year))
	if !math.IsNaN(stressed[0]) || stressed[1] != 0 {
		t.Errorf("the stressed VaR is %v", stressed)
	}
}

// Article 366(3).
func TestCountBreaches(t *testing.T) {
	profits := []float64{-9, -2, -3, math.NaN(), 1, 0}
	atRisk := []float64{2, 2, 2, 2, math.NaN(), 2}
	for days, want := range map[int][2]int{0: {0, 0}, 1: {0, 0}, 5: {3, 2}, 6: {4, 2}, 10: {8, 6}} {
		breaches, missing := CountBreaches(profits, atRisk, days)
		assert.Equal(t, "the breaches and missing days", [2]int{breaches, missing}, want)
	}
}

// Article 364(1).
func TestCapital(t *testing.T) {
	oneDay := slices.Repeat([]float64{1}, MeanDays)
	stressed := slices.Repeat([]float64{5}, MeanDays)
	root := math.Sqrt(10)
	steady := NewCapital(oneDay, stressed, 3.4)
	assert.Relative(t, "the charge on the means", steady.Charge, 3.4*root+17, 1e-15)
	assert.Relative(t, "the exposure", steady.Exposure, 42.5*root+212.5, 1e-15)

	oneDay[59], stressed[59] = 10, 40
	jumped := NewCapital(oneDay, stressed, 3)
	assert.Relative(t, "the mean VaR", jumped.MeanVaR, 1.15*root, 1e-15)
	assert.Relative(t, "the charge on the last figures", jumped.Charge, 10*root+40, 1e-15)
}
