package diagnostics

import "math"

// Moments describes a series. Skewness and ExcessKurtosis have no small-sample correction and
// are 0 for the normal distribution; the other figures are in the units of the series.
type Moments struct {
	Observations int
	Mean         float64
	// StdDev has the divisor n − 1.
	StdDev         float64
	Skewness       float64
	ExcessKurtosis float64
	Min, Max       float64
}

// Describe returns the moments of x.
func Describe(x []float64) (Moments, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Moments{}, err
	}
	return s.moments(), nil
}

// JarqueBera tests that x has the skewness and kurtosis of a normal distribution.
//
// See Jarque and Bera (1987), "A test for normality of observations and regression residuals", International
// Statistical Review 55(2).
func JarqueBera(x []float64) (Test, error) {
	m, err := Describe(x)
	if err != nil {
		return Test{}, err
	}
	return m.jarqueBera(), nil
}

// moments is Describe on a checked series.
func (s *sample) moments() Moments {
	var cubes, fourths float64
	for _, z := range s.z {
		cubes += z * z * z
		fourths += z * z * z * z
	}
	n := float64(len(s.z))
	return Moments{
		Observations:   len(s.z),
		Mean:           s.mean,
		StdDev:         s.spread * math.Sqrt(n/(n-1)),
		Skewness:       cubes / n,
		ExcessKurtosis: fourths/n - 3,
		Min:            s.min,
		Max:            s.max,
	}
}

func (m Moments) jarqueBera() Test {
	statistic := float64(m.Observations) * (m.Skewness*m.Skewness/6 + m.ExcessKurtosis*m.ExcessKurtosis/24)
	return chiSquaredTest(nameJarqueBera, statistic, 0, 2).withConclusion(
		"The skewness and kurtosis are not those of a normal distribution.",
		"The skewness and kurtosis are consistent with a normal distribution.")
}
