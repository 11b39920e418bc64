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
	return writeRecords(to, rows, func(r *record, row verdict) {
		r.number("confidence", orBlank(row.confidence))
		r.text("test", row.test)
		r.number("statistic", orBlank(row.statistic))
		r.number("p_value", orBlank(row.pValue))
		r.number("df", unlessZero(row.df))
		r.number("simulations", unlessZero(row.simulations))
		r.number("days", unlessZero(row.days))
		r.number("breaches", orBlank(row.breaches))
		r.number("probability", unlessZero(row.light.Probability))
		r.number("plus_factor", orBlank(row.light.PlusFactor))
		r.number("frtb_multiplier", orBlank(row.light.FRTBMultiplier))
		r.text("zone", row.zone)
		r.text("passed", row.passed)
		r.text("skipped", row.skipped)
	})
}

// verdictsAt lists the tests, traffic lights and losses at one confidence.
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
		test("kupiec", t.Kupiec),
		test("independence", t.Independence),
		test("conditional_coverage", t.ConditionalCoverage),
		test("dynamic_quantile", t.DynamicQuantile),
		test("duration", t.Duration),
		test("mcneil_frey", t.McNeilFrey),
		test("acerbi_szekely_z1", t.AcerbiSzekelyZ1),
		test("acerbi_szekely_z2", t.AcerbiSzekelyZ2),
		test("du_escanciano", t.DuEscanciano),
		test("du_escanciano_conditional", t.DuEscancianoConditional),
		light("traffic_light", &r.TrafficLight),
		light("last_year", r.LastYear),
		{test: "quantile_loss", statistic: r.QuantileLoss},
		{test: "fz0_loss", statistic: r.Fz0Loss},
	}
}
