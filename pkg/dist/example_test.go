package dist_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/riskd/riskd/pkg/dist"
)

// The 99% VaR and CVaR of a return with mean 0, variance 1 and t errors.
func Example() {
	d, err := dist.StudentT.New([]float64{5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("VaR %.3f, CVaR %.3f\n", -d.Quantile(0.01), -d.TailMean(0.01))
	// Output: VaR 2.606, CVaR 3.449
}

// logistic is the logistic distribution with variance 1.
type logistic struct{}

var logisticScale = math.Sqrt(3) / math.Pi

func (logistic) LogPDF(z float64) float64 {
	x := math.Abs(z) / logisticScale
	return -x - 2*math.Log1p(math.Exp(-x)) - math.Log(logisticScale)
}

func (logistic) CDF(z float64) float64      { return 1 / (1 + math.Exp(-z/logisticScale)) }
func (logistic) Quantile(p float64) float64 { return logisticScale * math.Log(p/(1-p)) }

func (logistic) TailMean(p float64) float64 {
	return logisticScale * (math.Log(p) + (1-p)*math.Log1p(-p)/p)
}

func (d logistic) Sample(rng *rand.Rand, dst []float64) {
	for i := range dst {
		dst[i] = d.Quantile(rng.Float64() + 0x1p-55) // never 0
	}
}

var logisticFamily = &dist.Family{
	Name: "logistic",
	New:  func([]float64) (dist.Distribution, error) { return logistic{}, nil },
}

// A family of your own goes wherever a built-in one does.
func ExampleFamily() {
	for _, family := range []*dist.Family{dist.Normal, logisticFamily} {
		d, err := family.New(nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %.3f\n", family.Name, d.Quantile(0.01))
	}
	// Output:
	// normal: -2.326
	// logistic: -2.533
}
