package regulatory

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// panel is the data up to the as-of date.
type panel struct {
	Data
	asOf  string
	times []time.Time
	// places gives the column of each asset, and flaws says why one cannot be used.
	places map[string]int
	flaws  map[string]string
	// whole is the return that doubles a position.
	whole    float64
	warnings []fault.Warning
}

func ParseDate(field, text string) (time.Time, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return t, fault.Errorf(fault.InvalidValue, field, "%.40q is not a date of the form YYYY-MM-DD", text)
	}
	return t, nil
}

func newPanel(data Data, asOf string, settings Settings) (*panel, error) {
	p := &panel{Data: data, asOf: asOf, whole: 1}
	if err := cmp.Or(p.checkUnits(), p.checkShape()); err != nil {
		return nil, err
	}
	if err := p.cut(settings); err != nil {
		return nil, err
	}
	if err := p.checkCalendar(settings.Window); err != nil {
		return nil, err
	}
	p.flaws = map[string]string{}
	for i, name := range p.Assets {
		returns := p.Returns[i]
		if t := slices.IndexFunc(returns, func(r float64) bool { return !(math.Abs(r) <= 1e20) }); t >= 0 {
			p.flaws[name] = "has no usable return on " + p.Dates[t]
		} else if isConstant(returns) {
			p.flaws[name] = "has the same return on every day"
		}
	}
	return p, nil
}

func isConstant(returns []float64) bool {
	return !slices.ContainsFunc(returns, func(r float64) bool { return r != returns[0] })
}

func (p *panel) checkUnits() error {
	switch p.Units {
	case valueatrisk.Percent:
		p.whole = 100
		fallthrough
	case valueatrisk.Fraction:
		p.ReturnType = cmp.Or(p.ReturnType, valueatrisk.Log)
	case valueatrisk.Absolute:
		p.ReturnType = cmp.Or(p.ReturnType, valueatrisk.Difference)
	default:
		return fault.Errorf(valueatrisk.UnitsUnknown, "data.units",
			`amounts of money need the units of the returns: "percent", "fraction" or "absolute"`)
	}
	relative := p.ReturnType == valueatrisk.Log || p.ReturnType == valueatrisk.Simple
	if absolute := p.Units == valueatrisk.Absolute; absolute && p.ReturnType != valueatrisk.Difference ||
		!absolute && !relative {
		return fault.Errorf(fault.InvalidValue, "data.return_type",
			"%.40q does not go with %s units", p.ReturnType, p.Units)
	}
	return nil
}

func (p *panel) checkShape() error {
	switch n := len(p.Assets); {
	case n == 0 || n != len(p.Returns):
		return fault.Errorf(fault.InvalidValue, "data.series", "there are %d names and %d series", n, len(p.Returns))
	case len(p.Dates) == 0:
		return fault.Errorf(fault.InvalidValue, "data.dates", "a batch needs the date of each return")
	case n > covariance.MaxAssets || n*len(p.Dates) > covariance.MaxValues:
		return fault.Errorf(fault.LimitExceeded, "data.series",
			"%d assets × %d days are above the limits of %d assets and %d values",
			n, len(p.Dates), covariance.MaxAssets, covariance.MaxValues)
	}
	p.places = make(map[string]int, len(p.Assets))
	for i, name := range p.Assets {
		field := fmt.Sprintf("data.series[%d]", i)
		if _, seen := p.places[name]; seen || name == "" || !isName(name) {
			return fault.Errorf(fault.InvalidValue, field+".name",
				"%.100q is empty, too long, not text or listed twice", name)
		}
		p.places[name] = i
		if len(p.Returns[i]) != len(p.Dates) {
			return fault.Errorf(fault.InvalidValue, field, "%.100s has %d returns for %d dates",
				name, len(p.Returns[i]), len(p.Dates))
		}
	}
	return nil
}

// cut drops the rows after the as-of date. They do not even tell a holiday from stale data.
func (p *panel) cut(settings Settings) error {
	for i, date := range p.Dates {
		t, err := ParseDate(fmt.Sprintf("data.dates[%d]", i), date)
		if err != nil {
			return err
		}
		p.times = append(p.times, t)
		if i > 0 && date <= p.Dates[i-1] {
			return fault.Errorf(fault.InvalidValue, fmt.Sprintf("data.dates[%d]", i),
				"%s does not follow %s", date, p.Dates[i-1])
		}
	}
	p.asOf = cmp.Or(p.asOf, p.Dates[len(p.Dates)-1])
	asOf, err := ParseDate("as_of", p.asOf)
	if err != nil {
		return err
	}
	rows, found := slices.BinarySearch(p.Dates, p.asOf)
	if found {
		rows++
	}
	if rows < settings.Window {
		return fault.Errorf(fault.TooFewObservations, "as_of",
			"the historical VaR needs %d days of returns up to %s, and there are %d",
			settings.Window, p.asOf, rows)
	}
	switch last := p.times[rows-1]; {
	case found:
	case !weekdayAfter(last, asOf):
		p.warn(NotATradingDay, "the data have no row for %s, so the figures are those of %s", p.asOf, p.Dates[rows-1])
	case settings.AllowStale:
		p.warn(StaleData, "the data up to %s end on %s, so the figures are those of that day", p.asOf, p.Dates[rows-1])
	default:
		return fault.Errorf(StaleData, "as_of",
			"%s is past the end of the data up to it, %s: add the missing days or, for a holiday, set allow_stale",
			p.asOf, p.Dates[rows-1])
	}
	p.Dates = p.Dates[:rows:rows]
	p.times = p.times[:rows]
	p.Returns = slices.Clone(p.Returns)
	for i, returns := range p.Returns {
		p.Returns[i] = returns[:rows:rows]
	}
	return nil
}

