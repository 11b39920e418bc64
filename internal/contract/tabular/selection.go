package tabular

import (
	"cmp"
	"io"
	"math"
	"strings"

	"github.com/riskd/riskd/internal/contract"
)

// Selection writes a row for each ranked candidate.
func Selection(to io.Writer, selection contract.Selection) error {
	untested := &contract.BacktestTest{Statistic: math.NaN(), PValue: math.NaN()}
	return writeRecords(to, selection.Ranking, func(r *record, c contract.RankedCandidate) {
		r.number("rank", float64(c.Rank))
		r.text("mean", string(c.Spec.Mean.Type))
		r.number("ar", orBlank(c.Spec.Mean.Ar))
		r.number("ma", orBlank(c.Spec.Mean.Ma))
		r.text("volatility", string(c.Spec.Volatility.Type))
		r.number("arch", orBlank(c.Spec.Volatility.Arch))
		r.number("asym", orBlank(c.Spec.Volatility.Asym))
		r.number("garch", orBlank(c.Spec.Volatility.Garch))
		r.text("distribution", string(c.Spec.Distribution))
		r.number("loglik", c.Loglik)
		r.number("aic", c.Aic)
		r.number("bic", c.Bic)
		r.number("hannan_quinn", c.HannanQuinn)
		if selection.Backtest != nil {
			r.number("loss", orBlank(c.Loss))
			test := cmp.Or(c.DieboldMariano, untested)
			r.number("diebold_mariano", test.Statistic)
			r.number("diebold_mariano_p_value", test.PValue)
		}
		r.number("delta", c.Delta)
		r.number("persistence", c.Persistence)
		r.text("warnings", strings.Join(Codes(c.Warnings), " "))
	})
}
