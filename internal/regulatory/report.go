package regulatory

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory/basel25"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
)

// result values a portfolio. past is its History from the latest earlier batch, or nil.
func (v *valuer) result(b *book, past *History) *Result {
	if b.Failure != nil {
		return failedResult(b.Name, b.Failure)
	}
	report, history, err := v.report(b, past)
	if err != nil {
		return failedResult(b.Name, FailureOf(err))
	}
	r := &Result{Name: b.Name, Report: report, History: history}
	r.Digest = digest(r)
	if r.Digest == "" { // a figure that JSON cannot hold
		return failedResult(b.Name, FailureOf(errOverflow))
	}
	return r
}

func failedResult(name string, failure *Failure) *Result {
	r := &Result{Name: name, Failure: failure}
	r.Digest = digest(r)
	return r
}

// report takes a portfolio from its P&L to its capital and findings. It returns no error but a *fault.Error.
func (v *valuer) report(b *book, past *History) (*Report, *History, error) {
	if err := v.checkPast(past); err != nil {
		return nil, nil, err
	}

	// Value today's positions on all days.
	profits := v.profits(b.exposure, 0)
	stress := slices.Repeat([]basel25.StressPeriod{b.stress}, MeanDays)
	if !b.hasStressPeriod() {
		stress = basel25.FindStressPeriods(profits, MeanDays)
	}
	h := v.recompute(b.exposure, profits, stress)
	total, err := v.figures(b.holdings, h, stress[MeanDays-1])
	if err != nil {
		return nil, nil, err
	}

	// Put what earlier batches recorded in the place of recomputed days.
	s := v.newSplice(past)
	s.applyToTotal(h, b.holdings)
	if err := s.checkMeanDays(h); err != nil {
		return nil, nil, err
	}
	unmatched := s.addActual(h, b.Actual)

	// Apply the rules.
	r := &Report{
		Total:        total,
		StressPeriod: v.describeStress(b, stress[MeanDays-1]),
		Backtest:     h.backtest(),
		VaRLimit:     v.testVaRLimit(b, profits),
		Provenance:   s.provenance(b, h),
	}
	multiplier := v.settings.Multiplier + r.Backtest.PlusFactor
	r.Total.Capital = basel25.NewCapital(h.VaR99.meanDays(), h.Stressed, multiplier)
	for _, class := range s.classes(b) {
		figures, days, err := v.valueClass(b, class, stress, s)
		if err != nil {
			return nil, nil, err
		}
		figures.Capital = basel25.NewCapital(days.VaR99, days.Stressed, multiplier)
		r.Classes = append(r.Classes, figures)
		h.Classes = append(h.Classes, days)
	}
	r.Fund, err = v.testFund(b)
	if err != nil {
		return nil, nil, err
	}

	r.Findings = append(h.breachFindings(b.Name, past), r.limitFindings(b.Name, v.Date())...)
	r.Warnings = v.warningsOn(b, r, h, s, unmatched)
	return r, h, nil
}

// checkPast refuses a History that is damaged, or not of an earlier day.
func (p *Plan) checkPast(past *History) error {
	if past == nil {
		return nil
	}
	if err := past.Check(); err != nil {
		return err
	}
	if past.Date() >= p.Date() {
		return fault.Errorf(LookAhead, "history",
			"it is from a batch as of %.40s, which is not before %s", past.Date(), p.Date())
	}
	return nil
}

// describeStress gives the rows of a stress period their dates.
func (p *Plan) describeStress(b *book, rows basel25.StressPeriod) StressPeriod {
	return StressPeriod{
		Period: Period{From: p.Dates[rows.First], To: p.Dates[rows.End-1]},
		Days:   rows.Days(),
		Found:  !b.hasStressPeriod(),
	}
}

// valueClass values one class as a portfolio of its own, under the stress periods of the whole. It leaves the
// Capital to its caller.
func (v *valuer) valueClass(
	b *book, class portfolio.Class, stress []basel25.StressPeriod, s *splice,
) (ClassFigures, ClassHistory, error) {
	isOfAnother := func(p portfolio.Position) bool { return p.Class != class }
	positions := slices.DeleteFunc(slices.Clone(b.holdings), isOfAnother)
	exposure := v.exposureOf(positions, nil)
	h := v.recompute(exposure, v.profits(exposure, 0), stress)
	figures, err := v.figures(positions, h, stress[MeanDays-1])
	if err != nil {
		return ClassFigures{}, ClassHistory{}, err
	}
	days := s.applyToClass(h, class)
	daysBeforeData := Year + 1 - len(days.Breaches)
	breaches := strings.Count(days.Breaches, string(markBreach)) + daysBeforeData
	return ClassFigures{
		Class:    class,
		Figures:  figures,
		Breaches: breaches,
		Zone:     backtest.Zone(breach.LightFor(breaches).Zone),
	}, days, nil
}
