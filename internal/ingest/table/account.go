package table

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors, beside those of package sheet.
const (
	// UnknownColumn is a name that no column has.
	UnknownColumn fault.Code = "unknown_column"
	// Conflict is two different values for one column and date.
	Conflict fault.Code = "conflicting_values"
)

// Codes of warnings, beside sheet.Assumed. docs/files.md gives the cause of each.
const (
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

// maxListed bounds each list of an Account, but for its columns.
const maxListed = 50

// Account says what was understood of a file. Its words are those of Options, and its JSON is stored.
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
	// TimeZone is that in which timestamps were given their dates, if one was stated. Else DayRules has, by its folded
	// name, each series whose timestamps have other dates than its trading days. An empty name stands for all.
	TimeZone string             `json:"time_zone,omitempty"`
	DayRules map[string]DayRule `json:"day_rules,omitempty"`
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
		if i, ok := index[sheet.Fold(c.Name)]; ok {
			found = append(found, withoutSuspects(c.Warnings)...)
			found = append(found, selection.suspectValues(selection.Columns[i])...)
		}
	}
	more := len(found) - maxListed
	if more > 0 {
		found = append(found[:maxListed], fault.Warnf(MoreWarnings, "there are %d more warnings on columns", more))
	}
	return slices.Concat(a.Warnings, found)
}

// BlameEncoding adds to a refusal that shows text beyond ASCII that the file's encoding was a guess, if it was.
func (a *Account) BlameEncoding(err error) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	guess := slices.IndexFunc(a.Warnings, sheet.GuessesEncoding)
	if !ok || guess < 0 || utf8.RuneCountInString(refusal.Message) == len(refusal.Message) {
		return err
	}
	return fault.ErrorAt(refusal.Code, refusal.Path(), "%s. Note that %s", refusal.Message, a.Warnings[guess].Message)
}

// unitsGuess begins the warning that the units of returns were told from their size.
const unitsGuess = "the returns were taken to be in "

// GuessesUnits reports whether a warning says that the units of the returns were assumed.
func GuessesUnits(w fault.Warning) bool {
	return w.Code == sheet.Assumed && strings.HasPrefix(w.Message, unitsGuess)
}

// warningList gathers warnings in the order in which they arise.
type warningList []fault.Warning

func (w *warningList) add(code fault.Code, format string, args ...any) {
	*w = append(*w, fault.Warnf(code, format, args...))
}

// addNames adds a warning that ends in a list of names, if there are any.
func (w *warningList) addNames(code fault.Code, message string, names []string) {
	if len(names) > 0 {
		w.add(code, "%s: %s", message, sheet.QuoteNames(names))
	}
}

// skip counts a row that gave no data. It keeps the list in the order of lines, although later passes add to it.
func (a *Account) skip(row sheet.Row, reason string) {
	a.SkippedCount++
	at, _ := slices.BinarySearchFunc(a.Skipped, row.Line, func(s SkippedRow, line int) int { return s.Line - line })
	if at < maxListed {
		a.Skipped = slices.Insert(a.Skipped, at, SkippedRow{Line: row.Line, Reason: reason, Text: row.Excerpt()})
		a.Skipped = a.Skipped[:min(len(a.Skipped), maxListed)]
	}
}

// ignore counts a part of the file that was not read.
func (a *Account) ignore(name, reason string) {
	a.IgnoredCount++
	if len(a.Ignored) < maxListed {
		a.Ignored = append(a.Ignored, IgnoredPart{strings.Clone(faults.Clip(name)), reason})
	}
}
