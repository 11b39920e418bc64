package export

import (
	"cmp"
	"context"
	_ "embed" // for the page
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Limits on a review, which takes the portfolios with the most breaches first, and then the most capital.
const (
	// MaxListed bounds the portfolios in the overview, and MaxReviewed those with a section of their own.
	MaxListed   = 200
	MaxReviewed = 25
	// MaxEarlier bounds the earlier histories of one portfolio.
	MaxEarlier = 100
)

// ReviewOptions say what a review covers.
type ReviewOptions struct {
	// From and To bound the days that are tested and drawn. They default to the batch's own backtest.
	From, To string
	// Earlier, if set, returns a portfolio's histories from other batches, for a period that begins
	// before that backtest. Each covers the 250 days up to its date, so one in 250 days is enough.
	Earlier func(ctx context.Context, portfolio string) ([]*regulatory.History, error)
	// Facts are added to those of the batch: its id and the build, say.
	Facts []Fact
}

//go:embed review.html
var reviewPage string

var reviewTemplate = template.Must(template.New("review").Funcs(template.FuncMap{
	"money": money, "explain": explain,
	"percent": func(x float64) string { return fmt.Sprintf("%.1f%%", 100*x) },
	"words":   strings.NewReplacer("_", " ").Replace,
}).Parse(reviewPage))

type page struct {
	*regulatory.Summary
	StatusText, Caveat string
	Facts              []Fact
	// Urgent are the batch's warnings, but for remarks on the fit, which are among the Facts.
	Urgent []fault.Warning
	// Listed are the first of Seen portfolios, and Sections the first of those.
	Seen     int
	Listed   []*regulatory.Result
	Sections []*section
}

// Review writes a model review as one HTML page, which loads nothing and runs no script. It needs
// the results' histories. To review chosen portfolios, give only their results.
func Review(
	ctx context.Context, w io.Writer, summary *regulatory.Summary, results regulatory.Results, options ReviewOptions,
) error {
	if err := options.check(summary.Date); err != nil {
		return err
	}
	p := &page{
		Summary:    summary,
		StatusText: statusOf(summary),
		Caveat:     caveat,
		Facts:      append(factsOf(summary), options.Facts...),
	}
	for _, w := range summary.Warnings {
		if slices.Contains([]fault.Code{volatility.OnBoundary, volatility.NotIdentified, volatility.NoARCHEffect,
			covariance.HeldMatrix}, w.Code) {
			p.Facts = append(p.Facts, Fact{"Remark on the model", w.Message})
		} else {
			p.Urgent = append(p.Urgent, w)
		}
	}
	for r, err := range results {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if r.Report != nil {
			at, _ := slices.BinarySearchFunc(p.Listed, r, byConcern)
			p.Seen = p.Seen + 1
			p.Listed = slices.Insert(p.Listed, at, r)[:min(len(p.Listed)+1, MaxListed)]
		}
	}
	for _, r := range p.Listed[:min(len(p.Listed), MaxReviewed)] {
		s, err := newSection(ctx, r, options)
		if err != nil {
			return err
		}
		p.Sections = append(p.Sections, s)
	}
	return reviewTemplate.Execute(w, p)
}

func byConcern(a, b *regulatory.Result) int {
	return cmp.Or(b.Report.Backtest.Breaches-a.Report.Backtest.Breaches,
		cmp.Compare(b.Report.Total.Capital.Charge, a.Report.Total.Capital.Charge), strings.Compare(a.Name, b.Name))
}

func (o ReviewOptions) check(last string) error {
	for _, end := range []Fact{{"from", o.From}, {"to", o.To}} {
		if _, err := time.Parse(time.DateOnly, end.Value); end.Value != "" && err != nil {
			return fault.Errorf(fault.InvalidValue, end.Name, "%.40q is not a date of the form YYYY-MM-DD", end.Value)
		}
	}
	if end := min(cmp.Or(o.To, last), last); o.From > end {
		return fault.Errorf(fault.InvalidValue, "from",
			"%s is after the end of the period or of the batch, %s", o.From, end)
	}
	return nil
}

var english = message.NewPrinter(language.English)

// money has whole units from 1,000 up.
func money(x float64) string {
	var s string
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "–"
	case size >= 1000 || size == 0:
		s = english.Sprintf("%.0f", x)
	case size >= 1:
		s = fmt.Sprintf("%.2f", x)
	default:
		s = fmt.Sprintf("%.3g", x)
	}
	if rest, negative := strings.CutPrefix(s, "-"); negative {
		return "−" + rest
	}
	return s
}
