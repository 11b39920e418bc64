package ellipse

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/optimize"
)

// Under t errors a model's last parameter is nu. The variables of a search have 1/nu in its place, in
// which the likelihood is much nearer to quadratic.

// StartNu is where searches start. It is typical of daily returns.
const StartNu = 8

// NewProblem returns a search over size variables, of which only 1/nu is bounded, for a likelihood of so
// many residuals.
func NewProblem(size int, student bool, residuals int) *optimize.Problem {
	const minNu, maxNu = 2.05, 500
	p := &optimize.Problem{
		Lower:     slices.Repeat([]float64{math.Inf(-1)}, size),
		Upper:     slices.Repeat([]float64{math.Inf(1)}, size),
		Tolerance: 1e-7,
		Noise:     1e-14 * float64(residuals),
	}
	if student {
		p.Lower[size-1], p.Upper[size-1] = 1.0/maxNu, 1/minNu
	}
	return p
}

// Parameters returns the parameters at a search's variables.
func Parameters(x []float64, student bool) []float64 {
	params := slices.Clone(x)
	if student {
		params[len(x)-1] = 1 / x[len(x)-1]
	}
	return params
}

// Objective turns a log-likelihood of the parameters into a function of a search's variables.
func Objective(logLik func(params, gradient, days []float64) float64, student bool) optimize.GradientFunction {
	return func(x, gradient []float64) float64 {
		if !student {
			return logLik(x, gradient, nil)
		}
		params := Parameters(x, student)
		value := logLik(params, gradient, nil)
		if gradient != nil {
			nu := params[len(x)-1]
			gradient[len(x)-1] *= -nu * nu
		}
		return value
	}
}

// Nu returns the degrees of freedom among a model's parameters, which are infinite for normal errors.
func Nu(params []float64, student bool) float64 {
	if student {
		return params[len(params)-1]
	}
	return math.Inf(1)
}
