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

// GJR(1,1,1) with Student's t errors, for percent log returns.
const (
	mu, omega          = 0.03, 0.03
	alpha, gamma, beta = 0.04, 0.10, 0.88
	nu                 = 7
	days               = 1500
)

func main() {
	rng := rand.New(rand.NewPCG(1, 1))
	dates, prices := simulate(days, func() float64 { return studentT(rng) })
	data := fmt.Sprintf("\"data\": {\n    \"dates\": %s,\n    \"prices\": %s\n  }", list(dates, 8), list(prices, 14))
	for file, fields := range map[string]string{
		"../var.json": "\"confidence\": [0.975, 0.99],\n  \"value\": 1000000",
		"../model.json": "\"name\": \"simulated\",\n  \"spec\": {\"volatility\": {\"type\": \"gjr\"}, " +
			"\"distribution\": \"t\"}",
	} {
		if err := os.WriteFile(file, []byte("{\n  "+fields+",\n  "+data+"\n}\n"), 0o600); err != nil {
			log.Fatal(err)
		}
	}
	request, file := joint()
	single := csv([]string{"Close"}, dates, [][]string{prices})
	const dashboard = "../../internal/web/static/examples/"
	for name, text := range map[string]string{
		"../joint.json": request, "../market.csv": file, "../prices.csv": single,
		dashboard + "simulated-market.csv": file, dashboard + "simulated-prices.csv": single,
		"../intraday.csv": intraday(),
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			log.Fatal(err)
		}
	}
}

// csv takes the JSON values that simulate gives.
func csv(names, dates []string, columns [][]string) string {
	var text strings.Builder
	text.WriteString("Simulated prices\nDate," + strings.Join(names, ",") + "\n")
	for t, date := range dates {
		text.WriteString(strings.Trim(date, `"`))
		for _, prices := range columns {
			text.WriteString("," + prices[t])
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// joint returns a request and a file for three assets whose shocks load on one factor, with a strength that drifts.
func joint() (request, file string) {
	const rows = 750
	var series, dates []string
	var columns [][]string
	names := []string{"stocks", "bonds", "oil"}
	for i, name := range names {
		usual := []float64{0.7, -0.6, 0.65}[i]
		factor := rand.New(rand.NewPCG(2, 0))
		own := rand.New(rand.NewPCG(3, uint64(i)))
		var prices []string
		day := 0.0
		dates, prices = simulate(rows, func() float64 {
			day++
			loading := usual * (1 + 0.4*math.Sin(day/40))
			return loading*studentT(factor) + math.Sqrt(1-loading*loading)*studentT(own)
		})
		columns = append(columns, prices)
		series = append(series, fmt.Sprintf("{\"name\": %q, \"prices\": %s}", name, list(prices, 14)))
	}
	return fmt.Sprintf("{\n  \"name\": \"market\",\n  \"data\": {\n    \"dates\": %s,\n    \"series\": [%s]\n  }\n}\n",
		list(dates, 8), strings.Join(series, ", ")), csv(names, dates, columns)
}

// simulate returns JSON values. draw gives shocks of variance 1.
func simulate(days int, draw func() float64) (dates, prices []string) {
	price, variance := 100.0, omega/(1-alpha-gamma/2-beta)
	for day := time.Date(2020, 1, 6, 0, 0, 0, 0, time.UTC); len(dates) < days; day = day.AddDate(0, 0, 1) {
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday {
			continue
		}
		dates = append(dates, day.Format(`"2006-01-02"`))
		prices = append(prices, fmt.Sprintf("%.2f", price))
		shock := math.Sqrt(variance) * draw()
		price *= math.Exp((mu + shock) / 100)
		variance = omega + alpha*shock*shock + gamma*min(shock, 0)*shock + beta*variance
	}
	return dates, prices
}

// studentT has variance 1.
func studentT(rng *rand.Rand) float64 {
	chiSquared := 0.0
	for range nu {
		z := rng.NormFloat64()
		chiSquared += z * z
	}
	return rng.NormFloat64() * math.Sqrt((nu-2)/chiSquared)
}

func list(values []string, perLine int) string {
	var lines []string
	for line := range slices.Chunk(values, perLine) {
		lines = append(lines, "      "+strings.Join(line, ", "))
	}
	return "[\n" + strings.Join(lines, ",\n") + "\n    ]"
}
