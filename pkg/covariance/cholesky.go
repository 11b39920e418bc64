package covariance

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/estimate/spherical"
	"github.com/riskd/riskd/pkg/fault"
)

// In the Cholesky families θ = θ̄ + a·(ξ − θ̄) + b·(θ₋₁ − θ̄). θ holds the spherical coordinates of the
// day's matrix, θ̄ those of the sample's, and ξ those of the last Window days'. See docs/bekk.md.
const (
	// CholeskyBEKK is a model of covariances, whose θ are standard deviations and angles.
	CholeskyBEKK Type = "cholesky_bekk"
	// CholeskyDCC is a model of correlations, whose θ are angles.
	CholeskyDCC Type = "cholesky_dcc"
)

// Ordering says in which order a Cholesky family takes the assets. Each order is another model.
type Ordering string

// The orderings.
const (
	// ByVariance, the default, puts the most volatile asset first, wherever its column is.
	ByVariance Ordering = "variance"
	// AsGiven follows the columns.
	AsGiven Ordering = "given"
)

const (
	maxFullCholesky   = 10
	maxScalarCholesky = 50
	usualWindow       = 21 // a month of trading days
	maxWindow         = 520
)

// choleskyEquation has as targets θ̄, and then each asset's rank in Model.Order. Package spherical
// sees the assets in that order. The parameters follow the columns, as their names precede the data.
type choleskyEquation struct {
	*form
	spec spherical.Spec
}

func declareCholesky(f *form) (equation, error) {
	f.Form = cmp.Or(f.Form, Scalar)
	f.Ordering = cmp.Or(f.Ordering, ByVariance)
	f.Window = cmp.Or(f.Window, max(usualWindow, 2*f.n))
	shape := spherical.Shape{N: f.n, Deviations: !f.correlation}
	c := &choleskyEquation{f, spherical.Spec{Shape: shape, Window: f.Window, Full: f.Form == Full, Student: f.student}}
	if err := cmp.Or(faults.CheckChoice("spec.covariance.form", f.Form, Scalar, Full),
		faults.CheckChoice("spec.covariance.order", f.Ordering, ByVariance, AsGiven), c.checkSize()); err != nil {
		return nil, err
	}
	c.addCoefficients("a", math.Inf(1))
	c.addCoefficients("b", spherical.MaxMemory)
	f.targeted = shape.Size()
	f.persistence = c.spec.Persistence
	f.reorder = c.order
	f.effort = 300 * (100 + 50*float64(shape.Size()))
	if c.spec.Full {
		f.effort *= 1 + float64(shape.Size())/8
	}
	return c, nil
}

func (c *choleskyEquation) addCoefficients(name string, bound float64) {
	if !c.spec.Full {
		c.add(name, -bound, bound)
		return
	}
	for _, e := range c.spec.Elements() {
		c.add(c.entry(name, slices.Compact([]int{e.Row, e.Column})...), -bound, bound)
	}
}

func (c *choleskyEquation) checkSize() error {
	const field = "spec.covariance.window"
	what := string(c.Form) + " " + string(c.Type)
	limit := maxScalarCholesky
	instead := "dcc"
	if c.spec.Full {
		limit = maxFullCholesky
		if c.n <= maxScalarCholesky {
			instead = "the scalar form"
		}
	}
	switch err := cmp.Or(c.limitAssets("form", what, limit, instead), c.limitDays(what)); {
	case err != nil:
		return err
	case c.Window < c.n:
		return fault.Errorf(fault.InvalidValue, field,
			"the matrix of %d assets is singular over %d days: use %d or more", c.n, c.Window, c.n)
	case c.Window > maxWindow:
		return fault.Errorf(fault.LimitExceeded, field, "%d days are above the limit of %d", c.Window, maxWindow)
	case c.days < 2*c.Window:
		return fault.Errorf(fault.TooFewObservations, "data.series",
			"a window of %d days needs a minimum of %d days besides the mean's lags, and there are %d",
			c.Window, 2*c.Window, c.days)
	}
	return nil
}

