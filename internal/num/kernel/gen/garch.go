package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Names of package kernel's constants, which reach the assembly through go_asm.h.
type (
	param   string
	depth   string
	density string
)

const (
	mu, omega, alpha, gamma, beta, nu param   = "Mu", "Omega", "Alpha", "Gamma", "Beta", "Nu"
	value, curvature, scores          depth   = "Value", "Curvature", "Scores"
	normal, student                   density = "Normal", "Student"
)

// garchKernels emits every variant, and lists them by model, depth and density.
func (u *unit) garchKernels() {
	var table strings.Builder
	for i, asymmetric := range []bool{false, true} {
		fmt.Fprintf(&table, "%d: {\n", i)
		for _, p := range []depth{value, curvature, scores} {
			fmt.Fprintf(&table, "%s: {\n", p)
			g := garch{unit: u, asymmetric: asymmetric, depth: p}
			ends := g.endsKernel() // the densities share these two
			adjoints := g.adjointsKernel()
			for _, d := range []density{normal, student} {
				g.density = d
				density := g.densityKernel()
				products := g.productsKernel()
				fmt.Fprintf(&table, "%s: {%s, %s, %s, %s},\n", d, ends, density, products, adjoints)
			}
			table.WriteString("},\n")
		}
		table.WriteString("},\n")
	}
	u.setField("garch", "[2][depths][densities]garchKernels{\n"+table.String()+"}")
}

// garch writes one variant of the loops whose plain twin is garchPass.runGo.
type garch struct {
	*unit
	asymmetric bool
	density    density
	depth      depth

	frame, today reg.Register // today points into frame.days
	params       []param      // those that the variance depends on
	vars         *variables
}

// open begins a function of the stretches and the frame, whose loop needs scratch registers.
func (g *garch) open(kind string, scratch int) (name string) {
	model := "garch"
	g.params = []param{mu, omega, alpha, beta}
	if g.asymmetric {
		model = "gjr"
		g.params = []param{mu, omega, alpha, gamma, beta}
	}
	name = g.begin(model+string(g.density)+string(g.depth)+kind, "func(y, lH []float64, f *frame)")
	g.frame = g.word("f")
	g.vars = &variables{unit: g.unit, spare: g.registers - scratch}
	return name
}

func (g *garch) close() {
	g.vars.close()
	g.end()
}

// column is a value that the density kernel leaves in frame.days for the products kernel.
// As the log density l depends on μ through e = y − μ, a derivative in μ is minus that in e.
type column int

const (
	// What the day adds to the derivative of the next variance in β, μ, α and γ.
	dayH, dayByMu, daySquare, dayDownSquare column = 0, 1, 2, 3

	dayLEH, dayLHH, dayLHNu column = 4, 5, 6 // at depth curvature
	dayLMu, dayLNu          column = 4, 5    // at depth scores
	dayColumns              column = 7
)

func (g *garch) column(c column) vector {
	return operand.Mem{Base: g.today, Disp: 8 * g.lanes * int(c)}
}

// day is one step of the stretches.
type day struct {
	y, lH vector // the returns, and ∂l/∂h
	index reg.Register
}

// eachDay loops over the stretches and frame.days together.
func (g *garch) eachDay(body func(d day)) {
	at := g.newCursor()
	d := day{y: at.slice("y"), lH: at.slice("lH"), index: at.index}
	g.today = g.GP64()
	g.LEAQ(g.constant("days"), g.today)
	at.loop("next", "y", 1, func() {
		body(d)
		g.LEAQ(g.column(dayColumns), g.today)
	})
}

// slope returns α + γ·1{e<0}.
func (g *garch) slope(e vector) vector {
	if !g.asymmetric {
		return g.theta(alpha)
	}
	return g.add(g.ifNegative(e, g.theta(gamma)), g.theta(alpha))
}

// field returns a vector of an array in the frame; index is an expression of go_asm.h constants.
// The functions that follow return the frame's fields of their own names.
func (g *garch) field(name, index string) vector {
	return row(g.frame, fmt.Sprintf("frame_%s+%d*(%s)", name, rowBytes, index))
}

func (g *garch) constant(name string) vector  { return row(g.frame, "frame_"+name) }
func (g *garch) theta(k param) vector         { return g.field("theta", "const_"+string(k)) }
func (g *garch) variance(index string) vector { return g.field("variance", "const_Variance"+index) }

func (g *garch) sum(name string) vector { return g.constant("frameSums+frameSums_" + name) }

func (g *garch) gradient(k param) vector {
	return g.field("frameSums+frameSums_gradient", "const_"+string(k))
}

func (g *garch) matrix(k, j param) vector {
	return g.field("frameSums+frameSums_matrix", fmt.Sprintf("const_GARCHParams*const_%s+const_%s", k, j))
}
