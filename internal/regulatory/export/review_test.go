package export

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/testing/assert"
)

// review returns the page's text, and the count of each element.
func review(t *testing.T, results []*regulatory.Result, options ReviewOptions) (text string, elements map[string]int) {
	t.Helper()
	var page strings.Builder
	if err := Review(t.Context(), &page, batch().Summary, regulatory.Stream(results), options); err != nil {
		t.Fatal(err)
	}
	elements = map[string]int{}
	for node := range assert.Must(html.Parse(strings.NewReader(page.String()))).Descendants() {
		if node.Type == html.TextNode {
			text += node.Data
		} else {
			elements[node.Data]++
		}
		for _, a := range node.Attr {
			if a.Key == "src" || a.Key == "href" && !strings.HasPrefix(a.Val, "#") || strings.Contains(a.Val, "NaN") ||
				strings.Contains(a.Val, "Zgotmpl") {
				t.Errorf("<%s %s=%.80q>", node.Data, a.Key, a.Val)
			}
		}
	}
	return text, elements
}

func mustContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("the review lacks %q", part)
		}
	}
}

func TestTheReview(t *testing.T) {
	text, elements := review(t, batch().Results, ReviewOptions{Facts: []Fact{{"Build", "v1"}}})
	r := batch().Results[2].Report
	mustContain(t, text, "INCOMPLETE: 1 of 3", "@"+markup, formula, money(r.Total.Capital.Charge),
		money(r.Classes[1].Liquidity.Used),
		r.Provenance.Message, r.Findings[0].Message, "from "+r.Backtest.From+" to "+
			r.Backtest.To, "Buildv1", "No supervisor")
	breaches := 0
	for _, result := range []*regulatory.Result{batch().Results[0], batch().Results[2]} {
		for _, d := range daysOf(result.History) {
			if d.hypothetical < -d.var99 || d.actual < -d.var99 {
				breaches++
			}
		}
	}
	if elements["script"] != 0 || elements["svg"] != 4 || elements["circle"] != breaches {
		t.Errorf("%v, want %d breaches", elements, breaches)
	}
}

func TestTheReviewOfAnyPeriod(t *testing.T) {
	macro, dates := batch().Results[2:], request().Data.Dates
	earlier := func(rows ...int) func(context.Context, string) ([]*regulatory.History, error) {
		return func(ctx context.Context, _ string) (histories []*regulatory.History, err error) {
			for _, row := range rows {
				older := request()
				older.AsOf = dates[row]
				histories = append(histories, assert.Must(regulatory.Run(ctx, older, nil, nil)).Results[2].History)
			}
			return histories, nil
		}
	}
	text, _ := review(t, macro, ReviewOptions{From: dates[600], Earlier: earlier(1100, 849, 1049)})
	mustContain(t, text, fmt.Sprintf("from %s to %s", dates[600], dates[1299]), "0 of 700 days")
	if strings.Contains(text, "No batch covers") {
		t.Error("a period that is covered has a gap")
	}
	text, _ = review(t, macro, ReviewOptions{From: dates[100], To: "2030-01-01", Earlier: earlier(849)})
	mustContain(t, text, "days before "+dates[600], "days between "+dates[849]+" and "+dates[1050],
		"days after "+dates[1299])
	text, _ = review(t, macro, ReviewOptions{From: dates[1290], To: dates[1290]})
	mustContain(t, text, "0 of 1 days")
	text, _ = review(t, macro, ReviewOptions{From: "2001-01-01", To: "2001-12-31"})
	mustContain(t, text, "No batch covers any day")
	for _, from := range []string{"March", "2031-01-01"} {
		if Review(t.Context(), io.Discard, batch().Summary, regulatory.Stream(macro),
			ReviewOptions{From: from}) == nil {
			t.Errorf("from %s was accepted", from)
		}
	}
}

func TestALargeBatchShowsItsWorstPortfolios(t *testing.T) {
	var results []*regulatory.Result
	for i := range 300 {
		r, report := *batch().Results[0], *batch().Results[0].Report
		r.Name = fmt.Sprintf("book %d.", i)
		r.Report = &report
		report.Backtest.Breaches = i
		results = append(results, &r)
	}
	text, elements := review(t, results, ReviewOptions{})
	mustContain(t, text, "book 299.", "book 100.")
	if strings.Contains(text, "book 99.") || elements["section"] != MaxReviewed {
		t.Errorf("%d sections", elements["section"])
	}
}
