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
	whole := &Panel{
		Warnings: supersede(p.Warnings, added.Warnings),
		Datasets: slices.Concat(p.Datasets, added.Datasets),
	}
	if excess := len(p.Datasets) - maxEarlierDatasets; excess > 0 && added.Datasets != nil {
		whole.Datasets = slices.Delete(whole.Datasets, 1, 1+excess)
	}
	if before, after := p.Alignment, added.Alignment; before != nil {
		dropped := slices.Concat(before.DroppedDates, after.DroppedDates)
		whole.Alignment = &Alignment{
			Kept:         before.Kept + after.Kept,
			Dropped:      before.Dropped + after.Dropped,
			DroppedDates: dropped[:min(len(dropped), maxListedDates)],
		}
	}
	dates := slices.Concat(p.Series[0].Dates, added.Series[0].Dates)
	when := Calendar{}
	if session := added.Series[0].Calendar.Session; session != nil && !session.Daily {
		when = added.Series[0].Calendar
	} else if dates != nil {
		times, err := (&table{dates: calendar.Recent(dates)}).parseDates()
		if err != nil {
			return nil, err
		}
		when = Calendar{Rhythm: calendar.Infer(times)}
		when.Session = session
	}
	for i, s := range p.Series {
		joined := s.join(added.Series[i])
		joined.Dates, joined.Calendar = dates, when
		joined.seal()
		whole.Series = append(whole.Series, joined)
	}
	return whole, nil
}

func (s *Series) join(added *Series) *Series {
	whole := &Series{
		Data:    volatility.Data{Returns: slices.Concat(s.Returns, added.Returns)},
		Summary: s.Summary, Warnings: supersede(s.Warnings, added.Warnings), origin: added.origin,
	}
	for k, column := range s.Regressors {
		column.Values = slices.Concat(column.Values, added.Regressors[k].Values)
		whole.Regressors = append(whole.Regressors, column)
	}
	whole.Summary.LastPrice, whole.Summary.NextRegressors = added.Summary.LastPrice, added.Summary.NextRegressors
	whole.Summary.Dropped += added.Summary.Dropped
	whole.Summary.Filled += added.Summary.Filled
	return whole
}

func supersede(earlier, later []fault.Warning) []fault.Warning {
	return append(slices.DeleteFunc(slices.Clone(earlier), func(old fault.Warning) bool {
		return old.Code == UnfinishedBar || faults.HasCode(later, old.Code)
	}), later...)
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
