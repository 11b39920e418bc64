// Command simulate writes the example requests and files, whose prices are drawn from a known model.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"
)

//go:generate go run .

// The model: GJR(1,1,1) with Student's t errors, for percent log returns.
const (
	mu    = 0.03
	omega = 0.03
	alpha = 0.04
	gamma = 0.10
	beta  = 0.88
	nu    = 7
)

// The requests are formats that take JSON. singleRequest takes its other members first.
const (
	varMembers = `"confidence": [0.975, 0.99],
  "value": 1000000`
	modelMembers = `"name": "simulated",
  "spec": {"volatility": {"type": "gjr"}, "distribution": "t"}`
	singleRequest = `{
  %s,
  "data": {
    "dates": %s,
    "prices": %s
  }
}
`
	jointRequest = `{
  "name": "market",
  "data": {
    "dates": %s,
    "series": [%s]
  }
}
`
)

func main() {
	const dashboard = "../../internal/web/static/examples/"
	rng := rand.New(rand.NewPCG(1, 1))
	prices := simulate(1500, func() float64 { return studentT(rng) })
	dates, closes := dateList(len(prices)), jsonList(prices, 14)
	pricesFile := csv([]string{"Close"}, prices)
	marketRequest, marketFile := market()
	files := map[string]string{
		"../var.json":                      fmt.Sprintf(singleRequest, varMembers, dates, closes),
		"../model.json":                    fmt.Sprintf(singleRequest, modelMembers, dates, closes),
		"../joint.json":                    marketRequest,
		"../prices.csv":                    pricesFile,
		"../market.csv":                    marketFile,
		"../intraday.csv":                  intraday(),
		dashboard + "simulated-prices.csv": pricesFile,
		dashboard + "simulated-market.csv": marketFile,
	}
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			log.Fatal(err)
		}
	}
}

// market returns a request and a file for three assets whose shocks load on one factor, with a strength that drifts.
func market() (request, file string) {
	const days = 750
	var series []string
	var columns [][]string
	names := []string{"stocks", "bonds", "oil"}
	for i, meanLoading := range []float64{0.7, -0.6, 0.65} {
		factor := rand.New(rand.NewPCG(2, 0)) // the same draws for each asset
		own := rand.New(rand.NewPCG(3, uint64(i)))
		day := 0.0
		prices := simulate(days, func() float64 {
			day++
			loading := meanLoading * (1 + 0.4*math.Sin(day/40))
			return loading*studentT(factor) + math.Sqrt(1-loading*loading)*studentT(own)
		})
		columns = append(columns, prices)
		series = append(series, fmt.Sprintf(`{"name": %q, "prices": %s}`, names[i], jsonList(prices, 14)))
	}
	return fmt.Sprintf(jointRequest, dateList(days), strings.Join(series, ", ")), csv(names, columns...)
}

// simulate returns the model's prices from 100 on, as text. draw gives shocks of variance 1.
func simulate(days int, draw func() float64) (prices []string) {
	price := 100.0
	variance := omega / (1 - alpha - gamma/2 - beta)
	for range days {
		prices = append(prices, fmt.Sprintf("%.2f", price))
		shock := math.Sqrt(variance) * draw()
		price *= math.Exp((mu + shock) / 100)
		variance = omega + alpha*shock*shock + gamma*min(shock, 0)*shock + beta*variance
	}
	return prices
}

// studentT draws from Student's t, scaled to variance 1.
func studentT(rng *rand.Rand) float64 {
	chiSquared := 0.0
	for range nu {
		z := rng.NormFloat64()
		chiSquared += z * z
	}
	return rng.NormFloat64() * math.Sqrt((nu-2)/chiSquared)
}

// firstDay is the date of the first daily price.
var firstDay = time.Date(2020, 1, 6, 0, 0, 0, 0, time.UTC)

// weekdays returns n days from Monday to Friday, from the first on and at its time of day.
func weekdays(first time.Time, n int) (days []time.Time) {
	for day := first; len(days) < n; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			days = append(days, day)
		}
	}
	return days
}

// csv returns a file of daily prices, with a column for each name.
func csv(names []string, columns ...[]string) string {
	var text strings.Builder
	text.WriteString("Simulated prices\nDate," + strings.Join(names, ",") + "\n")
	for t, day := range weekdays(firstDay, len(columns[0])) {
		text.WriteString(day.Format(time.DateOnly))
		for _, prices := range columns {
			text.WriteString("," + prices[t])
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// dateList returns the dates of n daily prices, as JSON.
func dateList(n int) string {
	var dates []string
	for _, day := range weekdays(firstDay, n) {
		dates = append(dates, day.Format(`"2006-01-02"`))
	}
	return jsonList(dates, 8)
}

// jsonList lays JSON values out as a list, indented for a member of data.
func jsonList(values []string, perLine int) string {
	var lines []string
	for line := range slices.Chunk(values, perLine) {
		lines = append(lines, "      "+strings.Join(line, ", "))
	}
	return "[\n" + strings.Join(lines, ",\n") + "\n    ]"
}
