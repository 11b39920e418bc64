package apitest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/contract"
)

// Simulate returns n percent returns of a Gaussian GARCH(1,1) with long-run variance 1.
func Simulate(seed uint64, n int, alpha, beta float64) []float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	returns := make([]float64, n)
	variance := 1.0
	for t := range returns {
		returns[t] = math.Sqrt(variance) * rng.NormFloat64()
		variance = 1 - alpha - beta + alpha*returns[t]*returns[t] + beta*variance
	}
	return returns
}

// Returns is Simulate with parameters that are usual for a stock.
func Returns(seed uint64, n int) []float64 { return Simulate(seed, n, 0.1, 0.85) }

// Assets returns n percent returns each of assets named A0, A1 and so on. Each is a GARCH(1,1), and
// they load on one factor with a strength that drifts, so that their correlations move.
func Assets(seed uint64, assets, n int) []contract.NamedSeries {
	rng := rand.New(rand.NewPCG(seed, 1))
	all := make([]contract.NamedSeries, assets)
	variances := slices.Repeat([]float64{1}, assets)
	for i := range all {
		all[i] = contract.NamedSeries{Name: "A" + strconv.Itoa(i), Returns: make([]float64, n)}
	}
	for t := range n {
		factor := rng.NormFloat64()
		loading := 0.6 + 0.3*math.Sin(float64(t)/40)
		for i, h := range variances {
			shock := math.Sqrt(h) * (loading*factor + math.Sqrt(1-loading*loading)*rng.NormFloat64())
			all[i].Returns[t] = shock * (1 + float64(i%3)/2)
			variances[i] = 0.05 + 0.1*shock*shock + 0.85*h
		}
	}
	return all
}

// Prices returns the prices, from 100, that have these percent log returns.
func Prices(returns []float64) []float64 {
	prices := []float64{100}
	for t, r := range returns {
		prices = append(prices, prices[t]*math.Exp(r/100))
	}
	return prices
}

// Weekdays returns n dates from Monday to Friday that end on Friday 2024-06-28.
func Weekdays(n int) []string {
	dates := make([]string, n)
	for day := time.Date(2024, 6, 28, 0, 0, 0, 0, time.UTC); n > 0; day = day.AddDate(0, 0, -1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			n--
			dates[n] = day.Format(time.DateOnly)
		}
	}
	return dates
}

// PositionsFile returns a CSV of random portfolios in the series of Assets.
func PositionsFile(portfolios, positions, assets int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	classes := []string{"equity", "debt", "fx", "commodity"}
	var file strings.Builder
	file.WriteString("portfolio,asset,amount,class\n")
	for p := range portfolios {
		for _, asset := range rng.Perm(assets)[:positions] {
			fmt.Fprintf(&file, "P%05d,A%d,%.0f,%s\n", p, asset, 1e6*(rng.Float64()-0.3), classes[asset%len(classes)])
		}
	}
	return file.String()
}
