package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
)

// setAside marks as extra the columns without a name, and those headed like a measure or a part
// of the date, unless their values are an asset's: DAY is a ticker, and Min Variance an index.
func (r *reader) setAside(sources []*source) error {
	named := slices.ContainsFunc(sources, func(s *source) bool { return s.label != "" })
	base := r.baseIndex()
	var aside, suspects []*source
	for _, s := range sources {
		stray := named && s.label == ""
		if s.extra || !(stray || hasWord(s.label, measureWords) || calendarNames[key(s.label)]) {
			continue
		}
		switch j, extends := base[fold(s.name)]; {
		case extends && !r.options.Extends.Columns[j].Extra:
		case extends || stray || len(r.assets.names) > 1: // In a long table, headings do not name assets.
			aside = append(aside, s)
		default:
			suspects = append(suspects, s)
		}
	}
	moves, err := r.movesOf(suspects)
	if err != nil {
		return err
	}
	var doubtful []string
	for i, s := range suspects {
		if moves[i].likeAsset() {
			continue
		}
		aside = append(aside, s)
		if !r.plainlyExtra(s) {
			doubtful = append(doubtful, s.name)
		}
	}
	for _, s := range aside {
		s.extra = true
	}
	if !slices.ContainsFunc(sources, isSeries) {
		for _, s := range aside {
			s.extra = false
		}
		return nil
	}
	if i := slices.IndexFunc(aside, func(s *source) bool { return s.label == "" }); i >= 0 {
		r.account.warnf(ColumnIgnored, "column %d has numbers but no name, so it is used only if asked for, as %s",
			aside[i].column+1, faults.Quote(aside[i].name))
	}
	if doubtful != nil && r.options.Columns == nil {
		r.account.warnf(ColumnIgnored,
			"by their headings these columns are not assets, so they are used only if asked for by name: %s",
			list(doubtful))
	}
	return nil
}

// plainlyExtra holds for whole numbers under a part of the date, and a measure that is the whole heading.
func (r *reader) plainlyExtra(s *source) bool {
	label := key(s.label)
	if calendarNames[label] {
		return r.surveys[s.column].integers == r.surveys[s.column].numbers
	}
	return measureWords[label] || label == "realizedvariance" || fields[label] == sideField
}

// moves counts a column's values by sign and its steps by direction. small ones are under a tenth.
type moves struct {
	count, negatives, positives int
	rises, falls, small         int
	last                        float64
}

func (m *moves) add(x float64) {
	if x < 0 {
		m.negatives++
	} else if x > 0 {
		m.positives++
	}
	m.count++
	if m.count > 1 {
		if x > m.last {
			m.rises++
		} else if x < m.last {
			m.falls++
		}
		if math.Abs(x-m.last) < m.last/10 {
			m.small++
		}
	}
	m.last = x
}

// likeAsset holds for returns, which have both signs, and for prices, which take small steps up
// and down. A volume jumps, a variance mostly decays, and a dividend or a date stands still or climbs.
func (m *moves) likeAsset() bool {
	returns := 10*min(m.negatives, m.positives) >= m.count
	prices := 10*m.small >= 9*(m.count-1) && 100*min(m.rises, m.falls) >= 35*(m.count-1)
	return m.count >= enough && (returns || prices)
}

func (r *reader) movesOf(sources []*source) ([]moves, error) {
	if len(sources) == 0 {
		return nil, nil
	}
	all := make([]moves, len(sources))
	return all, r.eachData(func(_ int, row row) error {
		for i, s := range sources {
			if n, ok := parseNumeral(row.at(s.column)); ok {
				if x, ok := n.value(cmp.Or(r.surveys[s.column].mark(), '.'), 0); ok {
					all[i].add(x)
				}
			}
		}
		return nil
	})
}
