package diagnostics_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/riskd/riskd/pkg/diagnostics"
)

//nolint:lll // A line of its output cannot be wrapped.
func ExampleRun() {
	// Simulated returns whose volatility doubles at index 600.
	rng := rand.New(rand.NewPCG(1, 1))
	returns := make([]float64, 1000)
	for t := range returns {
		returns[t] = rng.NormFloat64()
		if t >= 600 {
			returns[t] *= 2
		}
	}

	report, err := diagnostics.Run(context.Background(), returns, diagnostics.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, test := range report.Tests {
		if test.PValue < 0.001 {
			fmt.Printf("%s %.1f: %s\n", test.Name, test.Statistic, test.Conclusion)
		}
	}
	for _, segment := range report.Segments {
		fmt.Printf("from %d: volatility %.1f\n", segment.Start, segment.Volatility)
	}
	// Output:
	// jarque_bera 51.0: The skewness and kurtosis are not those of a normal distribution.
	// ljung_box_squared 126.5: The squares are autocorrelated up to lag 10, a sign that volatility clusters.
	// arch_lm 51.0: There are ARCH effects up to lag 5: past squares predict the next one.
	// adf -31.2: A unit root is rejected: the series returns to a constant.
	// joint_bias 19.4: The sign and size of a shock together predict the next square, so volatility responds to news in a way not yet modelled.
	// variance_breaks 3.9: The level of the variance changes at one point.
	// from 0: volatility 1.0
	// from 600: volatility 2.0
}
