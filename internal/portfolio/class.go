package portfolio

import (
	"cmp"
	"slices"
	"strings"
)

// Class is the kind of risk that a position carries.
//
// Stored portfolios and VaR calls can tell InterestRate from Credit, as FRTB does. Batches report by the rows
// of COREP, which has Debt for both. [Class.Reported] leads from the first spelling to the second.
type Class string

// The classes that riskd knows. These words are stored.
const (
	InterestRate Class = "interest_rate"
	Credit       Class = "credit"
	// Debt is InterestRate and Credit together.
	Debt            Class = "debt"
	Equity          Class = "equity"
	ForeignExchange Class = "fx"
	Commodity       Class = "commodity"
	// Other is the class of a position that was given none.
	Other Class = "other"
)

// corepClasses are those that have a row in COREP's template C 24.00, in its order.
var corepClasses = []Class{Debt, Equity, ForeignExchange, Commodity}

// usualNames leads from the usual names of a class, in lower case and with spaces between words, to the class.
var usualNames = invert(map[Class][]string{
	InterestRate:    {"interest rate", "interest rates", "rates", "ir"},
	Credit:          {"credit", "credit spread"},
	Debt:            {"debt", "bond", "bonds", "fixed income", "fi", "traded debt instruments", "tdi"},
	Equity:          {"equity", "equities", "eq", "stock", "stocks", "share", "shares"},
	ForeignExchange: {"foreign exchange", "fx", "forex", "currency", "currencies"},
	Commodity:       {"commodity", "commodities", "cmdty", "com"},
	Other:           {"", "other", "unclassified"},
})

func invert(namesOf map[Class][]string) map[string]Class {
	classOf := map[string]Class{}
	for class, names := range namesOf {
		for _, name := range names {
			classOf[name] = class
		}
	}
	return classOf
}

// Standard returns the class that c names. It knows the usual names, such as "FX" or "Fixed income".
// Any other text is a class of its own, in lower case.
func (c Class) Standard() Class {
	if class, known := usualNames[string(c)]; known { // The common case, which allocates nothing.
		return class
	}
	lower := strings.ToLower(strings.TrimSpace(string(c)))
	words := strings.FieldsFunc(lower, func(r rune) bool { return r == ' ' || r == '_' || r == '-' })
	if class, known := usualNames[strings.Join(words, " ")]; known {
		return class
	}
	return Class(lower)
}

// Reported returns the class under which a batch reports c: the Standard one, with Debt for both of its kinds.
func (c Class) Reported() Class {
	class := c.Standard()
	if class == InterestRate || class == Credit {
		return Debt
	}
	return class
}

// KnownClasses lists the classes that riskd knows.
func KnownClasses() []Class {
	return []Class{InterestRate, Credit, Debt, Equity, ForeignExchange, Commodity, Other}
}

// HasCOREPRow reports whether COREP has a row for a reported class, beside that of the total.
func (c Class) HasCOREPRow() bool { return slices.Contains(corepClasses, c) }

// Compare orders reported classes: those of COREP first, as its rows are, and then the rest by name.
func (c Class) Compare(other Class) int {
	return cmp.Or(cmp.Compare(c.rank(), other.rank()), cmp.Compare(c, other))
}

func (c Class) rank() int {
	if row := slices.Index(corepClasses, c); row >= 0 {
		return row
	}
	return len(corepClasses)
}
