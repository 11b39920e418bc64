package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"strings"
	"time"
	_ "time/tzdata"
)

// intraday returns a file of prices each 15 minutes from 09:30 to 16:00 in New York, across a clock
// change and a day that closes at 13:00. Each day has its own level of volatility, which is
// highest at the opening and lowest after noon.
func intraday() string {
	const sessions = 90
	const step, length = 15, 390 // minutes
	zone, err := time.LoadLocation("America/New_York")
	if err != nil {
		log.Fatal(err)
	}
	var text strings.Builder
	text.WriteString("Simulated prices\nTime,Price\n")
	rng := rand.New(rand.NewPCG(4, 0))
	price := 100.0
	level := 0.0
	for _, open := range weekdays(time.Date(2024, 8, 12, 9, 30, 0, 0, zone), sessions) {
		level = 0.9*level + 0.12*rng.NormFloat64()
		last := length
		if open.Format(time.DateOnly) == "2024-11-29" {
			last = 210
		}
		for minute := 0; minute <= last; minute += step {
			factor := 0.7 + 3*math.Pow(float64(minute)/length-0.55, 2)
			if minute == 0 {
				factor = 3 // the night
			}
			price *= math.Exp(0.15 * math.Exp(level) * factor * rng.NormFloat64() / 100)
			fmt.Fprintf(&text, "%s,%.3f\n", open.Add(time.Duration(minute)*time.Minute).Format(time.RFC3339), price)
		}
	}
	return text.String()
}
