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
	normal, student, noDensity        density = "Normal", "Student", ""
)

// garchKernels emits every variant and returns the table of them as Go source.
func (u *unit) garchKernels() string {
	table := func(asymmetric bool, d density) string {
		var names []string
		for _, p := range []depth{value, curvature, scores} {
			g := garch{unit: u, asymmetric: asymmetric, density: d, depth: p}
			names = append(names, fmt.Sprintf("%s: %s", p, g.kernel()))
		}
		return "{" + strings.Join(names, ", ") + "},\n"
	}
	var advance, sum string
	for _, asymmetric := range []bool{false, true} {
		advance += table(asymmetric, noDensity)
		sum += "{\nNormal: " + table(asymmetric, normal) + "Student: " + table(asymmetric, student) + "},\n"
	}
	return "garchKernels{\nadvance: [2][depths]garchKernel{\n" + advance + "},\nsum: [2][densities][depths]garchKernel{\n" + sum + "},\n}"
}

// garch writes one variant of the loop whose plain twin is garchPass.runGo.
// With no density it only moves the variance.
type garch struct {
	*unit
	asymmetric bool
	density    density
	depth      depth

	frame  reg.Register
	params []param // those that the variance depends on
	theta  map[param]vector

	h, muMu, muAlpha, muGamma vector
	first, withBeta           map[param]vector // ∂h/∂θ and ∂²h/∂β∂θ

	productH, productU, squares vector
	gradient                    map[param]vector
	matrix                      map[[2]param]vector
}

func (g *garch) kernel() string {
	model := "garch"
	g.params = []param{mu, omega, alpha, beta}
	if g.asymmetric {
		model, g.params = "gjr", []param{mu, omega, alpha, gamma, beta}
	}
	name := g.begin(model+string(g.density)+string(g.depth), "func(y []float64, f *frame)")
	g.frame = g.pointer("f")
	vars := g.openVariables()

	at := g.newCursor()
	y := at.slice("y")
	at.loop("next", "y", 1, func() {
		e := g.sub(y, g.theta[mu])
		switch g.density {
		case normal:
			g.addNormal(e)
		case student:
			g.addStudent(e)
		case noDensity:
		}
		g.advance(e)
		if g.density != noDensity {
			g.TESTQ(operand.U32(7*g.lanes), at.index) //nolint:gosec // at most 56
			g.JNZ(operand.LabelRef("in_range"))
			g.rescale() // every eighth step
			g.Label("in_range")
		}
	})
	if g.density != noDensity {
		g.rescale()
	}
	vars.close()
	g.end()
	return name
}

// field returns a vector of the frame; index is an expression of go_asm.h constants.
func (g *garch) field(name, index string) vector {
	return row(g.frame, fmt.Sprintf("frame_%s+%d*(%s)", name, rowBytes, index))
}

func (g *garch) constant(name string) vector { return row(g.frame, "frame_"+name) }

func (g *garch) sum(name, index string) vector {
	return g.field("frameSums+frameSums_"+name, index)
}

// openVariables gives registers to the variance first, as each step waits for it, then to the sums.
func (g *garch) openVariables() *variables {
	scratch := map[density]int{noDensity: 5, normal: 8, student: 11}[g.density]
	vars := &variables{unit: g.unit, spare: g.registers - scratch}
	g.theta, g.first, g.withBeta = map[param]vector{}, map[param]vector{}, map[param]vector{}
	g.gradient, g.matrix = map[param]vector{}, map[[2]param]vector{}

	for _, k := range g.params {
		g.theta[k] = g.field("theta", "const_"+string(k))
	}
	g.theta[beta] = vars.open(g.theta[beta])
	variance := func(index string) vector { return vars.open(g.field("variance", "const_Variance"+index)) }
	g.h = variance("Value")
	if g.depth != value {
		for _, k := range g.params {
			g.first[k] = variance("First+const_" + string(k))
		}
	}
	if g.depth == curvature {
		for _, k := range g.params {
			g.withBeta[k] = variance("Beta+const_" + string(k))
		}
		g.muMu, g.muAlpha = variance("MuMu"), variance("MuAlpha")
		if g.asymmetric {
			g.muGamma = variance("MuGamma")
		}
	}
	if g.density == noDensity {
		return vars
	}

	if g.depth != value {
		all := g.allParams()
		for i, k := range all {
			for _, j := range all[:i+1] {
				g.matrix[[2]param{k, j}] = vars.open(g.sum("matrix", fmt.Sprintf("const_GARCHParams*const_%s+const_%s", k, j)))
			}
			g.gradient[k] = vars.open(g.sum("gradient", "const_"+string(k)))
		}
	}
	g.productH = vars.open(g.sum("productH", "0"))
	if g.density == student {
		g.productU = vars.open(g.sum("productU", "0"))
	} else {
		g.squares = vars.open(g.sum("squares", "0"))
	}
	return vars
}

func (g *garch) allParams() []param {
	if g.density == student {
		return append(g.params[:len(g.params):len(g.params)], nu)
	}
	return g.params
}

// rescale moves the powers of two out of the running products.
func (g *garch) rescale() {
	move := func(product vector, exponent string) {
		x := g.inRegister(product)
		g.increase(g.sum(exponent, "0"), g.exponent(x))
		g.set(product, g.mantissa(x))
	}
	move(g.productH, "exponentH")
	if g.density == student {
		move(g.productU, "exponentU")
	}
}
