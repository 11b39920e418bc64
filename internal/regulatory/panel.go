package regulatory

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// panel is the data of a request, checked and cut to the rows up to the as-of date.
type panel struct {
	Data
	asOf string
	// times are the Dates, parsed.
	times    []time.Time
	columnOf map[string]int
	// unusable says, by asset, why one cannot be modelled. Each reason follows the asset's name in a sentence.
	unusable map[string]string
	// warnings are those on the whole batch.
	warnings warningList
}

// ParseDate reads a date, and lays a refusal on the field.
func ParseDate(field, text string) (time.Time, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return t, fault.Errorf(fault.InvalidValue, field, "%.40q is not a date of the form YYYY-MM-DD", text)
	}
	return t, nil
}

// newPanel checks the data. asOf may be empty, for their last date.
func newPanel(data Data, asOf string, settings Settings) (*panel, error) {
	p := &panel{Data: data, asOf: asOf, unusable: map[string]string{}}
	for _, read := range []func() error{p.readUnits, p.readAssets, p.readDates} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	if err := p.cut(settings); err != nil {
		return nil, err
	}
	if err := p.checkSpacing(settings.Window); err != nil {
		return nil, err
	}
	const largest = 1e20
	for i, name := range p.Assets {
		gap := slices.IndexFunc(p.Returns[i], func(r float64) bool { return !(math.Abs(r) <= largest) })
		if gap >= 0 {
			p.unusable[name] = "has no usable return on " + p.Dates[gap]
		} else if isConstant(p.Returns[i]) {
			p.unusable[name] = "has the same return on every day"
		}
	}
	return p, nil
}

func isConstant(returns []float64) bool {
	return !slices.ContainsFunc(returns, func(r float64) bool { return r != returns[0] })
}

// readUnits fills in the return type, and refuses one that does not go with the units.
func (p *panel) readUnits() error {
	var allowed []market.ReturnType // The first is the default.
	switch p.Units {
	case market.Percent, market.Fraction:
		allowed = []market.ReturnType{market.Log, market.Simple}
	case market.Absolute:
		allowed = []market.ReturnType{market.Difference}
	default:
		return fault.Errorf(valueatrisk.UnitsUnknown, "data.units",
			`amounts of money need the units of the returns: "percent", "fraction" or "absolute"`)
	}
	p.ReturnType = cmp.Or(p.ReturnType, allowed[0])
	if !slices.Contains(allowed, p.ReturnType) {
		return fault.Errorf(fault.InvalidValue, "data.return_type",
			"%.40q does not go with %s units", p.ReturnType, p.Units)
	}
	return nil
}

// readAssets checks the names and lengths of the series, and notes the column of each.
func (p *panel) readAssets() error {
	n := len(p.Assets)
	switch {
	case n == 0 || n != len(p.Returns):
		return fault.Errorf(fault.InvalidValue, "data.series", "there are %d names and %d series", n, len(p.Returns))
	case len(p.Dates) == 0:
		return fault.Errorf(fault.InvalidValue, "data.dates", "a batch needs the date of each return")
	case n > covariance.MaxAssets || n*len(p.Dates) > covariance.MaxValues:
		return fault.Errorf(fault.LimitExceeded, "data.series",
			"%d assets × %d days are above the limits of %d assets and %d values",
			n, len(p.Dates), covariance.MaxAssets, covariance.MaxValues)
	}
	p.columnOf = make(map[string]int, n)
	for i, name := range p.Assets {
		if p.hasAsset(name) || name == "" || !isName(name) {
			return fault.ErrorAt(fault.InvalidValue, faults.SeriesPath(i).Member("name"),
				"%.100q is empty, too long, not text or listed twice", name)
		}
		if len(p.Returns[i]) != len(p.Dates) {
			return fault.ErrorAt(fault.InvalidValue, faults.SeriesPath(i), "%.100s has %d returns for %d dates",
				name, len(p.Returns[i]), len(p.Dates))
		}
		p.columnOf[name] = i
	}
	return nil
}

// readDates parses the dates, which must rise.
func (p *panel) readDates() error {
	p.times = make([]time.Time, len(p.Dates))
	for i, date := range p.Dates {
		t, err := ParseDate("", date)
		if err == nil && i > 0 && date <= p.Dates[i-1] {
			err = fault.Errorf(fault.InvalidValue, "", "%s does not follow %s", date, p.Dates[i-1])
		}
		if err != nil {
			return faults.Nest(err, fault.PathOf("data.dates").Entry(i))
		}
		p.times[i] = t
	}
	return nil
}

