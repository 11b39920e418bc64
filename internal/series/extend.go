package series

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Continue cleans data that is to follow s, and returns the new part alone.
func (s *Series) Continue(data contract.Data) (*Series, error) {
	t, err := s.readSequel(data)
	if err != nil {
		return nil, err
	}
	added := newSeries(t, Outline{Units: s.Summary.Units, ReturnType: s.Summary.ReturnType})
	if err := added.read(t, nil, data.Missing); err != nil {
		return nil, err
	}
	if err := s.checkDatesFollow(t); err != nil {
		return nil, err
	}
	if err := added.takeReturns(t, data, s.Regressors); err != nil {
		return nil, err
	}
	if len(added.Returns) == 0 {
		return nil, fault.Errorf(fault.TooFewObservations, t.path, "holds no new observation")
	}
	if !slices.Equal(added.regressorNames(), s.Summary.Regressors) {
		return nil, fault.Errorf(fault.InvalidValue, "data.regressors", "must be the model's own, which are %q", s.Summary.Regressors)
	}
	added.Dates, added.Calendar = t.usedDates(), s.Calendar
	if t.holds == contract.HoldsReturns && s.Summary.LastPrice != nil {
		added.Summary.LastPrice = added.priceAfter(*s.Summary.LastPrice)
	}
	return added, added.warnOfJoin(s)
}

// readSequel finds the one series in data, and checks that it is of the same kind as s.
func (s *Series) readSequel(data contract.Data) (*table, error) {
	tables, err := readTables(data)
	if err = cmp.Or(err, Outline{Series: len(tables)}.OneSeries()); err != nil {
		return nil, err
	}
	t, own := tables[0], s.Summary
	switch {
	case t.name != "" && own.Name != "" && t.name != own.Name:
		return nil, fault.Errorf(fault.InvalidValue, "data.series[0].name", "is %s, but the model is of %s",
			contract.Quote(t.name), contract.Quote(own.Name))
	case data.Units != "" && own.Units == "":
		return nil, fault.Errorf(fault.InvalidValue, "data.units", "cannot be checked, because the model's were not stated; leave it out")
	case data.Units != "" && data.Units != own.Units:
		return nil, fault.Errorf(fault.InvalidValue, "data.units", "is %s, but the model's are %s", data.Units, own.Units)
	case data.ReturnType != "" && data.ReturnType != own.ReturnType:
		return nil, fault.Errorf(fault.InvalidValue, "data.return_type", "is %s, but the model's is %s", data.ReturnType, own.ReturnType)
	case t.holds == contract.HoldsPrices && own.LastPrice == nil:
		return nil, fault.Errorf(fault.InvalidValue, t.path, "the model has no last price to continue from; send returns")
	case t.dates == nil && s.Dates != nil:
		return nil, fault.Errorf(contract.MissingField, t.datesPath, "is required, because the model has dates; its last is %s", own.LastDate)
	case t.dates != nil && s.Dates == nil:
		return nil, fault.Errorf(fault.UnusedOption, t.datesPath, "the model has no dates for these to follow; leave them out")
	}
	if t.holds == contract.HoldsPrices {
		t.priceBefore = own.LastPrice
	}
	return t, nil
}

func (s *Series) checkDatesFollow(t *table) error {
	if len(t.dates) == 0 {
		return nil
	}
	last := &table{dates: []string{s.Summary.LastDate}}
	times, err := last.parseDates()
	switch {
	case err != nil:
		return err
	case layoutOf(t.dates[0]) != layoutOf(s.Summary.LastDate):
		return fault.Errorf(InvalidDates, t.dateField(0), "is %s but the model's last is %s; write them in one form", t.dates[0], s.Summary.LastDate)
	case t.newestFirst: // Among a few rows, that is as likely a slip as a convention.
		return fault.Errorf(InvalidDates, t.dateField(1), "is out of order: %s follows %s; sort the rows oldest first", t.dates[1], t.dates[0])
	case !t.times[0].After(times[0]):
		return fault.Errorf(DatesOverlap, t.dateField(0), "is %s, but the model already runs to %s; send only later rows",
			t.dates[0], s.Summary.LastDate)
	}
	return nil
}

// warnOfJoin looks for signs that s does not continue the series before it.
func (s *Series) warnOfJoin(before *Series) (err error) {
	if s.Dates != nil {
		joined := &table{holds: s.Summary.Holds, dates: slices.Concat([]string{before.Summary.LastDate}, s.Dates), rows: positions(len(s.Dates) + 1)}
		if joined.times, err = joined.parseDates(); err != nil {
			return err
		}
		s.warnOfDateGap(joined)
	} else if s.Summary.Holds == contract.HoldsPrices && len(s.Returns) > 1 && s.Returns[0] == 0 {
		s.warnf(RepeatsLastPrice, "the first new price equals the model's last, and gave a return of 0. "+
			"New prices continue from the last by themselves, so if this was the same row, delete this version and leave the row out")
	}
	// A mistake in the units is a factor of 100; a market seldom moves its level of risk by a fifth of that.
	const leastReturns, factor = 3, 20
	ratio := rootMeanSquare(s.Returns) / rootMeanSquare(recent(before.Returns))
	if len(s.Returns) >= leastReturns && ratio > 0 && (ratio < 1.0/factor || ratio > factor) {
		s.warnf(ImplausibleUnits, "%d added returns were %.3g times the size of those before them. Check that they have the model's units",
			len(s.Returns), ratio)
	}
	return nil
}

func rootMeanSquare(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }

// Join returns s followed by what Continue gave. Of two warnings with one code it keeps the later.
func (s *Series) Join(added *Series) (*Series, error) {
	whole := &Series{
		Data:  volatility.Data{Returns: slices.Concat(s.Returns, added.Returns)},
		Dates: slices.Concat(s.Dates, added.Dates), Summary: s.Summary, origin: added.origin,
	}
	for k, column := range s.Regressors {
		column.Values = slices.Concat(column.Values, added.Regressors[k].Values)
		whole.Regressors = append(whole.Regressors, column)
	}
	whole.Summary.LastPrice = added.Summary.LastPrice
	whole.Summary.Dropped += added.Summary.Dropped
	whole.Summary.Filled += added.Summary.Filled
	whole.Warnings = append(slices.DeleteFunc(slices.Clone(s.Warnings), func(old fault.Warning) bool {
		return slices.ContainsFunc(added.Warnings, func(w fault.Warning) bool { return w.Code == old.Code })
	}), added.Warnings...)
	if whole.Dates != nil {
		times, err := (&table{dates: recent(whole.Dates)}).parseDates()
		if err != nil {
			return nil, err
		}
		whole.Calendar = inferCalendar(times)
	}
	whole.seal()
	return whole, nil
}

// Last returns the series with at most its last n returns.
func (s *Series) Last(n int) *Series {
	first := len(s.Returns) - n
	if first <= 0 {
		return s
	}
	cut := *s
	cut.Returns, cut.Regressors = s.Returns[first:], slices.Clone(s.Regressors)
	for k := range cut.Regressors {
		cut.Regressors[k].Values = cut.Regressors[k].Values[first:]
	}
	if s.Dates != nil {
		cut.Dates = s.Dates[first:]
	}
	cut.seal()
	return &cut
}