// order returns Model.Order.
func (c *choleskyEquation) order(data Data) []int {
	order := sequence(c.n)
	if c.Ordering == ByVariance {
		logVariances := make([]float64, c.n)
		for i, returns := range data.Returns {
			// Rounded, so that noise breaks no tie between standardized series.
			logVariances[i] = math.Round(1e9 * math.Log(stat.Variance(returns, nil)))
		}
		slices.SortFunc(order, func(i, j int) int {
			return cmp.Or(cmp.Compare(logVariances[j], logVariances[i]), strings.Compare(c.assets[i], c.assets[j]))
		})
	}
	return order
}

func (c *choleskyEquation) sizes() (targets, state int) {
	return c.spec.Size() + c.n, c.spec.StateSize()
}

func (c *choleskyEquation) targets(ctx context.Context, s *sample) ([]float64, error) {
	moment, err := s.moment(ctx)
	if err != nil {
		return nil, err
	}
	targets := make([]float64, c.spec.Size()+c.n)
	if !c.spec.Coordinates(targets, Matrix(restrict(moment, c.n, s.order)).square(), make([]float64, c.n*c.n)) {
		return nil, errSingular
	}
	for rank, i := range s.order {
		targets[c.spec.Size()+i] = float64(rank)
	}
	return targets, nil
}

// arrangement is what the targets say.
type arrangement struct {
	target []float64 // θ̄
	order  []int
	// places hold the place in theta of each of package spherical's parameters.
	places []int
}

func (c *choleskyEquation) arrange(targets []float64) arrangement {
	size := c.spec.Size()
	a := arrangement{targets[:size], sequence(c.n), sequence(len(c.parameters))}
	slices.SortFunc(a.order, func(i, j int) int { return cmp.Compare(targets[size+i], targets[size+j]) })
	if elements := c.spec.Elements(); c.spec.Full {
		for k, e := range elements {
			i, j := a.order[e.Row], a.order[e.Column]
			a.places[k] = slices.Index(elements, spherical.Element{Row: max(i, j), Column: min(i, j)})
			a.places[size+k] = size + a.places[k]
		}
	}
	return a
}

// scatter is the inverse of pick(theta, a.places).
func (a arrangement) scatter(theta, params []float64) {
	for k, place := range a.places {
		theta[place] = params[k]
	}
}

func (c *choleskyEquation) likelihood(s *sample) (spherical.Likelihood, arrangement) {
	a := c.arrange(s.targets)
	rows := make([]float64, 0, len(s.x))
	for _, row := range lists.Cut(s.x, c.n) {
		rows = append(rows, lists.Pick(row, a.order)...)
	}
	return spherical.NewLikelihood(c.spec, rows, a.target), a
}

func (c *choleskyEquation) objective(s *sample) objective {
	likelihood, a := c.likelihood(s)
	return interruptible(func(theta, gradient, days []float64) float64 {
		slopes := slices.Clone(gradient)
		value := likelihood.Evaluate(lists.Pick(theta, a.places), slopes, days)
		if gradient != nil {
			a.scatter(gradient, slopes)
		}
		return value
	})
}

// plan starts from the optimum of package spherical's search, which knows nothing of fixed parameters.
func (c *choleskyEquation) plan(ctx context.Context, s *sample) (p plan, err error) {
	if c.estimates() == 0 {
		return p, nil
	}
	likelihood, a := c.likelihood(s)
	optimum, steps, err := likelihood.Search(ctx)
	if err != nil || optimum == nil {
		return p, cmp.Or(err, errSingular)
	}
	p.starts = table(1, len(optimum))
	p.spent = steps
	a.scatter(p.starts[0], optimum)
	p.rugged = len(c.Fixed) > 0
	if p.rugged {
		k := c.spec.Coefficients()
		for _, ab := range [][]float64{{0.005, 0.99}, {0.1, 0.5}, {0.1, -0.5}, {0, 0}} {
			p.starts = append(p.starts, append(slices.Repeat(ab[:1], k), slices.Repeat(ab[1:], k)...))
		}
	}
	return p, nil
}
