package tabular

import (
	"io"
	"strconv"

	"github.com/riskd/riskd/internal/contract"
)

// verdict is one test, count or loss. A figure that it lacks is nil or zero.
type verdict struct {
	confidence, statistic, pValue *float64
	test, zone, passed, skipped   string
	df, simulations, days         int
	breaches                      *int
	light                         contract.TrafficLight
}

// Evaluation writes a row for each confidence and test, then for those that have no confidence.
// One without figures says in skipped why.
func Evaluation(to io.Writer, e contract.Evaluation) error {
	var rows []verdict
	add := func(confidence *float64, skipped contract.SkippedTests, more ...verdict) {
		for _, row := range more {
			for _, reason := range skipped {
				if reason.Name == row.test {
					row.skipped = reason.Value.Message
				}
			}
			row.confidence = confidence
			rows = append(rows, row)
		}
	}
	for _, r := range e.Results {
		add(&r.Confidence, r.Skipped, verdictsAt(r)...)
	}
	add(nil, e.Skipped, verdict{test: "qlike", statistic: e.Qlike}, verdict{test: "rmse", statistic: e.Rmse})
	if d := e.Desk; d != nil {
		passed := strconv.FormatBool(d.Passed)
		add(new(0.99), nil, verdict{test: "desk", breaches: &d.Breaches99, passed: passed})
		add(new(0.975), nil, verdict{test: "desk", breaches: &d.Breaches975, passed: passed})
	}
	if a := e.Attribution; a != nil {
		add(nil, nil, verdict{test: "spearman", statistic: &a.Spearman, days: a.Days, zone: string(a.Zone)},
			verdict{test: "kolmogorov_smirnov", statistic: &a.KolmogorovSmirnov, days: a.Days, zone: string(a.Zone)})
	}
	var s sheet
	s.number("confidence", func(i int) float64 { return orBlank(rows[i].confidence) })
	s.text("test", func(i int) string { return rows[i].test })
	s.number("statistic", func(i int) float64 { return orBlank(rows[i].statistic) })
	s.number("p_value", func(i int) float64 { return orBlank(rows[i].pValue) })
	s.number("df", func(i int) float64 { return unlessZero(rows[i].df) })
	s.number("simulations", func(i int) float64 { return unlessZero(rows[i].simulations) })
	s.number("days", func(i int) float64 { return unlessZero(rows[i].days) })
	s.number("breaches", func(i int) float64 { return orBlank(rows[i].breaches) })
	s.number("probability", func(i int) float64 { return unlessZero(rows[i].light.Probability) })
	s.number("plus_factor", func(i int) float64 { return orBlank(rows[i].light.PlusFactor) })
	s.number("frtb_multiplier", func(i int) float64 { return orBlank(rows[i].light.FRTBMultiplier) })
	s.text("zone", func(i int) string { return rows[i].zone })
	s.text("passed", func(i int) string { return rows[i].passed })
	s.text("skipped", func(i int) string { return rows[i].skipped })
	return s.write(to, len(rows))
}

func verdictsAt(r contract.BacktestResult) []verdict {
	test := func(name string, t *contract.BacktestTest) verdict {
		if t == nil {
			return verdict{test: name}
		}
		return verdict{
			test:        name,
			statistic:   &t.Statistic,
			pValue:      &t.PValue,
			df:          t.DF,
			simulations: t.Simulations,
			days:        r.Tested,
			zone:        string(t.Zone),
		}
	}
	light := func(name string, l *contract.TrafficLight) verdict {
		if l == nil {
			return verdict{test: name}
		}
		return verdict{test: name, days: l.Days, breaches: &l.Breaches, light: *l, zone: string(l.Zone)}
	}
	t := r.Tests
	return []verdict{
		test("kupiec", t.Kupiec), test("independence", t.Independence),
		test("conditional_coverage", t.ConditionalCoverage),
		test("dynamic_quantile", t.DynamicQuantile), test("duration", t.Duration), test("mcneil_frey", t.McNeilFrey),
		test("acerbi_szekely_z1", t.AcerbiSzekelyZ1), test("acerbi_szekely_z2", t.AcerbiSzekelyZ2),
		test("du_escanciano", t.DuEscanciano), test("du_escanciano_conditional", t.DuEscancianoConditional),
		light("traffic_light", &r.TrafficLight), light("last_year", r.LastYear),
		{test: "quantile_loss", statistic: r.QuantileLoss}, {test: "fz0_loss", statistic: r.Fz0Loss},
	}
}
