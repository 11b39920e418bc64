package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// Layout names a table.
type Layout string

// The layouts. Each row begins with the date, the status of the batch, the portfolio and its status.
const (
	// Figures has a row for each portfolio and each of its classes.
	Figures Layout = "figures"
	// COREP is C 24.00 by row and column code, and FFIEC items 1 to 7 of form 102, in thousands.
	COREP Layout = "corep"
	FFIEC Layout = "ffiec"
	// Findings has a row for each breach, exceeded limit and warning of a portfolio.
	Findings Layout = "findings"
	// Daily has a row for each portfolio and day of its backtest.
	Daily Layout = "daily"
)

type cell struct {
	text     string
	number   float64
	isNumber bool
}

func text[T ~string](s T) cell { return cell{text: string(s)} }

// number is an empty cell for NaN.
func number[T int | float64](x T) cell {
	return cell{number: float64(x), isNumber: !math.IsNaN(float64(x))}
}

func flag(b bool) cell { return text(fmt.Sprint(b)) }

// column has a name for programs and, where that is a code, a caption for people.
type column struct{ name, caption string }

func named(names ...string) (columns []column) {
	for _, name := range names {
		columns = append(columns, column{name: name})
	}
	return columns
}

// form is a layout's own columns, and its rows for a portfolio that has figures. A row may end early.
type form struct {
	layout  Layout
	title   string
	columns []column
	rows    func(*regulatory.Result) [][]cell
}

var forms = []*form{figuresForm, corepForm, ffiecForm, findingsForm, dailyForm}

func formOf(layout Layout) (*form, error) {
	var names []string
	for _, f := range forms {
		if f.layout == layout {
			return f, nil
		}
		names = append(names, string(f.layout))
	}
	return nil, fault.Errorf(fault.InvalidValue, "layout", "%.40q is none of %s", layout, strings.Join(names, ", "))
}

func (f *form) allColumns() []column {
	return slices.Concat(named("date", "batch_status", "portfolio", "status"), f.columns, named("failure"))
}

func (f *form) header() (names []string) {
	for _, c := range f.allColumns() {
		names = append(names, c.name)
	}
	return names
}

// sheet is a form on its way to a file. write may not keep the row.
type sheet struct {
	*form
	write func([]cell) error
}

func (s sheet) put(summary *regulatory.Summary, portfolio string, own []cell, failure *regulatory.Failure) error {
	row := make([]cell, len(s.columns)+5)
	copy(row[copy(row, []cell{text(summary.Date), text(summary.Status), text(portfolio), text("ok")}):], own)
	if failure != nil {
		row[3], row[len(row)-1] = text("failed"), text(explain(*failure))
	}
	return s.write(row)
}

func explain(f regulatory.Failure) string {
	if f.Field == "" {
		return f.Message
	}
	return f.Field + ": " + f.Message
}

// fill puts the failed portfolios first, where they are seen.
func fill(summary *regulatory.Summary, results regulatory.Results, sheets []sheet) error {
	for _, s := range sheets {
		for _, failed := range summary.Failed {
			if err := s.put(summary, failed.Name, nil, &failed.Failure); err != nil {
				return err
			}
		}
	}
	for r, err := range results {
		for i := 0; err == nil && i < len(sheets); i++ {
			err = sheets[i].add(summary, r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s sheet) add(summary *regulatory.Summary, r *regulatory.Result) error {
	if r.Report == nil {
		return nil
	}
	if s.layout == Daily {
		if err := checkHistory(r.Name, r.History); err != nil {
			return err
		}
	}
	for _, own := range s.rows(r) {
		if err := s.put(summary, r.Name, own, nil); err != nil {
			return err
		}
	}
	return nil
}

func checkHistory(portfolio string, h *regulatory.History) error {
	if h == nil {
		return fmt.Errorf("export: the result of %q came without its history", portfolio)
	}
	return h.Check()
}
