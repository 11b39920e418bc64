package valueatrisk_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/pkg/covariance"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// The returns here are simulated.
func ExampleComputePortfolio() {
	ctx, rng := context.Background(), rand.New(rand.NewPCG(1, 1))
	data := covariance.Data{Assets: []string{"WTI", "Brent"}, Returns: make([][]float64, 2)}
	for day := range 1500 {
		deviation, common := 1.5+0.7*math.Sin(float64(day)/40), rng.NormFloat64()
		for i := range data.Returns {
			data.Returns[i] = append(data.Returns[i], deviation*(common+0.5*rng.NormFloat64()))
		}
	}
	model, err := covariance.Fit(ctx, covariance.Spec{Covariance: covariance.Covariance{Type: covariance.CCC}},
		data, covariance.FitOptions{})
	if err != nil {
		log.Fatal(err)
	}
	report, err := valueatrisk.ComputePortfolio(ctx, model, valueatrisk.PortfolioRequest{
		Portfolio: valueatrisk.Portfolio{Positions: []valueatrisk.Holding{
			{Asset: "WTI", Size: 10_000},
			{Asset: "Brent", Size: -4_000},
		}},
		Settings: valueatrisk.Settings{Confidence: []float64{0.99}, Units: valueatrisk.Percent},
		Analysis: valueatrisk.Analysis{Components: true, Trade: []valueatrisk.Holding{{Asset: "Brent", Size: -4_000}}},
		Stresses: []valueatrisk.Stress{{Shocks: []valueatrisk.Shock{{Asset: "WTI", Return: -10}}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("VaR %.0f\n", report.Results[0].VaRAmount)
	for _, c := range report.Breakdowns[0].Contributions {
		fmt.Printf("from %s %.0f\n", c.Asset, c.Component.VaRAmount)
	}
	fmt.Printf("after the trade %.0f\n", report.Trade[0].After.VaRAmount)
	fmt.Printf("profit if WTI falls 10%%: %.0f\n", report.Stresses[0].Total.ProfitAmount)
	// Output:
	// VaR 270
	// from WTI 344
	// from Brent -74
	// after the trade 217
	// profit if WTI falls 10%: -733
}
