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
	"money":   money,
	"explain": explain,
	"percent": func(x float64) string { return fmt.Sprintf("%.1f%%", 100*x) },
	"words":   strings.NewReplacer("_", " ").Replace,
}).Parse(reviewPage))

// page is what the template of a review shows.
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

// remarks are the warnings that describe the fit, and call for no action.
var remarks = []fault.Code{
	volatility.OnBoundary, volatility.NotIdentified, volatility.NoARCHEffect, covariance.HeldMatrix,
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
	for _, warning := range summary.Warnings {
		if slices.Contains(remarks, warning.Code) {
			p.Facts = append(p.Facts, Fact{"Remark on the model", warning.Message})
		} else {
			p.Urgent = append(p.Urgent, warning)
		}
	}
	for r, err := range results {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if r.Report != nil {
			p.list(r)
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

// list puts a portfolio in its place in the overview, from which the last then drops if it is full.
func (p *page) list(r *regulatory.Result) {
	p.Seen++
	at, _ := slices.BinarySearchFunc(p.Listed, r, byConcern)
	p.Listed = slices.Insert(p.Listed, at, r)
	p.Listed = p.Listed[:min(len(p.Listed), MaxListed)]
}

// byConcern puts the most breaches first, and then the most capital.
func byConcern(a, b *regulatory.Result) int {
	return cmp.Or(
		cmp.Compare(b.Report.Backtest.Breaches, a.Report.Backtest.Breaches),
		cmp.Compare(b.Report.Total.Capital.Charge, a.Report.Total.Capital.Charge),
		strings.Compare(a.Name, b.Name),
	)
}

// check refuses a period that is malformed, or that holds no day up to the batch's date.
func (o ReviewOptions) check(batchDate string) error {
	if err := cmp.Or(checkDate("from", o.From), checkDate("to", o.To)); err != nil {
		return err
	}
	end := min(cmp.Or(o.To, batchDate), batchDate)
	if o.From > end {
		return fault.Errorf(fault.InvalidValue, "from",
			"%s is after the end of the period or of the batch, %s", o.From, end)
	}
	return nil
}

// checkDate accepts a date, or nothing.
func checkDate(field, text string) error {
	if text == "" {
		return nil
	}
	_, err := regulatory.ParseDate(field, text)
	return err
}

// english groups the thousands of an amount.
var english = message.NewPrinter(language.English)

// money writes an amount for people: in whole units from 1,000 up, with a true minus, and a dash for NaN.
func money(x float64) string {
	var s string
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return "–"
	case size >= 1000 || size == 0:
		s = english.Sprintf("%.0f", x)
	case size >= 1:
		s = fmt.Sprintf("%.2f", x)
	default:
		s = fmt.Sprintf("%.3g", x)
	}
	if rest, ok := strings.CutPrefix(s, "-"); ok {
		return "−" + rest
	}
	return s
}
