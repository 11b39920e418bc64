// Package returns turns the data of a request into clean returns, oldest first, and says what it
// did to get there. Positions in its messages count from 0 in the order of the request.
//
// It may import the rest of market, the models of pkg and what those import.
package returns

import (
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Codes of errors.
const (
	MissingValue     fault.Code = "missing_value"
	NonPositivePrice fault.Code = "non_positive_price"
	InvalidDates     fault.Code = "invalid_dates"
	DatesOverlap     fault.Code = "dates_overlap"
)

// Codes of warnings.
const (
	DatesReversed    fault.Code = "dates_reversed"
	DatesDropped     fault.Code = "dates_dropped"
	DateGap          fault.Code = "date_gap"
	MissingDropped   fault.Code = "missing_dropped"
	MissingFilled    fault.Code = "missing_filled"
	ImplausibleUnits fault.Code = "implausible_units"
	RepeatsLastPrice fault.Code = "repeats_last_price"
)

// Series is data that is ready to fit. Its lists may be shared, and must not be changed.
type Series struct {
	// Data has its regressors in the order of their names.
	volatility.Data
	// Dates has one entry a return, or is nil.
	Dates    []string
	Summary  Summary
	Calendar Calendar
	Warnings []fault.Warning
	// Days has one entry a return where timestamps have just been gathered into days.
	Days []Day

	origin origin
}

// Outline is what can be known of data without reading its values.
type Outline struct {
	// Units are empty if they cannot be known.
	Units      market.Units
	ReturnType market.ReturnType
	// Names has one entry a series, which is empty for data without data.series.
	Names []string
	// Series counts the series, and Rows the values of the longest.
	Series, Rows int
	// Values and Dates count all there are, those of regressors included.
	Values, Dates int
	// Searched says that its breaks are to be found.
	Searched bool
}

// Describe checks what can be checked without reading the values.
func Describe(data Data) (Outline, error) {
	_, outline, err := describe(data)
	return outline, err
}

// describe is Describe, with the series that it found.
func describe(data Data) ([]*rawSeries, Outline, error) {
	raws, err := findSeries(data)
	if err != nil {
		return nil, Outline{}, err
	}
	outline := Outline{Series: len(raws), Searched: data.SinceLastBreak}
	for _, raw := range raws {
		outline.Names = append(outline.Names, raw.name)
		outline.Rows = max(outline.Rows, len(raw.values))
		outline.Values, outline.Dates = outline.Values+len(raw.values), outline.Dates+len(raw.dates)
	}
	for _, column := range data.Regressors {
		outline.Values += len(column.Value)
	}
	err = outline.settleUnits(data, raws)
	return raws, outline, err
}

// OneSeries refuses data that has several.
func (o Outline) OneSeries() error {
	if o.Series > 1 {
		return fault.Errorf(fault.InvalidValue, "data.series", "has %d series, and this call takes one", o.Series)
	}
	return nil
}

// Prepare cleans data that has one series, and leaves it unchanged. It refuses bad data with a *fault.Error.
func Prepare(data Data) (*Series, error) {
	if err := (Outline{Series: len(data.Series)}).OneSeries(); err != nil {
		return nil, err
	}
	panel, err := PreparePanel(data, Wants{})
	if err != nil {
		return nil, err
	}
	return panel.Series[0], nil
}

// PreparePanel is Prepare for any number of series. It aligns them first and takes returns second.
func PreparePanel(data Data, wants Wants) (*Panel, error) {
	raws, outline, err := describe(data)
	if err != nil {
		return nil, err
	}
	return prepare(raws, outline, data, wants)
}

// prepare cleans some of the series that describe found.
func prepare(raws []*rawSeries, outline Outline, data Data, wants Wants) (*Panel, error) {
	p := new(Panel)
	if err := p.read(raws, outline, data.Missing); err != nil {
		return nil, err
	}
	if err := p.align(raws); err != nil {
		return nil, err
	}
	prices := anyHolds(raws, market.Prices)
	for i, raw := range raws {
		if raw.holds == market.Prices {
			p.Series[i].warnOfDateGap(raw)
		} else if prices {
			raw.skipFirst() // The prices have no return on the first date.
		}
	}
	if err := p.takeReturns(raws, data, nil); err != nil {
		return nil, err
	}
	if err := p.readIntraday(raws, data, wants); err != nil {
		return nil, err
	}
	for _, s := range p.Series {
		if s.Summary.Holds == market.Returns {
			s.warnOfUnits()
		}
		s.seal()
	}
	return p, nil
}

// summaryOf returns what is known of a series before its values are read.
func (o Outline) summaryOf(raw *rawSeries) Summary {
	return Summary{Name: raw.name, Holds: raw.holds, Units: o.Units, ReturnType: o.ReturnType}
}

// read makes a series of each raw one, without its returns yet.
func (p *Panel) read(raws []*rawSeries, outline Outline, rule Missing) error {
	var previous *rawSeries
	for _, raw := range raws {
		s := &Series{Summary: outline.summaryOf(raw)}
		raw.rows = lists.Range(len(raw.values))
		if err := s.orderByDate(raw, previous); err != nil {
			return err
		}
		p.Series = append(p.Series, s)
		previous = raw
	}
	var idle map[moment]bool
	if rule == FillMissing {
		idle = idleMoments(raws)
	}
	for i, raw := range raws {
		if err := p.Series[i].closeGaps(raw, rule, idle); err != nil {
			return err
		}
	}
	return nil
}

// takeReturns sets the returns, dates and regressors. before holds any regressors that these continue.
func (p *Panel) takeReturns(raws []*rawSeries, data Data, before []volatility.Regressor) (err error) {
	for i, raw := range raws {
		s := p.Series[i]
		s.Returns = raw.levels
		if raw.holds == market.Prices {
			if s.Returns, err = s.fromPrices(raw); err != nil {
				return err
			}
		}
		if i == 0 {
			if err := s.attachRegressors(raw, data, before); err != nil {
				return err
			}
			s.Dates = raw.usedDates()
		} else {
			s.keepRowsOf(raws[0], raw)
			s.Dates = p.Series[0].Dates
		}
		if raw.holds == market.Prices && len(raw.levels) > 0 {
			s.Summary.LastPrice = new(raw.levels[len(raw.levels)-1])
		}
		s.origin = origin{path: raw.valuesPath, holds: raw.holds, rows: raw.rows}
	}
	return nil
}

// Date returns that of return t, or "" without dates.
func (s *Series) Date(t int) string {
	if s.Dates == nil {
		return ""
	}
	return s.Dates[t]
}

func (s *Series) warnf(code fault.Code, format string, args ...any) {
	s.Warnings = append(s.Warnings, fault.Warnf(code, format, args...))
}
