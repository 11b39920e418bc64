package service

import (
	"fmt"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// ReplayShortened is the code of the warning that a period to replay reaches outside the data.
const ReplayShortened fault.Code = "replay_shortened"

// needsModel says that a stress needs a fit even where the method does not.
func needsModel(stress contract.Stress) bool { return stress.Replay == nil }

// readStresses leaves the rows of a dated replay to locateReplays, which has the data.
func readStresses(given []contract.Stress) (stresses []valueatrisk.Stress, err error) {
	for i, in := range given {
		if len(in.Name) > maxNameLength {
			return nil, fault.Errorf(fault.LimitExceeded, fmt.Sprintf("stress[%d].name", i),
				"is %d bytes long; the limit is %d", len(in.Name), maxNameLength)
		}
		stress := valueatrisk.Stress{Volatility: in.Volatility, Correlation: in.Correlation}
		for _, shock := range in.Shocks {
			stress.Shocks = append(stress.Shocks, valueatrisk.Shock{Asset: shock.Name, Return: shock.Value})
		}
		if p := in.Replay; p != nil {
			byDate := p.From != "" && p.To != "" && p.FirstIndex == nil && p.LastIndex == nil
			byPlace := p.From == "" && p.To == "" && p.FirstIndex != nil && p.LastIndex != nil
			if !byDate && !byPlace {
				return nil, fault.Errorf(fault.InvalidValue, fmt.Sprintf("stress[%d].replay", i),
					"needs from and to, or else first_index and last_index")
			}
			stress.Replay = &valueatrisk.ReplayPeriod{First: valueOr(p.FirstIndex, 0), Last: valueOr(p.LastIndex, 0)}
		}
		stresses = append(stresses, stress)
	}
	return stresses, nil
}

// locateReplays sets the rows of each dated replay, and returns the period of each stress that has one.
func locateReplays(
	given []contract.Stress, stresses []valueatrisk.Stress, data *returns.Panel,
) (periods []*contract.ReplayPeriod, doubts []fault.Warning, err error) {
	periods = make([]*contract.ReplayPeriod, len(given))
	for i, in := range given {
		if in.Replay == nil {
			continue
		}
		field := fmt.Sprintf("stress[%d].replay", i)
		rows := stresses[i].Replay
		days := data.Series[0]
		if from, to := in.Replay.From, in.Replay.To; from != "" {
			if days.Dates == nil {
				return nil, nil, fault.Errorf(fault.UnusedOption, field+".from",
					"the data has no dates; use first_index and last_index")
			}
			start, end, err := days.Between(from, to)
			if err != nil {
				return nil, nil, renameField(err, "", field+".")
			}
			rows.First, rows.Last = start, end-1
			if first, last := days.Dates[0], days.Dates[len(days.Dates)-1]; dayOf(from) < dayOf(first) ||
				dayOf(to) > dayOf(last) {
				doubts = append(doubts, fault.Warnf(ReplayShortened,
					"%s asks for %s to %s, but the returns run from %s to %s; only the days within them were replayed",
					field, from, to, first, last))
			}
		} else if rows.Last >= data.Rows() {
			return nil, nil, fault.Errorf(fault.InvalidValue, field+".last_index",
				"is %d, but the last return is at %d", rows.Last, data.Rows()-1)
		}
		periods[i] = &contract.ReplayPeriod{
			From:       days.Date(rows.First),
			To:         days.Date(rows.Last),
			FirstIndex: &rows.First,
			LastIndex:  &rows.Last,
		}
	}
	return periods, doubts, nil
}

// dayOf takes a valid date or timestamp.
func dayOf(date string) string { return date[:len("2006-01-02")] }
