package diagnostics

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// roundingNoise is the range, relative to the largest magnitude, below which values are equal.
const roundingNoise = 1e-12

// sample is a checked series. Tests work on z, so no result depends on the scale of x.
type sample struct {
	x        []float64 // the caller's values
	z        []float64 // (x − mean)/spread
	mean     float64
	spread   float64 // the standard deviation with divisor n
	min, max float64
}

// newSample checks x, which errors locate at path, and standardizes it.
func newSample(path fault.Path, x []float64) (*sample, error) {
	if len(x) > maxObservations {
		return nil, fault.ErrorAt(fault.LimitExceeded, path,
			"the limit is %d observations, not %d", maxObservations, len(x))
	}
	if len(x) < minObservations {
		return nil, fault.ErrorAt(fault.TooFewObservations, path,
			"diagnostics need at least %d observations, not %d", minObservations, len(x))
	}
	for t, v := range x {
		if math.IsNaN(v) || math.Abs(v) > maxMagnitude {
			return nil, fault.ErrorAt(fault.InvalidValue, path.Entry(t),
				"must be a number between -%g and %[1]g, not %g", maxMagnitude, v)
		}
	}
	s, varies := standardize(x)
	if !varies {
		return nil, fault.ErrorAt(fault.ConstantSeries, path, "every value is %g, so there is nothing to test", x[0])
	}
	return s, nil
}

// standardize returns x as a sample, unless its values differ by rounding alone.
func standardize(x []float64) (s *sample, varies bool) {
	s = &sample{x: x, min: floats.Min(x), max: floats.Max(x)}
	unit := s.unit()
	if (s.max-s.min)/unit <= roundingNoise {
		return nil, false
	}
	s.z = make([]float64, len(x))
	for t, v := range x {
		s.z[t] = v / unit
	}
	mean := center(s.z)
	spread := math.Sqrt(meanSquare(s.z))
	floats.Scale(1/spread, s.z)
	s.mean = mean * unit
	s.spread = spread * unit
	return s, true
}

// unit is the power of two at or below the largest magnitude. Dividing by it is exact, and
// keeps powers of the data in range.
func (s *sample) unit() float64 {
	_, exponent := math.Frexp(max(-s.min, s.max))
	return math.Ldexp(1, exponent-1)
}

// squares returns x², standardized. The mean of x is not removed first.
func (s *sample) squares() ([]float64, error) {
	unit := s.unit()
	squares := make([]float64, len(s.x))
	for t, v := range s.x {
		squares[t] = (v / unit) * (v / unit)
	}
	squared, varies := standardize(squares)
	if !varies {
		return nil, fault.ErrorAt(fault.ConstantSeries, returnsPath,
			"every value has the same size, so the squares do not vary")
	}
	return squared.z, nil
}

// center subtracts the mean from x and returns it. The second pass removes what rounding left.
func center(x []float64) (mean float64) {
	for range 2 {
		shift := floats.Sum(x) / float64(len(x))
		floats.AddConst(-shift, x)
		mean += shift
	}
	return mean
}

func meanSquare(x []float64) float64 { return kernel.Dot(x, x) / float64(len(x)) }
