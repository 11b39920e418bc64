package valueatrisk_test

import (
	"context"
	"fmt"
	"log"

	"github.com/riskd/riskd/pkg/dist"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// The model here is made up. One from volatility.Fit serves in the same way.
func ExampleCompute() {
	model, err := volatility.Define(volatility.Spec{
		Distribution: dist.StudentT,
		Fixed: []volatility.Param{
			{Name: "mu", Value: 0}, {Name: "omega", Value: 0.05}, {Name: "alpha1", Value: 0.1},
			{Name: "beta1", Value: 0.85}, {Name: "nu", Value: 5},
		},
	}, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, days := range []int{1, 10} {
		report, err := valueatrisk.Compute(context.Background(), model, valueatrisk.Request{
			Confidence: []float64{0.99},
			Horizon:    days,
			Value:      new(1_000_000.0),
			Units:      valueatrisk.Percent,
		})
		if err != nil {
			log.Fatal(err)
		}
		r := report.Results[0]
		fmt.Printf("%d-day %s: VaR %.2f%% (%.0f), CVaR %.2f%%\n", days, report.Method, r.VaR, r.VaRAmount, r.CVaR)
		if s := report.Simulation; s != nil {
			fmt.Printf("%d paths, seed %d, standard errors %.2f and %.2f\n",
				s.Paths, s.Seed, r.StdErrors.VaR, r.StdErrors.CVaR)
		}
	}
	// Output:
	// 1-day parametric: VaR 2.61% (26065), CVaR 3.45%
	// 10-day monte_carlo: VaR 7.94% (79352), CVaR 10.34%
	// 100000 paths, seed 0, standard errors 0.06 and 0.12
}

func ExampleCompute_historical() {
	report, err := valueatrisk.Compute(context.Background(), nil, valueatrisk.Request{
		Confidence: []float64{0.75},
		Method:     valueatrisk.Historical,
		Sample:     volatility.Data{Returns: []float64{-3, 0, -4, -1, -2}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Results[0].VaR, report.Results[0].CVaR, report.Warnings[0].Code)
	// Output: 3 3.8 few_tail_points
}