// cut drops the rows after the as-of date. They do not even serve to tell a holiday from stale data.
func (p *panel) cut(settings Settings) error {
	p.asOf = cmp.Or(p.asOf, p.Dates[len(p.Dates)-1])
	asOf, err := ParseDate("as_of", p.asOf)
	if err != nil {
		return err
	}
	rows := countUpTo(p.Dates, p.asOf)
	if rows < settings.Window {
		return fault.Errorf(fault.TooFewObservations, "as_of",
			"the historical VaR needs %d days of returns up to %s, and there are %d",
			settings.Window, p.asOf, rows)
	}
	last := p.Dates[rows-1]
	switch {
	case last == p.asOf:
	case !weekdayAfter(p.times[rows-1], asOf):
		p.warnings.add(NotATradingDay, "the data have no row for %s, so the figures are those of %s", p.asOf, last)
	case settings.AllowStale:
		p.warnings.add(StaleData, "the data up to %s end on %s, so the figures are those of that day", p.asOf, last)
	default:
		return fault.Errorf(StaleData, "as_of",
			"%s is past the end of the data up to it, %s: add the missing days or, for a holiday, set allow_stale",
			p.asOf, last)
	}
	p.Dates = p.Dates[:rows:rows]
	p.times = p.times[:rows]
	p.Returns = slices.Clone(p.Returns)
	for i, returns := range p.Returns {
		p.Returns[i] = returns[:rows:rows]
	}
	return nil
}

// countUpTo returns how many of some rising values are at most the given one.
func countUpTo[T cmp.Ordered](rising []T, value T) int {
	count, found := slices.BinarySearch(rising, value)
	if found {
		count++
	}
	return count
}

// weekdayAfter reports whether a day from Monday to Friday lies after from, up to and including to.
func weekdayAfter(from, to time.Time) bool {
	for day := from.AddDate(0, 0, 1); !day.After(to); day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			return true
		}
	}
	return false
}

// daysBetween counts calendar days.
func daysBetween(from, to time.Time) int { return int((to.Unix() - from.Unix()) / 86_400) }

// holidaySlack is the calendar days by which weekends and holidays may shorten a span of whole years.
const holidaySlack = 7

// checkSpacing refuses rows that are not trading days, and warns of a window that is under a year or of a long gap.
func (p *panel) checkSpacing(window int) error {
	const widestYear, narrowestYear = 730, 335 // calendar days in 250 rows
	spanOfLast := func(rows int) int { return daysBetween(p.times[len(p.times)-rows], p.times[p.today()]) }
	if spanOfLast(Year) > widestYear {
		return fault.Errorf(NotDaily, "data.dates",
			"the last %d rows span %d calendar days, and the rules need daily returns", Year, spanOfLast(Year))
	}
	if spanOfLast(window) < narrowestYear {
		p.warnings.add(ShortHistory, "the %d rows of the historical VaR span only %d calendar days, "+
			"and the rules ask for a year: raise window", window, spanOfLast(window))
	}
	for t := len(p.times) - Year + 1; t < len(p.times); t++ {
		gap := daysBetween(p.times[t-1], p.times[t])
		if gap > 2*holidaySlack {
			p.warnings.add(NotDaily, "%d calendar days lie between %s and %s, and were taken for one trading day",
				gap, p.Dates[t-1], p.Dates[t])
			break
		}
	}
	return nil
}

func (p *panel) hasAsset(name string) bool {
	_, ok := p.columnOf[name]
	return ok
}

// today returns the last row.
func (p *panel) today() int { return len(p.Dates) - 1 }

// rows returns those from first up to end of the named assets.
func (p *panel) rows(assets []string, first, end int) model.Data {
	data := model.Data{Assets: assets, Returns: make([][]float64, len(assets))}
	for i, name := range assets {
		data.Returns[i] = p.Returns[p.columnOf[name]][first:end]
	}
	return data
}

// stressRows returns the rows of a given stress period, which must be 12 months inside the data.
func (p *panel) stressRows(period Period) (rows basel25.StressPeriod, err error) {
	from, err := ParseDate("stress_period.from", period.From)
	if err != nil {
		return rows, err
	}
	if daysBetween(from, p.times[0]) > holidaySlack {
		return rows, fault.Errorf(fault.TooFewObservations, "stress_period.from",
			"the period begins on %s, and the data only on %s", period.From, p.Dates[0])
	}
	first, _ := slices.BinarySearch(p.Dates, period.From)
	if period.To == "" {
		if first+Year > len(p.Dates) {
			return rows, fault.Errorf(LookAhead, "stress_period.from",
				"the %d trading days from %s reach past %s", Year, period.From, p.asOf)
		}
		return basel25.StressPeriod{First: first, End: first + Year}, nil
	}
	to, err := ParseDate("stress_period.to", period.To)
	if err != nil {
		return rows, err
	}
	if period.To > p.asOf {
		return rows, fault.Errorf(LookAhead, "stress_period.to",
			"the period ends on %s, after the as-of date %s", period.To, p.asOf)
	}
	end := countUpTo(p.Dates, period.To)
	const fewest = 200 // trading days in 12 months, where markets' holidays differ
	days := end - first
	if days < fewest || days < Year && daysBetween(from, to) < 365-holidaySlack {
		return rows, fault.Errorf(fault.TooFewObservations, "stress_period",
			"%s to %s has %d trading days in the data, and a stress period is 12 months, with %d or more",
			period.From, period.To, max(days, 0), fewest)
	}
	return basel25.StressPeriod{First: first, End: end}, nil
}
