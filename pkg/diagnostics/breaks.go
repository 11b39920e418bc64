package diagnostics

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/pkg/fault"
)

// Breaks is the outcome of ICSS.
type Breaks struct {
	// Test is the κ₂ test on the whole series. It rejects exactly if there are several segments.
	Test Test
	// Segments cover the series in order. Each but the first starts at a break.
	Segments []Segment
	Warnings []fault.Warning
}

// Segment is a stretch x[Start:End] in which no break was found.
type Segment struct {
	Start, End int
	// Volatility is the root mean square about the mean of the whole series, in its units.
	Volatility float64
}

// ICSS finds changes in the variance of x by iterated cumulative sums of squares, with the κ₂ statistic, which
// allows for heavy tails and volatility clustering.
//
// See Inclán and Tiao (1994), "Use of cumulative sums of squares for retrospective detection of changes of
// variance", Journal of the American Statistical Association 89(427); and for κ₂ Sansó, Aragó and
// Carrion-i-Silvestre (2004), "Testing for changes in the unconditional variance of financial time series",
// Revista de Economía Financiera 4.
func ICSS(ctx context.Context, x []float64) (Breaks, error) {
	s, err := newSample(returnsPath, x)
	if err != nil {
		return Breaks{}, err
	}
	return s.varianceBreaks(ctx)
}

// varianceBreaks is ICSS on a checked series. Where volatility clusters between the breaks that it finds, it
// searches again with a wider bandwidth.
func (s *sample) varianceBreaks(ctx context.Context) (Breaks, error) {
	n := len(s.z)
	if err := checkLength("the test for variance breaks", n, minStretch); err != nil {
		return Breaks{}, err
	}
	squares := floats.MulTo(make([]float64, n), s.z, s.z)
	if equalSquares(squares) {
		return Breaks{}, fault.ErrorAt(fault.ConstantSeries, returnsPath,
			"every value is equally far from the mean, so the squares do not vary")
	}
	search := icss{squares: squares, centered: make([]float64, n), pieces: make([]float64, n)}
	overall, bounds := search.run(ctx)
	if len(bounds) > 2 && clustersWithin(ctx, squares, bounds) {
		search.clustered = true
		overall, bounds = search.run(ctx)
	}
	if err := ctx.Err(); err != nil {
		return Breaks{}, err
	}

	result := Breaks{Segments: s.segments(bounds)}
	where := "one point"
	if len(bounds) > 3 {
		where = fmt.Sprintf("%d points", len(bounds)-2)
	}
	result.Test = Test{
		Name:      nameVarianceBreaks,
		Statistic: overall.kappa,
		PValue:    overall.pValue,
		Lags:      overall.lags,
	}.withConclusion(
		"The level of the variance changes at "+where+".",
		"There is no evidence of a lasting change in the level of the variance.")
	if search.clustered && len(bounds) > 2 {
		result.Warnings = append(result.Warnings, warnOfClustering())
	}
	if search.unsettled {
		result.Warnings = append(result.Warnings, fault.Warnf(BreaksUnsettled,
			"the search for variance breaks stopped before it settled, so their number and positions are "+
				"approximate: test shorter periods"))
	}
	return result, nil
}

// segments describes the stretches between bounds, which are 0, the breaks and the length of the series.
func (s *sample) segments(bounds []int) (segments []Segment) {
	for i, end := range bounds[1:] {
		volatility := s.spread * math.Sqrt(meanSquare(s.z[bounds[i]:end]))
		segments = append(segments, Segment{Start: bounds[i], End: end, Volatility: volatility})
	}
	return segments
}

func warnOfClustering() fault.Warning {
	return fault.Warnf(BreaksAmidClustering,
		"volatility clusters between the variance breaks, and a long swing can pass for a break: "+
			"look for a cause at each one")
}

// clustersWithin reports whether the sizes, each over the mean of its segment, still fail a
// Ljung-Box test. It reports false if ctx has ended.
func clustersWithin(ctx context.Context, sizes []float64, bounds []int) bool {
	const lags = 10
	relative := slices.Clone(sizes)
	divideByMeans(relative, bounds)
	s, varies := standardize(relative)
	if !varies {
		return false
	}
	test, err := s.ljungBox(ctx, lags, 0)
	return err == nil && test.PValue < significance
}

// divideByMeans divides each of sizes by the mean of its segment. A segment of zeros becomes one of ones.
func divideByMeans(sizes []float64, bounds []int) {
	for i, end := range bounds[1:] {
		segment := sizes[bounds[i]:end]
		mean := floats.Sum(segment) / float64(len(segment))
		for t, v := range segment {
			segment[t] = 1
			if mean > 0 {
				segment[t] = v / mean
			}
		}
	}
}
