package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/safecsv"
)

// MaxNameBytes is the length at which a name is cut.
const MaxNameBytes = 200

// CleanName makes a cell into a name: one line of bounded length, in composed Unicode, without the apostrophe
// that kept it from being a formula. It does not keep the file in memory.
func CleanName(cell string) string {
	name := faults.Shorten(Display(cell), MaxNameBytes)
	if len(name) > 1 && name[0] == '\'' && safecsv.StartsFormula(name[1:]) {
		name = name[1:]
	}
	parts := strings.FieldsFunc(name, func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) })
	return strings.Clone(norm.NFC.String(strings.Join(parts, " ")))
}

// Fold is equal for names that count as the same.
func Fold(name string) string { return strings.ToLower(CleanName(name)) }

// Find returns the position of a name, given as itself in any case or as its number from 1; or −1.
func Find(names []string, wanted string) int {
	folded := Fold(wanted)
	i := slices.IndexFunc(names, func(name string) bool { return Fold(name) == folded })
	number, err := strconv.Atoi(wanted)
	if i < 0 && err == nil && number >= 1 && number <= len(names) {
		return number - 1
	}
	return i
}

// QuoteNames lists the first few names, in quotes, for a message.
func QuoteNames(names []string) string {
	const shown = 12
	var quoted []string
	for _, name := range names[:min(shown, len(names))] {
		quoted = append(quoted, faults.Quote(name))
	}
	list := strings.Join(quoted, ", ")
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", list, len(names)-shown)
	}
	return list
}

// SplitWords splits a heading at everything but letters and digits, in lower case.
func SplitWords(heading string) []string {
	return strings.FieldsFunc(strings.ToLower(heading), endsWord)
}

// Key keeps a heading's letters and digits, in lower case. It is equal for "Adj Close", "adj_close" and "AdjClose".
func Key(heading string) string {
	return strings.Map(func(c rune) rune {
		if endsWord(c) {
			return -1
		}
		return unicode.ToLower(c)
	}, heading)
}

func endsWord(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }

// Words is a set of words in lower case.
type Words map[string]bool

// NewWords returns the set of the words that spaces part in a list.
func NewWords(list string) Words {
	words := Words{}
	for word := range strings.FieldsSeq(list) {
		words[word] = true
	}
	return words
}

// AnyIn reports whether one of the words is among those of a heading.
func (w Words) AnyIn(heading string) bool {
	return slices.ContainsFunc(SplitWords(heading), func(word string) bool { return w[word] })
}

// hasInAnyCase looks a short word up without allocating.
func (w Words) hasInAnyCase(word string) bool {
	lower := make([]byte, 0, 32)
	for _, c := range word {
		lower = utf8.AppendRune(lower, unicode.ToLower(c))
	}
	return w[string(lower)]
}

// Headings of dates. One that has any of DateWords must hold dates. One whose Key is among periodKeys may.
var (
	DateWords  = NewWords(`date dates datum datetime timestamp fecha datadate tradedate caldt дата 日付 日期 날짜`)
	periodKeys = NewWords(`time times timeperiod opentime period day week month quarter year yyyymm yyyymmdd dt ds ts t
		epoch unix data dato tag zeit monat jahr jour dia`)
)

// IsDateHeading reports whether a heading is one that stands over dates, such as "Trade Date" or "Month".
func IsDateHeading(heading string) bool {
	name := CleanName(heading)
	return DateWords.AnyIn(name) || periodKeys[Key(name)]
}
