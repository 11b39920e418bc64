package density

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/num/jet"
	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/pkg/dist"
)

// Information returns the Fisher information of one draw x = location + exp(logScale)·z, at
// location 0 and logScale 0, over (location, logScale, shape...), as the lower triangle by rows.
//
// It is finite at every valid shape: the GED's infinite information on the location, at a
// shape of ½ or less, is capped.
func Information(family *dist.Family, shape []float64) []float64 {
	size := 2 + len(shape)
	d, err := family.New(shape)
	if err != nil {
		return slices.Repeat([]float64{math.NaN()}, triangle(size))
	}
	if closed, ok := d.(interface{ Information() []float64 }); ok && BuiltIn(family) {
		return closed.Information()
	}

	mode := modeAt(family, shape, d)
	points, masses := discretize(d, mode, quadrature.Ray())
	if math.Abs(floats.Sum(masses)-1) > 1e-9 { // the density has a feature between the nodes
		points, masses = discretize(d, mode, quadrature.FineRay())
	}
	s := borrowSpace(len(points))
	defer spaces.Put(s)
	variables := make([]jet.Jet, len(shape))
	for i, x := range shape {
		variables[i] = jet.Variable(jet.Var(1+i), x)
	}
	z := s.Variable(0, points)
	first := LogPDF(family, z, variables, 0).First
	location := first[0].Times(-1)
	logScale := s.AddProduct(jet.Number(-1), location, z.Value)
	scores := append([]jet.Column{location, logScale}, first[1:]...)

	information := make([]float64, 0, triangle(size))
	for i, score := range scores {
		weighted := s.Product(score, jet.Column{Scale: 1, Values: masses})
		for _, other := range scores[:i+1] {
			information = append(information, s.Dot(weighted, other))
		}
	}
	return information
}

// discretize returns quadrature nodes on both sides of the mode, with the probability that each
// stands for. It leaves out those with none to speak of, where a score may overflow.
func discretize(d dist.Distribution, mode float64, rule quadrature.Rule) (points, masses []float64) {
	points = make([]float64, 0, 2*len(rule.Nodes))
	masses = make([]float64, 0, 2*len(rule.Nodes))
	for _, side := range [2]float64{-1, 1} {
		for i, x := range rule.Nodes {
			mass := rule.Weights[i] * math.Exp(farLogPDF(d, mode+side*x))
			if mass > 1e-20 {
				points = append(points, mode+side*x)
				masses = append(masses, mass)
			} else if x > 20 {
				break
			}
		}
	}
	return points, masses
}
