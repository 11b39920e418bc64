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

// cell holds text or a number. The zero value is empty.
type cell struct {
	text     string
	number   float64
	isNumber bool
}

func text[T ~string](s T) cell { return cell{text: string(s)} }

// number returns a cell for x, which is empty for NaN.
func number[T int | float64](x T) cell {
	return cell{number: float64(x), isNumber: !math.IsNaN(float64(x))}
}

func flag(b bool) cell { return text(fmt.Sprint(b)) }

// column has a name for programs and, where that is a code, a caption for people.
type column struct{ name, caption string }

// named returns columns without captions.
func named(names ...string) (columns []column) {
	for _, name := range names {
		columns = append(columns, column{name: name})
	}
	return columns
}

// form is the table of one layout.
type form struct {
	layout Layout
	// title names its sheet in a workbook.
	title string
	// columns are the layout's own, without those that all layouts share.
	columns []column
	// rows gives the cells of those columns for a portfolio that has figures. A row may end early.
	rows func(*regulatory.Result) [][]cell
}

// forms has every layout. A new one is a form and its entry here.
var forms = []*form{figuresForm, corepForm, ffiecForm, findingsForm, dailyForm}

// formOf refuses an unknown layout.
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

// leadingColumns begin the rows of every layout, and a column for the failure ends them.
var leadingColumns = named("date", "batch_status", "portfolio", "status")

func (f *form) allColumns() []column {
	return slices.Concat(leadingColumns, f.columns, named("failure"))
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

// fill writes the rows of all results to each sheet. The failed portfolios come first, where they are seen.
func fill(summary *regulatory.Summary, results regulatory.Results, sheets []sheet) error {
	for _, s := range sheets {
		for _, failed := range summary.Failed {
			row := s.newRow(summary, failed.Name, "failed")
			row[len(row)-1] = text(explain(failed.Failure))
			if err := s.write(row); err != nil {
				return err
			}
		}
	}
	for r, err := range results {
		if err != nil {
			return err
		}
		for _, s := range sheets {
			if err := s.add(summary, r); err != nil {
				return err
			}
		}
	}
	return nil
}

// add writes the rows of a portfolio, if it has figures.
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
		row := s.newRow(summary, r.Name, "ok")
		copy(row[len(leadingColumns):], own)
		if err := s.write(row); err != nil {
			return err
		}
	}
	return nil
}

// newRow returns a row of full width, with its leading columns filled in.
func (s sheet) newRow(summary *regulatory.Summary, portfolio, status string) []cell {
	row := make([]cell, len(leadingColumns)+len(s.columns)+1)
	copy(row, []cell{text(summary.Date), text(summary.Status), text(portfolio), text(status)})
	return row
}
