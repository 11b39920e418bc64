package returns

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/faults"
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
	tables, err := p.readSequels(data)
	if err != nil {
		return nil, err
	}
	first := p.Series[0]
	added := new(Panel)
	if err := added.read(tables, Outline{
		Units:      first.Summary.Units,
		ReturnType: first.Summary.ReturnType,
	}, data.Missing); err != nil {
		return nil, err
	}
	session := first.Calendar.Session.continued(tables[0], first.regressorNames())
	for _, t := range tables {
		if err := first.checkDatesFollow(t, session); err != nil {
			return nil, err
		}
	}
	if err := added.align(tables); err != nil {
		return nil, err
	}
	if err := added.takeReturns(tables, data, first.Regressors); err != nil {
		return nil, err
	}
	when := first.Calendar
	if session != nil && added.Rows() > 0 {
		begin, _ := session.walls(tables[0])
		bars, err := added.gather(tables, session)
		if err != nil {
			return nil, err
		}
		if !session.Daily {
			added.Series[0].warnOfNewBars(session, session.Place(begin), bars)
		}
		when.Session = session
	}
	if added.Rows() == 0 {
		return nil, fault.Errorf(fault.TooFewObservations, tables[0].path, "holds no new observation")
	}
	if day := added.Series[0].Date(0); session != nil && session.Daily && day <= first.Summary.LastDate {
		return nil, fault.Errorf(DatesOverlap, tables[0].dateField(0),
			"belongs to the session of %s, which the model already counts as a whole day; "+
				"delete that version and send the day at once", day)
	}
	if !slices.Equal(added.Series[0].regressorNames(), first.regressorNames()) {
		return nil, fault.Errorf(fault.InvalidValue, "data.regressors",
			"must be the model's own, which are %q", first.regressorNames())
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

// readSequels finds in data the sequel of each series.
func (p *Panel) readSequels(data Data) ([]*table, error) {
	given, err := readTables(data)
	if err != nil {
		return nil, err
	}
	tables := given
	if len(p.Series) == 1 {
		err = Outline{Series: len(given)}.OneSeries()
	} else {
		tables, err = p.matchByName(given)
	}
	for i := 0; err == nil && i < len(tables); i++ {
		err = p.Series[i].checkSequel(tables[i], data)
	}
	return tables, err
}

func (p *Panel) matchByName(given []*table) ([]*table, error) {
	names := p.Names()
	if given[0].name == "" {
		return nil, fault.Errorf(faults.MissingField, "data.series",
			"is required, with new rows for each of %s", faults.List(names))
	}
	tables := make([]*table, len(names))
	for k, t := range given {
		i := slices.Index(names, t.name)
		if i < 0 {
			return nil, faults.UnknownAsset(faults.SeriesPath(k).Member("name"), t.name, names)
		}
		tables[i] = t
	}
	if i := slices.Index(tables, nil); i >= 0 {
		return nil, fault.Errorf(faults.MissingField, "data.series",
			"lacks %s; every asset of the model needs new rows", faults.Quote(names[i]))
	}
	return tables, nil
}

// checkSequel checks that t is of the same kind as s, and gives it the price to continue from.
func (s *Series) checkSequel(t *table, data Data) error {
	own := s.Summary
	switch {
	case t.name != "" && own.Name != "" && t.name != own.Name:
		return fault.Errorf(fault.InvalidValue, "data.series[0].name", "is %s, but the model is of %s",
			faults.Quote(t.name), faults.Quote(own.Name))
	case data.Units != "" && own.Units == "":
		return fault.Errorf(fault.InvalidValue, "data.units",
			"cannot be checked, because the model's were not stated; leave it out")
	case data.Units != "" && data.Units != own.Units:
		return fault.Errorf(fault.InvalidValue, "data.units", "is %s, but the model's are %s", data.Units, own.Units)
	case data.ReturnType != "" && data.ReturnType != own.ReturnType:
		return fault.Errorf(fault.InvalidValue, "data.return_type", "is %s, but the model's is %s",
			data.ReturnType, own.ReturnType)
	case t.holds == market.Prices && own.LastPrice == nil:
		return fault.Errorf(fault.InvalidValue, t.path, "the model has no last price to continue from; send returns")
	case t.dates == nil && s.Dates != nil:
		return fault.Errorf(faults.MissingField, t.datesPath,
			"is required, because the model has dates; its last is %s", own.LastDate)
	case t.dates != nil && s.Dates == nil:
		return fault.Errorf(fault.UnusedOption, t.datesPath,
			"the model has no dates for these to follow; leave them out")
	}
	if t.holds == market.Prices {
		t.priceBefore = own.LastPrice
	}
	return nil
}

// checkDatesFollow also tells t when its first return begins. The session may be nil.
func (s *Series) checkDatesFollow(t *table, session *Session) error {
	if len(t.dates) == 0 {
		return nil
	}
	last := s.Summary.LastDate
	if session != nil {
		last = session.Last
	}
	times, err := (&table{dates: []string{last}}).parseDates()
	switch {
	case err != nil:
		return err
	case calendar.LayoutOf(t.dates[0]) != calendar.LayoutOf(last):
		return fault.Errorf(InvalidDates, t.dateField(0), "is %s but the model's last is %s; write them in one form",
			t.dates[0], last)
	case t.newestFirst: // Among a few rows, that is as likely a slip as a convention.
		return fault.Errorf(InvalidDates, t.dateField(1), "is out of order: %s follows %s; sort the rows oldest first",
			t.dates[1], t.dates[0])
	case !t.times[0].After(times[0]):
		return fault.Errorf(DatesOverlap, t.dateField(0),
			"is %s, but the model already runs to %s; send only later rows", t.dates[0], last)
	}
	t.timeBefore = times[0]
	return nil
}

// warnOfJoin looks for signs that s does not continue the series before it.
func (s *Series) warnOfJoin(before *Series) (err error) {
	if s.Dates != nil {
		joined := &table{
			holds: s.Summary.Holds,
			dates: slices.Concat([]string{before.Summary.LastDate}, s.Dates),
			rows:  positions(len(s.Dates) + 1),
		}
		if joined.times, err = joined.parseDates(); err != nil {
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
