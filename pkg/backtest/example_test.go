package backtest_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/volatility"
)

// GARCH(1,1) with t errors on 1,500 simulated returns, refitted every 20 days.
func Example() {
	rng, variance := rand.New(rand.NewPCG(1, 1)), 1.0
	var data volatility.Data
	for range 1500 {
		r := math.Sqrt(variance) * rng.NormFloat64()
		data.Returns = append(data.Returns, r)
		variance = 0.05 + 0.1*r*r + 0.85*variance
	}

	plan, err := backtest.NewPlan(volatility.Spec{}, data, backtest.Config{
		Window: 500, RefitEvery: 20, Confidence: []float64{0.99},
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := plan.Run(context.Background(), backtest.RunOptions{})
	if err != nil {
		log.Fatal(err)
	}
	r := result.Results[0]
	fmt.Printf("%d breaches in %d days, Kupiec p-value %.2f\n", r.Breaches, r.Observations, r.Tests.Kupiec.PValue)
	fmt.Printf("last 250 days: %s, plus factor %.2f\n", r.LastYear.Zone, *r.LastYear.PlusFactor)
	// Output:
	// 9 breaches in 1000 days, Kupiec p-value 0.75
	// last 250 days: yellow, plus factor 0.50
}
