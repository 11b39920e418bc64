package backtest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/volatility"
)

// GARCH(1,1) with t errors on 1,500 simulated returns, refitted every 20 days.
func Example() {
	plan, err := backtest.NewPlan(volatility.Spec{}, garch(1, 1500), backtest.Config{Window: 500, RefitEvery: 20, Confidence: []float64{0.99}})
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
	// 10 breaches in 1000 days, Kupiec p-value 1.00
	// last 250 days: green, plus factor 0.00
}