// weekdayAfter says whether a day from Monday to Friday lies after from, up to and including to.
func weekdayAfter(from, to time.Time) bool {
	for day := from.AddDate(0, 0, 1); !day.After(to); day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			return true
		}
	}
	return false
}

func daysBetween(from, to time.Time) int { return int((to.Unix() - from.Unix()) / 86_400) }

// slack is the calendar days by which weekends and holidays may shorten a span of whole years.
const slack = 7

func (p *panel) checkCalendar(window int) error {
	const widestYear, narrowestYear = 730, 335 // calendar days in 250 rows
	end := p.times[p.today()]
	if span := daysBetween(p.times[len(p.times)-Year], end); span > widestYear {
		return fault.Errorf(NotDaily, "data.dates",
			"the last %d rows span %d calendar days, and the rules need daily returns", Year, span)
	}
	if span := daysBetween(p.times[len(p.times)-window], end); span < narrowestYear {
		p.warn(ShortHistory, "the %d rows of the historical VaR span only %d calendar days, "+
			"and the rules ask for a year: raise window", window, span)
	}
	for t := len(p.times) - Year + 1; t < len(p.times); t++ {
		if gap := daysBetween(p.times[t-1], p.times[t]); gap > 2*slack {
			p.warn(NotDaily, "%d calendar days lie between %s and %s, and were taken for one trading day",
				gap, p.Dates[t-1], p.Dates[t])
			break
		}
	}
	return nil
}

func (p *panel) warn(code fault.Code, format string, args ...any) {
	p.warnings = append(p.warnings, fault.Warnf(code, format, args...))
}

// today is the last row.
func (p *panel) today() int { return len(p.Dates) - 1 }

// rows returns those from first up to end of the named assets.
func (p *panel) rows(assets []string, first, end int) covariance.Data {
	data := covariance.Data{Assets: assets, Returns: make([][]float64, len(assets))}
	for i, name := range assets {
		data.Returns[i] = p.Returns[p.places[name]][first:end]
	}
	return data
}

// extend returns the return over some days and one more. The conversions forbid fused arithmetic.
func (p *panel) extend(total, r float64) float64 {
	if p.ReturnType == valueatrisk.Simple {
		return total + r + float64(total*r)/p.whole
	}
	return total + r
}

// span is the rows from first up to end.
type span struct{ first, end int }

// stressSpan returns the rows of a given stress period, which must be 12 months inside the data.
func (p *panel) stressSpan(period Period) (span, error) {
	from, err := ParseDate("stress_period.from", period.From)
	if err != nil {
		return span{}, err
	}
	if daysBetween(from, p.times[0]) > slack {
		return span{}, fault.Errorf(fault.TooFewObservations, "stress_period.from",
			"the period begins on %s, and the data only on %s", period.From, p.Dates[0])
	}
	first, _ := slices.BinarySearch(p.Dates, period.From)
	if period.To == "" {
		if first+Year > len(p.Dates) {
			return span{}, fault.Errorf(LookAhead, "stress_period.from",
				"the %d trading days from %s reach past %s", Year, period.From, p.asOf)
		}
		return span{first, first + Year}, nil
	}
	to, err := ParseDate("stress_period.to", period.To)
	if err != nil {
		return span{}, err
	}
	if period.To > p.asOf {
		return span{}, fault.Errorf(LookAhead, "stress_period.to",
			"the period ends on %s, after the as-of date %s", period.To, p.asOf)
	}
	end, found := slices.BinarySearch(p.Dates, period.To)
	if found {
		end++
	}
	const fewest = 200 // trading days in 12 months, where markets' holidays differ
	if days := end - first; days < fewest || days < Year && daysBetween(from, to) < 365-slack {
		return span{}, fault.Errorf(fault.TooFewObservations, "stress_period",
			"%s to %s has %d trading days in the data, and a stress period is 12 months, with %d or more",
			period.From, period.To, max(days, 0), fewest)
	}
	return span{first, end}, nil
}
