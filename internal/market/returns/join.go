package returns

import (
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxEarlierDatasets keeps the list of a model that is rolled forward daily from growing for ever.
const maxEarlierDatasets = 20

// Join returns p followed by what Continue gave. Of two warnings with one code it keeps the later.
func (p *Panel) Join(added *Panel) (*Panel, error) {
	joined := &Panel{
		Warnings: supersede(p.Warnings, added.Warnings),
		Datasets: slices.Concat(p.Datasets, added.Datasets),
	}
	excess := len(p.Datasets) - maxEarlierDatasets
	if excess > 0 && added.Datasets != nil {
		joined.Datasets = slices.Delete(joined.Datasets, 1, 1+excess) // That of the first fit stays.
	}
	if before := p.Alignment; before != nil {
		after := added.Alignment
		dropped := slices.Concat(before.DroppedDates, after.DroppedDates)
		joined.Alignment = &Alignment{
			Kept:         before.Kept + after.Kept,
			Dropped:      before.Dropped + after.Dropped,
			DroppedDates: dropped[:min(len(dropped), maxListedDates)],
		}
	}
	dates := slices.Concat(p.Series[0].Dates, added.Series[0].Dates)
	// Bars keep the model's timetable. Days and longer periods have their rhythm inferred again.
	when := added.Series[0].Calendar
	if dates == nil {
		when = Calendar{}
	} else if when.Session == nil || when.Session.Daily {
		times, err := parseDates(calendar.Recent(dates), nil)
		if err != nil {
			return nil, err
		}
		when.Rhythm = calendar.Infer(times)
	}
	for i, s := range p.Series {
		one := s.join(added.Series[i])
		one.Dates, one.Calendar = dates, when
		one.seal()
		joined.Series = append(joined.Series, one)
	}
	return joined, nil
}

// join returns s followed by added, but for the dates and the calendar.
func (s *Series) join(added *Series) *Series {
	joined := &Series{
		Data:     volatility.Data{Returns: slices.Concat(s.Returns, added.Returns)},
		Summary:  s.Summary,
		Warnings: supersede(s.Warnings, added.Warnings),
		origin:   added.origin,
	}
	for k, column := range s.Regressors {
		column.Values = slices.Concat(column.Values, added.Regressors[k].Values)
		joined.Regressors = append(joined.Regressors, column)
	}
	joined.Summary.LastPrice = added.Summary.LastPrice
	joined.Summary.NextRegressors = added.Summary.NextRegressors
	joined.Summary.Dropped += added.Summary.Dropped
	joined.Summary.Filled += added.Summary.Filled
	return joined
}

// supersede returns the later warnings, and the earlier ones that they do not outdate.
func supersede(earlier, later []fault.Warning) []fault.Warning {
	outdated := func(old fault.Warning) bool { return old.Code == UnfinishedBar || faults.HasCode(later, old.Code) }
	return append(slices.DeleteFunc(slices.Clone(earlier), outdated), later...)
}

// Last returns the panel with at most its last n returns.
func (p *Panel) Last(n int) *Panel {
	first := p.Rows() - n
	if first <= 0 {
		return p
	}
	short := &Panel{Alignment: p.Alignment, Warnings: p.Warnings, Datasets: p.Datasets}
	for _, s := range p.Series {
		cut := *s
		cut.Returns = s.Returns[first:]
		cut.Regressors = slices.Clone(s.Regressors)
		for k := range cut.Regressors {
			cut.Regressors[k].Values = cut.Regressors[k].Values[first:]
		}
		if s.Days != nil {
			cut.Days = s.Days[first:]
		}
		if s.Dates != nil {
			cut.Dates = s.Dates[first:]
		}
		cut.seal()
		short.Series = append(short.Series, &cut)
	}
	return short
}
