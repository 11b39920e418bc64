package export

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The edges of the plot, in the units of the page's viewBox.
const plotLeft, plotRight, plotTop = 64.0, 984.0, 10.0

// chart is the geometry of an SVG chart of days. The page's styles give it its look.
type chart struct {
	Title string
	// Height is that of the whole chart, and Bottom the lower edge of its plot.
	Height, Bottom float64
	// Values label the vertical axis, and Dates the horizontal one.
	Values, Dates []tick
	Paths         []path
	Marks         []mark

	days []day
	// low and high are the ends of the vertical axis.
	low, high float64
}

// tick is a label at some place along an axis.
type tick struct {
	At    float64
	Label string
}

// path is an SVG path, with its CSS class and its data.
type path struct{ Class, D string }

// mark is the circle around a breach, with its tooltip.
type mark struct {
	X, Y  float64
	Label string
}

// newChart returns a chart with its axes and shading, whose vertical axis holds 0 and all the figures.
func newChart(title string, height float64, days []day, figures ...figure) *chart {
	c := &chart{Title: title, Height: height, Bottom: height - 24, days: days}
	for _, f := range figures {
		for _, v := range f.column(days) {
			if !math.IsNaN(v) {
				c.low = min(c.low, v)
				c.high = max(c.high, v)
			}
		}
	}
	if c.high-c.low < 1e-12 {
		c.high = 1
	}
	const tickSpacing = 45
	step := roundStep((c.high - c.low) / (height / tickSpacing))
	first := math.Floor(c.low / step)
	last := math.Ceil(c.high / step)
	c.low, c.high = first*step, last*step
	for k := first; k <= last; k++ {
		c.Values = append(c.Values, tick{c.y(k * step), abbreviate(k*step, max(c.high, -c.low))})
	}
	c.markDates()
	c.shadeRecomputed()
	return c
}

// roundStep returns the least of 1, 2, 5 and 10 times a power of ten that reaches x.
func roundStep(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, times := range []float64{1, 2, 5} {
		if times*unit >= x {
			return times * unit
		}
	}
	return 10 * unit
}

// abbreviate writes x in the unit that suits the largest value of its axis.
func abbreviate(x, largest float64) string {
	if x == 0 {
		return "0"
	}
	suffix := ""
	for _, next := range []string{"k", "m", "bn", "tn"} {
		if largest >= 1000 {
			x /= 1000
			largest /= 1000
			suffix = next
		}
	}
	return strings.Replace(strconv.FormatFloat(x, 'g', 4, 64), "-", "−", 1) + suffix
}

// tenths rounds a coordinate, to keep the page short.
func tenths(x float64) float64 { return math.Round(10*x) / 10 }

// dayWidth is the room that each day has.
func (c *chart) dayWidth() float64 { return (plotRight - plotLeft) / float64(len(c.days)) }

// x places the middle of day t.
func (c *chart) x(t int) float64 { return tenths(plotLeft + (float64(t)+0.5)*c.dayWidth()) }

// y places a value.
func (c *chart) y(v float64) float64 {
	return tenths(c.Bottom - (v-c.low)/(c.high-c.low)*(c.Bottom-plotTop))
}

// markDates labels the starts of months or, in a short period, days.
func (c *chart) markDates() {
	const most = 12
	length := len("2006-01")
	if len(c.days) < 60 {
		length = len("2006-01-02")
	}
	var all []tick
	for t, d := range c.days {
		label := d.date[:min(length, len(d.date))]
		if !strings.HasPrefix(d.madeOn, label) && c.x(t) < plotRight-16 {
			all = append(all, tick{c.x(t), label})
		}
	}
	stride := (len(all) + most - 1) / most
	for i := 0; i < len(all); i += stride {
		c.Dates = append(c.Dates, all[i])
	}
}

// shadeRecomputed puts a grey band behind each run of days whose VaR is not on record.
func (c *chart) shadeRecomputed() {
	var d strings.Builder
	for t := 0; t < len(c.days); t++ {
		first := t
		for t < len(c.days) && !c.days[t].recorded {
			t++
		}
		if t > first {
			left := tenths(plotLeft + float64(first)*c.dayWidth())
			right := tenths(plotLeft + float64(t)*c.dayWidth())
			fmt.Fprintf(&d, "M%v %vH%vV%vH%vZ", left, plotTop, right, c.Bottom, left)
		}
	}
	c.Paths = append(c.Paths, path{"recomputed", d.String()})
}

// draw adds a path with a piece for each day that has the figure. joined says that the day before had it too.
func (c *chart) draw(class string, f figure, piece func(x, y float64, joined bool) string) {
	var d strings.Builder
	joined := false
	for t, v := range f.column(c.days) {
		if !math.IsNaN(v) {
			d.WriteString(piece(c.x(t), c.y(v), joined))
		}
		joined = !math.IsNaN(v)
	}
	c.Paths = append(c.Paths, path{class, d.String()})
}

// dot is a piece of a path that stands alone.
func dot(x, y float64, _ bool) string { return fmt.Sprintf("M%v %vh0", x, y) }

// line is a piece of a path that continues the last one, if there was one.
func line(x, y float64, joined bool) string {
	if joined {
		return fmt.Sprintf("L%v %v", x, y)
	}
	return dot(x, y, false)
}

// outcomeChart draws hypothetical P&L as bars and actual P&L as dots, over the VaR as a loss.
func outcomeChart(days []day) *chart {
	floor := func(d day) float64 { return -d.var99 }
	c := newChart("Daily P&L against the one-day 99% VaR", 300, days, hypotheticalOf, actualOf, floor)
	half := max(tenths(0.35*c.dayWidth()), 0.2)
	c.draw("hypothetical", hypotheticalOf, func(x, y float64, _ bool) string {
		return fmt.Sprintf("M%v %vV%vh%vV%vZ", tenths(x-half), c.y(0), y, 2*half, c.y(0))
	})
	c.draw("actual", actualOf, dot)
	c.draw("used", floor, line)
	for t, d := range days {
		profit, atRisk := d.worse()
		if profit < -atRisk {
			label := fmt.Sprintf("%s: loss %s, VaR %s", d.date, money(-profit), money(atRisk))
			c.Marks = append(c.Marks, mark{X: c.x(t), Y: c.y(profit), Label: label})
		}
	}
	return c
}

// forecastChart draws the two measures of the VaR against each other.
func forecastChart(days []day) *chart {
	c := newChart("One-day 99% VaR by the model and by history", 190, days, modelOf, historicalOf)
	c.draw("historical", historicalOf, line)
	c.draw("model", modelOf, line)
	return c
}
