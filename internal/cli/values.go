package cli

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
)

// value is a flag that leaves its field alone unless it is given, so the service's defaults hold.
type value struct {
	// kind stands for the value in the help.
	kind string
	set  func(string) error
}

func (v value) Set(text string) error { return v.set(text) }
func (v value) Type() string          { return v.kind }
func (value) String() string          { return "" }

// parser reads one value of a flag. Its methods make the flag for a field.
type parser[T any] struct {
	kind  string
	parse func(string) (T, error)
}

// into sets a field.
func (p parser[T]) into(target *T) pflag.Value {
	return value{p.kind, func(text string) (err error) {
		*target, err = p.parse(text)
		return err
	}}
}

// optional sets a field that is nil unless it is given.
func (p parser[T]) optional(target **T) pflag.Value {
	return value{p.kind, func(text string) error {
		*target = new(T)
		return p.into(*target).Set(text)
	}}
}

// list takes values between commas, in quotes if they hold one, and adds up over repeats of the flag.
func (p parser[T]) list(target *[]T) pflag.Value {
	return value{p.kind + ",...", func(text string) error {
		reader := csv.NewReader(strings.NewReader(text))
		reader.TrimLeadingSpace = true
		reader.LazyQuotes = true
		lines, err := reader.ReadAll()
		if err != nil || len(lines) != 1 {
			return errors.New("give one or more values, with commas between them")
		}
		for _, item := range lines[0] {
			parsed, err := p.parse(strings.TrimSpace(item))
			if err != nil {
				return err
			}
			*target = append(*target, parsed)
		}
		return nil
	}}
}

// textOf takes any text, which the help calls by kind.
func textOf(kind string) parser[string] {
	return parser[string]{kind, func(text string) (string, error) { return text, nil }}
}

var number = parser[float64]{"number", func(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%s is not a number such as 0.99 or 1e6", faults.Quote(text))
	}
	return x, nil
}}

// integer also takes 1e5.
var integer = parser[int]{"n", func(text string) (int, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		return 0, fmt.Errorf("%s is not a whole number within range", faults.Quote(text))
	}
	return int(x), nil
}}

var seed = parser[uint64]{"n", func(text string) (uint64, error) {
	x, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("must be a whole number from 0 to 2⁶⁴ − 1")
	}
	return x, nil
}}

// enum takes a value of one of the contract's enums, in any case and with dashes for underscores.
func enum[E contract.Enum]() parser[E] {
	return parser[E]{"word", func(text string) (E, error) {
		chosen := E(strings.ReplaceAll(strings.ToLower(text), "-", "_"))
		return chosen, contract.CheckEnum("", chosen)
	}}
}

// members reads name=number pairs. A name may hold an equals sign, as EURUSD=X does.
func members(target *ordered.Members[float64]) pflag.Value {
	seen := map[string]bool{}
	pair := parser[ordered.Member[float64]]{"name=number", func(text string) (m ordered.Member[float64], err error) {
		at := strings.LastIndex(text, "=")
		if at < 1 {
			return m, fmt.Errorf("%s is not of the form name=number", faults.Quote(text))
		}
		m.Name = strings.TrimSpace(text[:at])
		if seen[m.Name] {
			return m, fmt.Errorf("%s is given twice", faults.Quote(m.Name))
		}
		seen[m.Name] = true
		m.Value, err = number.parse(strings.TrimSpace(text[at+1:]))
		return m, err
	}}
	return pair.list((*[]ordered.Member[float64])(target))
}

// borrow adds the named flags of another command, so that they are spelt and described alike.
func borrow(flags *pflag.FlagSet, add func(*pflag.FlagSet), names ...string) {
	all := new(pflag.FlagSet)
	add(all)
	for _, name := range names {
		flags.AddFlag(all.Lookup(name))
	}
}

// oneOf lists choices for a help text. Those that have a note, such as "default", come first and show it.
func oneOf[T ~string](choices []T, notes map[T]string) string {
	var noted, plain []string
	for _, choice := range choices {
		if note, ok := notes[choice]; ok {
			noted = append(noted, string(choice)+" ("+note+")")
		} else {
			plain = append(plain, string(choice))
		}
	}
	all := slices.Concat(noted, plain)
	last := len(all) - 1
	return strings.Join(all[:last], ", ") + " or " + all[last]
}

// listOr is cmp.Or for lists.
func listOr[T any](given, otherwise []T) []T {
	if given == nil {
		return otherwise
	}
	return given
}
