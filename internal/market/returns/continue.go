package returns

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/pkg/fault"
)

// Continue cleans data that is to follow p, and returns the new part alone, in the order of p.
func (p *Panel) Continue(data Data) (*Panel, error) {
	switch {
	case data.Intraday != nil:
		return nil, fault.Errorf(fault.UnusedOption, intradayField,
			"new rows are read as the model's were; leave it out")
	case data.SinceLastBreak:
		return nil, fault.Errorf(fault.UnusedOption, "data.since_last_break",
			"is for a new fit; to shorten a refit, give window")
	}
	raws, err := p.matchNewRows(data)
	if err != nil {
		return nil, err
	}
	first := p.Series[0]
	added := new(Panel)
	units := Outline{Units: first.Summary.Units, ReturnType: first.Summary.ReturnType}
	if err := added.read(raws, units, data.Missing); err != nil {
		return nil, err
	}
	session := first.Calendar.Session.continued(raws[0], first.regressorNames())
	for _, raw := range raws {
		if err := first.checkDatesFollow(raw, session); err != nil {
			return nil, err
		}
	}
	if err := added.align(raws); err != nil {
		return nil, err
	}
	if err := added.takeReturns(raws, data, first.Regressors); err != nil {
		return nil, err
	}
	when := first.Calendar
	if session != nil && added.Rows() > 0 {
		if err := added.gatherNew(raws, session); err != nil {
			return nil, err
		}
		when.Session = session
	}
	if err := first.checkContinuation(added.Series[0], raws[0], session); err != nil {
		return nil, err
	}
	for i, s := range added.Series {
		before := p.Series[i]
		s.Calendar = when
		if s.Summary.Holds == market.Returns && before.Summary.LastPrice != nil {
			s.Summary.LastPrice = s.priceAfter(*before.Summary.LastPrice)
		}
		if err := s.warnOfJoin(before); err != nil {
			return nil, err
		}
	}
	return added, nil
}

// gatherNew is gather for rows that continue a model, whose timetable they should keep.
func (p *Panel) gatherNew(raws []*rawSeries, session *Session) error {
	begin, _ := session.walls(raws[0])
	bars, err := p.gather(raws, session)
	if err == nil && !session.Daily {
		p.Series[0].warnOfNewBars(session, session.Place(begin), bars)
	}
	return err
}

// checkContinuation refuses clean returns that add nothing to s, repeat its last day or have other regressors.
// The session may be nil.
func (s *Series) checkContinuation(added *Series, raw *rawSeries, session *Session) error {
	switch {
	case len(added.Returns) == 0:
		return fault.ErrorAt(fault.TooFewObservations, raw.valuesPath, "holds no new observation")
	case session != nil && session.Daily && added.Date(0) <= s.Summary.LastDate:
		return fault.ErrorAt(DatesOverlap, raw.datesPath.Entry(0),
			"belongs to the session of %s, which the model already counts as a whole day; "+
				"delete that version and send the day at once", added.Date(0))
	case !slices.Equal(added.regressorNames(), s.regressorNames()):
		return fault.Errorf(fault.InvalidValue, "data.regressors",
			"must be the model's own, which are %q", s.regressorNames())
	}
	return nil
}

// matchNewRows finds in data the new rows of each series.
func (p *Panel) matchNewRows(data Data) ([]*rawSeries, error) {
	given, err := findSeries(data)
	if err != nil {
		return nil, err
	}
	if len(p.Series) == 1 {
		err = Outline{Series: len(given)}.OneSeries()
	} else {
		given, err = p.matchByName(given)
	}
	if err != nil {
		return nil, err
	}
	for i, raw := range given {
		if err := p.Series[i].checkSameKind(raw, data); err != nil {
			return nil, err
		}
	}
	return given, nil
}

// matchByName orders new series as those of the panel, which they must be exactly.
func (p *Panel) matchByName(given []*rawSeries) ([]*rawSeries, error) {
	names := p.Names()
	if given[0].name == "" {
		return nil, fault.Errorf(faults.MissingField, "data.series",
			"is required, with new rows for each of %s", faults.List(names))
	}
	raws := make([]*rawSeries, len(names))
	for k, raw := range given {
		i := slices.Index(names, raw.name)
		if i < 0 {
			return nil, faults.UnknownAsset(seriesPath.Entry(k).Member("name"), raw.name, names)
		}
		raws[i] = raw
	}
	if i := slices.Index(raws, nil); i >= 0 {
		return nil, fault.Errorf(faults.MissingField, "data.series",
			"lacks %s; every asset of the model needs new rows", faults.Quote(names[i]))
	}
	return raws, nil
}

