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
	"github.com/riskd/riskd/internal/estimate/packed"
	"github.com/riskd/riskd/internal/estimate/residuals"
	"github.com/riskd/riskd/internal/estimate/spherical"
	"github.com/riskd/riskd/pkg/fault"
)

// In the Cholesky families θ = θ̄ + a·(ξ − θ̄) + b·(θ₋₁ − θ̄). θ holds the spherical coordinates of the
// day's matrix, θ̄ those of the sample's, and ξ those of the last Window days'. See docs/bekk.md, and Ballestra,
// De Blasis and Pacelli (2025), "Multivariate GARCH models with spherical parameterizations: an oil price
// application".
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

// The most assets, and the days of the window.
const (
	maxFullCholesky   = 10
	maxScalarCholesky = 50
	usualWindow       = 21 // a month of trading days
	maxWindow         = 520
)

// choleskyEquation has as targets θ̄, and then each asset's rank in Model.Order. Package spherical
// sees the assets in that order. The parameters follow the columns, as their names precede the data.
type choleskyEquation struct {
	*jointSpec
	spec spherical.Spec
}

// declareCholesky serves both families, which differ only in whether θ has the deviations.
func declareCholesky(js *jointSpec) (equation, error) {
	js.Form = cmp.Or(js.Form, Scalar)
	js.Ordering = cmp.Or(js.Ordering, ByVariance)
	js.Window = cmp.Or(js.Window, max(usualWindow, 2*js.n))
	c := &choleskyEquation{js, spherical.Spec{
		Shape:   spherical.Shape{N: js.n, Deviations: js.ModelsVariances},
		Window:  js.Window,
		Full:    js.Form == Full,
		Student: js.student,
	}}
	if err := cmp.Or(
		js.checkForm(Scalar, Full),
		faults.CheckChoice("spec.covariance.order", js.Ordering, ByVariance, AsGiven),
		c.checkSize(),
		c.checkWindow(),
	); err != nil {
		return nil, err
	}
	c.addCoefficients("a", math.Inf(1))
	c.addCoefficients("b", spherical.MaxMemory)
	js.freeTargets = c.spec.Size()
	js.persistence = c.spec.Persistence
	js.assetOrder = c.order
	coordinates := float64(c.spec.Size())
	js.nanosPerDay = 300 * (100 + 50*coordinates)
	if c.spec.Full {
		js.nanosPerDay *= 1 + coordinates/8
	}
	return c, nil
}

// addCoefficients adds a or b. In the Full form a deviation is named by its asset, and an angle by its two.
func (c *choleskyEquation) addCoefficients(name string, bound float64) {
	if !c.spec.Full {
		c.add(name, -bound, bound)
		return
	}
	for _, e := range c.spec.Elements() {
		c.add(c.entryName(name, slices.Compact([]int{e.Row, e.Column})...), -bound, bound)
	}
}

// checkSize refuses more assets or days than the form takes.
func (c *choleskyEquation) checkSize() error {
	what := string(c.Form) + " " + string(c.Type)
	limit := maxScalarCholesky
	instead := "dcc"
	if c.spec.Full {
		limit = maxFullCholesky
		if c.n <= maxScalarCholesky {
			instead = "the scalar form"
		}
	}
	return cmp.Or(c.limitAssets("form", what, limit, instead), c.limitDays(what))
}

// checkWindow refuses a window that is too short for the assets, or too long.
func (c *choleskyEquation) checkWindow() error {
	const field = "spec.covariance.window"
	switch {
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
	order := lists.Range(c.n)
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

// targets returns θ̄ and the ranks. With the ranks among them, a process needs nothing else of the model.
func (c *choleskyEquation) targets(ctx context.Context, s *residuals.Sample) ([]float64, error) {
	moment, err := s.Moment(ctx)
	if err != nil {
		return nil, err
	}
	targets := make([]float64, c.spec.Size()+c.n)
	if !c.spec.Coordinates(targets, packed.Square(moment, s.Order), make([]float64, c.n*c.n)) {
		return nil, errSingular
	}
	for rank, i := range s.Order {
		targets[c.spec.Size()+i] = float64(rank)
	}
	return targets, nil
}

// choleskyTargets are the targets, read into what package spherical needs.
type choleskyTargets struct {
	coordinates []float64 // θ̄
	order       []int
	// places hold the place in theta of each of package spherical's parameters.
	places []int
}

// readTargets recovers the order from the ranks, and from that which parameter belongs to which coordinate.
func (c *choleskyEquation) readTargets(targets []float64) choleskyTargets {
	size := c.spec.Size()
	t := choleskyTargets{coordinates: targets[:size], order: lists.Range(c.n), places: lists.Range(len(c.parameters))}
	slices.SortFunc(t.order, func(i, j int) int { return cmp.Compare(targets[size+i], targets[size+j]) })
	if c.spec.Full {
		elements := c.spec.Elements()
		for k, e := range elements {
			i, j := t.order[e.Row], t.order[e.Column]
			t.places[k] = slices.Index(elements, spherical.Element{Row: max(i, j), Column: min(i, j)})
			t.places[size+k] = size + t.places[k]
		}
	}
	return t
}

// scatter sets theta from package spherical's parameters. It is the inverse of lists.Pick(theta, t.places).
func (t choleskyTargets) scatter(theta, params []float64) {
	for k, value := range params {
		theta[t.places[k]] = value
	}
}

func (c *choleskyEquation) likelihood(s *residuals.Sample) (spherical.Likelihood, choleskyTargets) {
	t := c.readTargets(s.Targets)
	return spherical.NewLikelihood(c.spec, s.Reordered(t.order), t.coordinates), t
}

func (c *choleskyEquation) objective(s *residuals.Sample) objective {
	likelihood, t := c.likelihood(s)
	return interruptible(func(theta, gradient, days []float64) float64 {
		slopes := slices.Clone(gradient) // nil if none is wanted
		value := likelihood.Evaluate(lists.Pick(theta, t.places), slopes, days)
		t.scatter(gradient, slopes)
		return value
	})
}

// plan starts from the optimum of package spherical's search, which knows nothing of fixed parameters.
func (c *choleskyEquation) plan(ctx context.Context, s *residuals.Sample) (p searchPlan, err error) {
	if c.estimates() == 0 {
		return p, nil
	}
	likelihood, t := c.likelihood(s)
	optimum, steps, err := likelihood.Search(ctx)
	if err != nil || optimum == nil {
		return p, cmp.Or(err, errSingular)
	}
	p.starts = zeros(1, len(optimum))
	t.scatter(p.starts[0], optimum)
	p.steps = steps
	if len(c.Fixed) > 0 {
		p.tryAll = true
		k := c.spec.Coefficients()
		for _, ab := range [][]float64{{0.005, 0.99}, {0.1, 0.5}, {0.1, -0.5}, {0, 0}} {
			p.starts = append(p.starts, append(slices.Repeat(ab[:1], k), slices.Repeat(ab[1:], k)...))
		}
	}
	return p, nil
}
