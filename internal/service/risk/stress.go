package risk

import (
	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/names"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// ReplayShortened is the code of the warning that a period to replay reaches outside the data.
const ReplayShortened fault.Code = "replay_shortened"

func stressPath(i int) fault.Path { return fault.PathOf("stress").Entry(i) }

// readStresses checks those of a request. It leaves the rows of a dated replay to locateReplays, which has the data.
func readStresses(given []contract.Stress) (stresses []valueatrisk.Stress, err error) {
	for i, stated := range given {
		if len(stated.Name) > request.MaxNameBytes {
			return nil, fault.ErrorAt(fault.LimitExceeded, stressPath(i).Member("name"),
				"is %d bytes long; the limit is %d", len(stated.Name), request.MaxNameBytes)
		}
		if err := names.CheckText(stressPath(i).Member("name"), stated.Name); err != nil {
			return nil, err
		}
		if p := stated.Replay; p != nil {
			byDate := p.From != "" && p.To != "" && p.FirstIndex == nil && p.LastIndex == nil
			byIndex := p.From == "" && p.To == "" && p.FirstIndex != nil && p.LastIndex != nil
			if !byDate && !byIndex {
				return nil, fault.ErrorAt(fault.InvalidValue, stressPath(i).Member("replay"),
					"needs from and to, or else first_index and last_index")
			}
		}
		stresses = append(stresses, wire.StressOf(stated))
	}
	return stresses, nil
}

// locateReplays sets the rows of each dated replay, and returns the period of each stress that has one.
func locateReplays(
	given []contract.Stress, stresses []valueatrisk.Stress, sample *returns.Panel,
) (periods []*contract.ReplayPeriod, warnings []fault.Warning, err error) {
	periods = make([]*contract.ReplayPeriod, len(given))
	for i, stated := range given {
		if stated.Replay == nil {
			continue
		}
		at := stressPath(i).Member("replay")
		rows, days := stresses[i].Replay, sample.Series[0]
		from, to := stated.Replay.From, stated.Replay.To
		if err := findRows(rows, days, from, to); err != nil {
			return nil, nil, faults.Nest(err, at)
		}
		first, last := days.Date(0), days.Date(sample.Rows()-1)
		if from != "" && (calendar.DayOf(from) < calendar.DayOf(first) || calendar.DayOf(to) > calendar.DayOf(last)) {
			warnings = append(warnings, fault.Warnf(ReplayShortened,
				"%s asks for %s to %s, but the returns run from %s to %s; only the days within them were replayed",
				at, from, to, first, last))
		}
		periods[i] = &contract.ReplayPeriod{
			From:       days.Date(rows.First),
			To:         days.Date(rows.Last),
			FirstIndex: &rows.First,
			LastIndex:  &rows.Last,
		}
	}
	return periods, warnings, nil
}

// findRows sets the rows of a replay from its dates, or checks them if it has none.
func findRows(rows *valueatrisk.ReplayPeriod, days *returns.Series, from, to string) error {
	switch {
	case from == "" && rows.Last >= len(days.Returns):
		return fault.Errorf(fault.InvalidValue, "last_index", "is %d, but the last return is at %d",
			rows.Last, len(days.Returns)-1)
	case from == "":
		return nil
	case days.Dates == nil:
		return fault.Errorf(fault.UnusedOption, "from", "the data has no dates; use first_index and last_index")
	}
	start, end, err := days.Between(from, to)
	rows.First, rows.Last = start, end-1
	return err
}
