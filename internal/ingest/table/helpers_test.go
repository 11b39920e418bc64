package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

// oneLine writes a table as "dates | name: values | (extra): values".
func oneLine(t *Table) string {
	var parts []string
	if t.Clock != Undated {
		parts = append(parts, strings.Join(t.Dates(), " "))
	}
	for _, c := range t.Columns {
		name := c.Name
		if c.Extra {
			name = "(" + name + ")"
		}
		parts = append(parts, name+": "+strings.Trim(fmt.Sprint(c.Values), "[]"))
	}
	return strings.Join(parts, " | ")
}

func mustRead(t testing.TB, file string, options Options) (*Table, *Account) {
	t.Helper()
	table, account, err := Read(t.Context(), strings.NewReader(file), options)
	assert.NoError(t, err)
	return table, account
}

// readCase is a file that is read. warns lists the codes of all its warnings, in order.
type readCase struct {
	name, file string
	options    Options
	want       string
	warns      string
}

func checkReads(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			table, account := mustRead(t, c.file, c.options)
			assert.Equal(t, "the table", oneLine(table), c.want)
			warnings := account.WarningsFor(table)
			if codes(warnings) != c.warns {
				t.Errorf("warnings are %v, want %q", warnings, c.warns)
			}
		})
	}
}

func codes(warnings []fault.Warning) string {
	var all []string
	for _, w := range warnings {
		all = append(all, string(w.Code))
	}
	return strings.Join(all, " ")
}

// refusal is a file that is refused. The message contains says.
type refusal struct {
	name, file  string
	options     Options
	code        fault.Code
	field, says string
}

func checkRefusals(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			table, _, err := Read(t.Context(), strings.NewReader(c.file), c.options)
			if err == nil {
				t.Fatalf("read as %s", oneLine(table))
			}
			wantFault(t, err, c.code, c.field, c.says)
		})
	}
}

// wantFault is assert.Refused for a message that contains says.
func wantFault(t *testing.T, err error, code fault.Code, field, says string) {
	t.Helper()
	assert.Refused(t, err, code, field)
	if refusal, ok := errors.AsType[*fault.Error](err); ok && !strings.Contains(refusal.Message, says) {
		t.Errorf("the refusal is %v, want one saying %q", err, says)
	}
}

func gzipped(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(content)) // A buffer takes everything.
	w.Close()
	return b.String()
}

// zipped takes names and contents in turn.
func zipped(files ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for file := range slices.Chunk(files, 2) {
		part, _ := w.Create(file[0])
		_, _ = part.Write([]byte(file[1])) // A buffer takes everything.
	}
	w.Close()
	return b.String()
}

// lines writes a header and n rows.
func lines(header string, n int, row func(i int) string) string {
	var b strings.Builder
	b.WriteString(header + "\n")
	for i := range n {
		b.WriteString(row(i) + "\n")
	}
	return b.String()
}

const (
	days  = "2024-01-12 2024-01-15"
	clean = "date,A,B\n2024-01-12,10.5,1200.25\n2024-01-15,11,1210\n"
	// ab is what clean holds, and a the same without B.
	ab = days + " | A: 10.5 11 | B: 1200.25 1210"
	a  = days + " | A: 10.5 11"
)

var prices = Options{Holds: "prices"}
