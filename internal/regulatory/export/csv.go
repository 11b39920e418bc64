package export

import (
	"io"

	"github.com/riskd/riskd/internal/base/safecsv"
	"github.com/riskd/riskd/internal/regulatory"
)

// CSV writes one layout. Daily needs the results' histories.
func CSV(w io.Writer, layout Layout, summary *regulatory.Summary, results regulatory.Results) error {
	form, err := formOf(layout)
	if err != nil {
		return err
	}
	watched := &watchedWriter{to: w}
	out := safecsv.NewWriter(watched, form.header()...)
	var line []safecsv.Cell
	write := func(row []cell) error {
		line = line[:0]
		for _, c := range row {
			if c.isNumber {
				line = append(line, safecsv.Number(c.number))
			} else {
				line = append(line, safecsv.Text(c.text))
			}
		}
		out.Row(line...)
		return watched.err
	}
	if err := fill(summary, results, []sheet{{form, write}}); err != nil {
		return err
	}
	return out.Flush()
}

// watchedWriter keeps the error of its last write, so that an export can stop once its reader has gone.
type watchedWriter struct {
	to  io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (n int, err error) {
	n, w.err = w.to.Write(p)
	return n, w.err
}
