package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors.
const (
	// UnsupportedFormat is a file of a kind that is not read.
	UnsupportedFormat fault.Code = "unsupported_format"
	// MalformedFile is a file that is damaged, or in which no table can be made out.
	MalformedFile fault.Code = "malformed_file"
	// Ambiguous is a file with two readings. The error's field is the option that chooses.
	Ambiguous     fault.Code = "ambiguous_file"
	UnknownColumn fault.Code = "unknown_column"
	// Conflict is two different values for one column and date.
	Conflict fault.Code = "conflicting_values"
)

// Codes of warnings.
const (
	// Assumed is a reading that is likely but not certain. The message names the option.
	Assumed          fault.Code = "assumed"
	RowsSkipped      fault.Code = "rows_skipped"
	RaggedRows       fault.Code = "ragged_rows"
	RowsSorted       fault.Code = "rows_sorted"
	DuplicateDates   fault.Code = "duplicate_dates"
	ColumnIgnored    fault.Code = "column_ignored"
	ColumnRenamed    fault.Code = "column_renamed"
	UnreadableCells  fault.Code = "unreadable_cells"
	DoubtfulHolds    fault.Code = "doubtful_holds"
	StaleRun         fault.Code = "stale_run"
	PossibleSplit    fault.Code = "possible_split"
	NonPositivePrice fault.Code = "non_positive_price"
	PossibleGapCode  fault.Code = "possible_gap_code"
	HistoryChanged   fault.Code = "history_changed"
	ColumnsDiffer    fault.Code = "columns_differ"
	MoreWarnings     fault.Code = "more_warnings"
)

// mostListed bounds each list of an Account, but for its columns.
const mostListed = 50

// Account says what was understood of a file. Its words are those of Options.
type Account struct {
	// Format is "csv", "xlsx" or "json". Packing lists "gzip" and "zip", outermost first.
	Format    string   `json:"format"`
	Packing   []string `json:"packing,omitempty"`
	Sheet     string   `json:"sheet,omitempty"`
	Encoding  string   `json:"encoding,omitempty"`
	Separator string   `json:"separator,omitempty"`
	// Decimal is that of the first series that shows one.
	Decimal string `json:"decimal,omitempty"`
	// Header is the line that names the columns, or 0.
	Header int `json:"header,omitzero"`
	// Layout is "wide", "long" or "ohlc".
	Layout     string `json:"layout"`
	DateColumn string `json:"date_column,omitempty"`
	NameColumn string `json:"name_column,omitempty"`
	// DateOrder is set if the dates needed one.
	DateOrder string `json:"date_order,omitempty"`
	// RowOrder is the file's: "oldest_first", "newest_first" or "unsorted".
	RowOrder string `json:"row_order,omitempty"`

	Summary
	// Skipped lists the first rows that gave no data. Those of JSON are records, counted from 1.
	Skipped      []SkippedRow `json:"skipped,omitempty"`
	SkippedCount int          `json:"skipped_count"`
	// Ignored lists the first columns, sheets and members that were not read.
	Ignored      []IgnoredPart `json:"ignored,omitempty"`
	IgnoredCount int           `json:"ignored_count"`
	// Warnings concern the whole file. WarningsFor adds those of columns.
	Warnings []fault.Warning `json:"warnings,omitempty"`
}

// SkippedRow is a line of the file, counted from 1, and why it gave no data.
type SkippedRow struct {
	Line int `json:"line"`
	// Reason is "blank", "title", "header", "footer", "no_date", "no_name" or "duplicate".
	Reason string `json:"reason"`
	Text   string `json:"text,omitempty"`
}

// IgnoredPart is a part of the file that is not in the table.
type IgnoredPart struct {
	Name string `json:"name"`
	// Reason is "text", "empty", "row_numbers", "ambiguous", "not_asked_for", "other_sheet" or "metadata".
	Reason string `json:"reason"`
}

// WarningsFor returns the warnings on the file, and the first of those on the columns of a
// selection. Suspect values count only if they lie in its rows.
func (a *Account) WarningsFor(selection *Table) []fault.Warning {
	index := selection.index()
	var found []fault.Warning
	for _, c := range a.Columns {
		if len(c.Warnings) == 0 {
			continue
		}
		if i, ok := index[fold(c.Name)]; ok {
			found = append(append(found, withoutSuspects(c.Warnings)...), selection.suspects(selection.Columns[i])...)
		}
	}
	if more := len(found) - mostListed; more > 0 {
		found = append(found[:mostListed], fault.Warnf(MoreWarnings, "there are %d more warnings on columns", more))
	}
	return slices.Concat(a.Warnings, found)
}

// withoutSuspects leaves the warnings on how a column was read, which its values cannot tell again.
func withoutSuspects(warnings []fault.Warning) []fault.Warning {
	return slices.DeleteFunc(slices.Clone(warnings), func(w fault.Warning) bool {
		return w.Code == StaleRun || w.Code == PossibleSplit || w.Code == NonPositivePrice || w.Code == PossibleGapCode
	})
}

// unitsGuess begins the warning that the units of returns were told from their size.
const unitsGuess = "the returns were taken to be in "

// GuessesUnits reports whether a warning says that the units of the returns were assumed.
func GuessesUnits(w fault.Warning) bool {
	return w.Code == Assumed && strings.HasPrefix(w.Message, unitsGuess)
}

func (a *Account) warnf(code fault.Code, format string, args ...any) {
	a.Warnings = append(a.Warnings, fault.Warnf(code, format, args...))
}

// skip keeps the list in the order of lines, although later passes add to it.
func (a *Account) skip(row row, reason string) {
	a.SkippedCount++
	at, _ := slices.BinarySearchFunc(a.Skipped, row.line, func(s SkippedRow, line int) int { return s.Line - line })
	if at < mostListed {
		a.Skipped = slices.Insert(a.Skipped, at, SkippedRow{row.line, reason, row.excerpt()})
		a.Skipped = a.Skipped[:min(len(a.Skipped), mostListed)]
	}
}

func (a *Account) ignore(name, reason string) {
	a.IgnoredCount++
	if len(a.Ignored) < mostListed {
		a.Ignored = append(a.Ignored, IgnoredPart{strings.Clone(faults.Clip(name)), reason})
	}
}

// tally counts occurrences and remembers the first.
type tally struct {
	count, line int
	text        string
}

func (t *tally) add(line int, text string) {
	t.count++
	if t.count == 1 {
		t.line, t.text = line, text
	}
}

// quoted is the first occurrence, fit for a message.
func (t tally) quoted() string {
	return faults.Quote(shown(t.text))
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
