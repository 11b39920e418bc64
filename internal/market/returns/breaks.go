package returns

import (
	"context"

	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
)

// NoBreak is the code of the warning that since_last_break left all the data.
const NoBreak fault.Code = "no_break"

// SinceLastBreak returns the panel of one series from its last variance break on.
func (p *Panel) SinceLastBreak(ctx context.Context) (*Panel, error) {
	if len(p.Series) > 1 {
		return nil, fault.Errorf(fault.UnusedOption, "data.since_last_break",
			"is for one series: each has breaks of its own. Find them in the diagnostics, and cut all at one date")
	}
	s := p.Series[0]
	found, err := diagnostics.BaiPerron(ctx, s.Returns, diagnostics.BaiPerronOptions{})
	if err != nil {
		return nil, s.Locate(err)
	}
	breaks := s.Breaks(found.Segments, 0)
	s.Warnings = append(s.Warnings, found.Warnings...)
	if breaks == nil {
		s.warnf(NoBreak, "no variance break was found, so all %d returns are used", p.Rows())
		return p, nil
	}
	s.Summary.LastBreak = &breaks[len(breaks)-1]
	return p.Last(p.Rows() - s.Summary.LastBreak.Index), nil
}

// Breaks lists the changes between segments of the returns from the given one on.
func (s *Series) Breaks(segments []diagnostics.Segment, first int) (breaks []VarianceBreak) {
	for i := 1; i < len(segments); i++ {
		index := first + segments[i].Start
		breaks = append(breaks, VarianceBreak{
			Index:            index,
			Date:             s.Date(index),
			VolatilityBefore: segments[i-1].Volatility,
			VolatilityAfter:  segments[i].Volatility,
		})
	}
	return breaks
}
