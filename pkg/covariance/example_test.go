package covariance_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// Two simulated assets, whose correlation swings between 0.1 and 0.9, give a portfolio's VaR.
func Example() {
	rng := rand.New(rand.NewPCG(1, 2))
	data := covariance.Data{Assets: []string{"oil", "gas"}, Returns: make([][]float64, 2)}
	for day := range 2000 {
		rho, common := 0.5+0.4*math.Sin(float64(day)/60), rng.NormFloat64()
		data.Returns[0] = append(data.Returns[0], 2*common)
		data.Returns[1] = append(data.Returns[1], rho*common+math.Sqrt(1-rho*rho)*rng.NormFloat64())
	}

	ctx := context.Background()
	spec := covariance.Spec{
		Spec: volatility.Spec{
			Volatility: volatility.Volatility{Type: volatility.ConstantVariance}, Distribution: dist.Normal,
		},
		Covariance: covariance.Covariance{Type: covariance.DCC},
	}
	model, err := covariance.Fit(ctx, spec, data, covariance.FitOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range model.Params {
		fmt.Printf("%s = %.3f ± %.3f\n", p.Name, p.Value, p.StdError)
	}

	forecast, err := model.Forecast(ctx, covariance.ForecastOptions{Horizon: 1})
	if err != nil {
		log.Fatal(err)
	}
	z, err := model.Innovation()
	if err != nil {
		log.Fatal(err)
	}
	next, weights := forecast.Steps[0], []float64{0.5, 0.5}
	mean := weights[0]*next.Means[0] + weights[1]*next.Means[1]
	fmt.Printf("correlation %.2f\n", next.Covariance.Correlation().At(0, 1))
	fmt.Printf("99%% VaR %.2f\n", -(mean + math.Sqrt(next.Covariance.Quadratic(weights))*z.Quantile(0.01)))
	// Output:
	// a = 0.063 ± 0.004
	// b = 0.930 ± 0.006
	// correlation 0.77
	// 99% VaR 3.24
}
