// Package export writes a finished regulatory batch for people and for other programs.
//
// Each writer reads the results once, in the order given, which may be only some of the batch.
// Whichever they are, the output states the status of the whole batch and names every failed portfolio.
// After an error the output is cut short, and must not be kept.
package export

import (
	"bufio"
	"io"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/ingest/table"
	"github.com/riskd/riskd/internal/regulatory"
)

// JSON writes {"summary": …, "results": […]}, with a result a line and without their histories.
// The summary is a *regulatory.Summary, or a caller's fuller form of one.
func JSON[S any](w io.Writer, summary S, results regulatory.Results) error {
	out := bufio.NewWriter(w)
	put := func(text string) { _, _ = out.WriteString(text) } // The buffer keeps its first error.
	put(`{"summary":`)
	if err := json.MarshalWrite(out, summary, json.Deterministic(true)); err != nil {
		return err
	}
	put(`,"results":[`)
	separator := "\n"
	for r, err := range results {
		if err != nil {
			return err
		}
		shown := *r
		shown.History = nil
		put(separator)
		if err := json.MarshalWrite(out, &shown); err != nil {
			return err
		}
		separator = ",\n"
	}
	put("\n]}\n")
	return out.Flush()
}

// CSV writes one layout. Daily needs the results' histories.
func CSV(w io.Writer, layout Layout, summary *regulatory.Summary, results regulatory.Results) error {
	f, err := formOf(layout)
	if err != nil {
		return err
	}
	watched := &watchedWriter{to: w}
	out := table.NewWriter(watched, f.header()...)
	var line []table.Cell
	write := func(row []cell) error {
		line = line[:0]
		for _, c := range row {
			if c.isNumber {
				line = append(line, table.Number(c.number))
			} else {
				line = append(line, table.Text(c.text))
			}
		}
		out.Row(line...)
		return watched.err
	}
	if err := fill(summary, results, []sheet{{f, write}}); err != nil {
		return err
	}
	return out.Flush()
}

// watchedWriter lets an export stop once its reader has gone.
type watchedWriter struct {
	to  io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (n int, err error) {
	n, w.err = w.to.Write(p)
	return n, w.err
}
