// Package returns turns the data of a request into clean returns, oldest first, and says what it
// did to get there. Positions in its messages count from 0 in the order of the request.
package returns

import (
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

func describe(data Data) ([]*table, Outline, error) {
	tables, err := readTables(data)
	if err != nil {
		return nil, Outline{}, err
	}
	outline := Outline{Series: len(tables), Searched: data.SinceLastBreak}
	for _, t := range tables {
		outline.Names = append(outline.Names, t.name)
		outline.Rows = max(outline.Rows, len(t.values))
		outline.Values, outline.Dates = outline.Values+len(t.values), outline.Dates+len(t.dates)
	}
	for _, column := range data.Regressors {
		outline.Values += len(column.Value)
	}
	err = outline.settleUnits(data, tables)
	return tables, outline, err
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
	tables, outline, err := describe(data)
	if err != nil {
		return nil, err
	}
	p := new(Panel)
	if err := p.read(tables, outline, data.Missing); err != nil {
		return nil, err
	}
	if err := p.align(tables); err != nil {
		return nil, err
	}
	prices := anyHolds(tables, market.Prices)
	for i, t := range tables {
		if t.holds == market.Prices {
			p.Series[i].warnOfDateGap(t)
		} else if prices {
			t.skipFirst() // The prices have no return on the first date.
		}
	}
	if err := p.takeReturns(tables, data, nil); err != nil {
		return nil, err
	}
	if err := p.readIntraday(tables, data, wants); err != nil {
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

// read makes a series of each table, without its returns yet.
func (p *Panel) read(tables []*table, outline Outline, rule Missing) error {
	var previous *table
	for _, t := range tables {
		s := &Series{Summary: Summary{
			Name:       t.name,
			Holds:      t.holds,
			Units:      outline.Units,
			ReturnType: outline.ReturnType,
		}}
		t.rows = positions(len(t.values))
		if err := s.orderByDate(t, previous); err != nil {
			return err
		}
		if err := s.closeGaps(t, rule); err != nil {
			return err
		}
		p.Series = append(p.Series, s)
		previous = t
	}
	return nil
}

// takeReturns sets the returns, dates and regressors. before holds any regressors that these continue.
func (p *Panel) takeReturns(tables []*table, data Data, before []volatility.Regressor) (err error) {
	for i, t := range tables {
		s := p.Series[i]
		s.Returns = t.levels
		if t.holds == market.Prices {
			if s.Returns, err = s.fromPrices(t); err != nil {
				return err
			}
		}
		if i == 0 {
			if err := s.attachRegressors(t, data, before); err != nil {
				return err
			}
			s.Dates = t.usedDates()
		} else {
			s.keepRowsOf(tables[0], t)
			s.Dates = p.Series[0].Dates
		}
		if t.holds == market.Prices && len(t.levels) > 0 {
			s.Summary.LastPrice = new(t.levels[len(t.levels)-1])
		}
		s.origin = origin{path: t.path, holds: t.holds, rows: t.rows}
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
