package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/volatility"
)

// closeEnough is the gap, in standard errors, that another presample or stopping rule may explain.
const closeEnough = 0.25

// reportPeers shows how much faster riskd's fastest path is, and compares the estimates of every
// path with each peer's.
func reportPeers(ctx context.Context, out io.Writer, peers []*peer, entries []*entry, returns []float64) error {
	if len(peers) == 0 {
		return nil
	}
	lines := []string{"peer\trow\ttime\ttimes riskd's\tlargest gap in the estimates\tin standard errors\t"}
	for _, p := range peers {
		comparison, err := p.compare(ctx, entries, returns)
		if err != nil {
			return fmt.Errorf("beside %s: %w", p.name, err)
		}
		lines = append(lines, fmt.Sprintf("%s\t%s\t%s\t%s", p.name, p.row, formatTime(p.best), comparison))
	}
	printTable(out, lines)
	fmt.Fprintln(out, "For these estimates riskd takes the presample mean_square, as gretl does.")
	return nil
}

// compare returns the last cells of the peer's line: its time over that of riskd's fastest path, and the largest gap
// to the estimates of any path. They are empty if riskd did not run the peer's row.
func (p *peer) compare(ctx context.Context, entries []*entry, returns []float64) (string, error) {
	ours := slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return e.name != p.row })
	if len(ours) == 0 {
		return "\t", nil
	}
	var worst gap
	for _, e := range ours {
		if err := kernel.Use(e.path); err != nil {
			return "", err
		}
		model, err := fit(ctx, p.spec, returns)
		if err != nil {
			return "", err
		}
		if err := worst.widen(model, p.estimates); err != nil {
			return "", err
		}
	}
	return formatNumber(float64(p.best)/float64(ours[0].best.time)) + "\t" + worst.String(), nil
}

// gap is the largest difference between two programs' estimates.
type gap struct {
	// relative is a share of the peer's estimate, and inErrors a multiple of riskd's standard error.
	relative, inErrors float64
	// warning is riskd's on its own fit, such as of a bound that the peer need not keep.
	warning string
}

// widen takes in the differences between a model's estimates and the peer's.
func (g *gap) widen(model *volatility.Model, theirs []volatility.Param) error {
	for _, their := range theirs {
		i := slices.IndexFunc(model.Params, func(e volatility.Estimate) bool { return e.Name == their.Name })
		if i < 0 {
			return fmt.Errorf("riskd has no parameter %s", their.Name)
		}
		our := model.Params[i]
		if difference := math.Abs(our.Value - their.Value); difference != 0 {
			g.relative = max(g.relative, difference/math.Abs(their.Value))
			g.inErrors = max(g.inErrors, difference/our.StdError)
		}
	}
	if len(model.Warnings) > 0 {
		g.warning = string(model.Warnings[0].Code)
	}
	return nil
}

// String gives three cells: both measures, and the verdict.
func (g gap) String() string {
	verdict := "agree"
	if !(g.inErrors <= closeEnough) {
		verdict = "DIFFER"
		if g.warning != "" {
			verdict += "; riskd warns " + g.warning
		}
	}
	return fmt.Sprintf("%.2g%%\t%.2g\t%s", 100*g.relative, g.inErrors, verdict)
}