// checkSameKind checks that raw is of the same kind as s, and gives it the price to continue from.
func (s *Series) checkSameKind(raw *rawSeries, data Data) error {
	own := s.Summary
	switch {
	case raw.name != "" && own.Name != "" && raw.name != own.Name:
		return fault.Errorf(fault.InvalidValue, "data.series[0].name", "is %s, but the model is of %s",
			faults.Quote(raw.name), faults.Quote(own.Name))
	case data.Units != "" && own.Units == "":
		return fault.Errorf(fault.InvalidValue, "data.units",
			"cannot be checked, because the model's were not stated; leave it out")
	case data.Units != "" && data.Units != own.Units:
		return fault.Errorf(fault.InvalidValue, "data.units", "is %s, but the model's are %s", data.Units, own.Units)
	case data.ReturnType != "" && data.ReturnType != own.ReturnType:
		return fault.Errorf(fault.InvalidValue, "data.return_type", "is %s, but the model's is %s",
			data.ReturnType, own.ReturnType)
	case raw.holds == market.Prices && own.LastPrice == nil:
		return fault.ErrorAt(fault.InvalidValue, raw.valuesPath,
			"the model has no last price to continue from; send returns")
	case raw.dates == nil && s.Dates != nil:
		return fault.ErrorAt(faults.MissingField, raw.datesPath,
			"is required, because the model has dates; its last is %s", own.LastDate)
	case raw.dates != nil && s.Dates == nil:
		return fault.ErrorAt(fault.UnusedOption, raw.datesPath,
			"the model has no dates for these to follow; leave them out")
	}
	if raw.holds == market.Prices {
		raw.priceBefore = own.LastPrice
	}
	return nil
}

// checkDatesFollow refuses new rows that do not follow the last. It also tells raw when its first return begins.
// The session may be nil.
func (s *Series) checkDatesFollow(raw *rawSeries, session *Session) error {
	if len(raw.dates) == 0 {
		return nil
	}
	last := s.Summary.LastDate
	if session != nil {
		last = session.Last
	}
	times, err := parseDates([]string{last}, nil)
	switch {
	case err != nil:
		return err
	case calendar.LayoutOf(raw.dates[0]) != calendar.LayoutOf(last):
		return fault.ErrorAt(InvalidDates, raw.datesPath.Entry(0),
			"is %s but the model's last is %s; write them in one form",
			raw.dates[0], last)
	case raw.newestFirst: // Among a few rows, that is as likely a slip as a convention.
		return fault.ErrorAt(InvalidDates, raw.datesPath.Entry(1),
			"is out of order: %s follows %s; sort the rows oldest first",
			raw.dates[1], raw.dates[0])
	case !raw.times[0].After(times[0]):
		return fault.ErrorAt(DatesOverlap, raw.datesPath.Entry(0),
			"is %s, but the model already runs to %s; send only later rows", raw.dates[0], last)
	}
	raw.timeBefore = times[0]
	return nil
}

// warnOfJoin looks for signs that s does not continue the series before it.
func (s *Series) warnOfJoin(before *Series) (err error) {
	if s.Dates != nil {
		joined := &rawSeries{
			holds: s.Summary.Holds,
			dates: slices.Concat([]string{before.Summary.LastDate}, s.Dates),
			rows:  lists.Range(len(s.Dates) + 1),
		}
		if joined.times, err = parseDates(joined.dates, nil); err != nil {
			return err
		}
		s.warnOfDateGap(joined)
	} else if s.Summary.Holds == market.Prices && len(s.Returns) > 1 && s.Returns[0] == 0 {
		s.warnf(RepeatsLastPrice, "the first new price equals the model's last, and gave a return of 0. "+
			"New prices continue from the last by themselves, so if this was the same row, "+
			"delete this version and leave the row out")
	}
	// A mistake in the units is a factor of 100; a market seldom moves its level of risk by a fifth of that.
	const leastReturns, factor = 3, 20
	ratio := rootMeanSquare(s.Returns) / rootMeanSquare(calendar.Recent(before.Returns))
	if len(s.Returns) >= leastReturns && ratio > 0 && (ratio < 1.0/factor || ratio > factor) {
		s.warnf(ImplausibleUnits,
			"%d added returns were %.3g times the size of those before them. Check that they have the model's units",
			len(s.Returns), ratio)
	}
	return nil
}

func rootMeanSquare(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }
