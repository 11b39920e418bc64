package volatility_test

import (
	"context"
	"fmt"
	"log"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// This simulates returns from a known GARCH(1,1) model, fits one to them, and forecasts.
func Example() {
	ctx := context.Background()
	truth, err := volatility.Define(volatility.Spec{Distribution: dist.Normal, Fixed: []volatility.Param{
		{Name: "mu", Value: 0}, {Name: "omega", Value: 0.1}, {Name: "alpha1", Value: 0.1}, {Name: "beta1", Value: 0.8},
	}}, 0)
	if err != nil {
		log.Fatal(err)
	}
	var data volatility.Data
	if err := truth.Simulate(ctx, volatility.SimulateOptions{Horizon: 10_000, Paths: 1, Seed: 1},
		func(b volatility.Block) {
			data.Returns = append(data.Returns, b.Returns[0])
		}); err != nil {
		log.Fatal(err)
	}

	model, err := volatility.Fit(ctx, volatility.Spec{Distribution: dist.Normal}, data, volatility.FitOptions{})
	if err != nil {
		log.Fatal(err)
	}
	forecast, err := model.Forecast(ctx, volatility.ForecastOptions{Horizon: 250})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("converged %v, persistence %.1f\n", model.Converged, model.Persistence)
	fmt.Printf("variance a year on %.0f\n", forecast.Steps[249].Variance)
	// Output:
	// converged true, persistence 0.9
	// variance a year on 1
}
