package returns

import (
	"slices"
	"time"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/pkg/covariance"
)

// PrepareWithout is PreparePanel for data of which some series are set aside, though not all. Those are not read,
// so they can neither be refused nor cost the others a row. Each keeps its place in the panel, with returns of 0.
func PrepareWithout(data Data, setAside []bool) (*Panel, error) {
	raws, outline, err := describe(data)
	if err != nil {
		return nil, err
	}
	var kept []*rawSeries
	for i, raw := range raws {
		if !setAside[i] {
			kept = append(kept, raw)
		}
	}
	p, err := prepare(kept, outline, data, Wants{})
	if err != nil {
		return nil, err
	}
	for i, raw := range raws {
		if setAside[i] {
			blank := &Series{Dates: p.Series[0].Dates, Summary: outline.summaryOf(raw)}
			blank.Returns = make([]float64, p.Rows())
			p.Series = slices.Insert(p.Series, i, blank)
		}
	}
	return p, nil
}

// OfClean returns the panel of daily returns that have been prepared before: aligned, without gaps and oldest
// first, on valid dates. It is the panel that PreparePanel would give, but shares their memory and checks nothing.
func OfClean(data covariance.Data, dates []string, units market.Units, returnType market.ReturnType) *Panel {
	var times []time.Time
	for _, date := range calendar.Recent(dates) {
		t, _ := calendar.Parse(date)
		times = append(times, t)
	}
	when := Calendar{Rhythm: calendar.Infer(times)}
	p := new(Panel)
	for i, name := range data.Assets {
		summary := Summary{Name: name, Holds: market.Returns, Units: units, ReturnType: returnType}
		s := &Series{Dates: dates, Summary: summary, Calendar: when}
		s.Returns = data.Returns[i]
		s.warnOfUnits()
		s.seal()
		p.Series = append(p.Series, s)
	}
	if len(p.Series) > 1 {
		p.Alignment = &Alignment{Kept: len(dates)}
	}
	return p
}
