package regulatory

import (
	"slices"
	"strings"
)

// Class is an asset class.
type Class string

// The classes that COREP has a row for, and that of a position without one.
const (
	Debt            Class = "debt"
	Equity          Class = "equity"
	ForeignExchange Class = "fx"
	Commodity       Class = "commodity"
	Unclassified    Class = "other"
)

var (
	filedClasses = []Class{Debt, Equity, ForeignExchange, Commodity}
	classWords   = map[Class][]string{
		Debt: {"debt", "bond", "bonds", "fixed income", "fi", "rates", "ir",
			"interest rate", "interest rates", "credit",
			"credit spread", "traded debt instruments", "tdi"},
		Equity:          {"equity", "equities", "eq", "stock", "stocks", "share", "shares"},
		ForeignExchange: {"foreign exchange", "fx", "forex", "currency", "currencies"},
		Commodity:       {"commodity", "commodities", "cmdty", "com"},
		Unclassified:    {"", "other", "unclassified"},
	}
	classByWord = func() map[string]Class {
		byWord := map[string]Class{}
		for class, words := range classWords {
			for _, word := range words {
				byWord[word] = class
			}
		}
		return byWord
	}()
)

// ClassOf takes the usual names of a class, such as "FX" or "Fixed income", to its constant.
// Any other text is a class of its own, in lower case.
func ClassOf(text Class) Class {
	if class, known := classByWord[string(text)]; known {
		return class
	}
	lower := strings.ToLower(strings.TrimSpace(string(text)))
	words := strings.FieldsFunc(lower, func(c rune) bool { return c == ' ' || c == '_' || c == '-' })
	if class, known := classByWord[strings.Join(words, " ")]; known {
		return class
	}
	return Class(lower)
}

// compareClasses puts COREP's first, in its order.
func compareClasses(a, b Class) int {
	rank := func(c Class) int { return slices.Index(filedClasses, c) & 7 } // −1 becomes 7
	if rank(a) != rank(b) {
		return rank(a) - rank(b)
	}
	return strings.Compare(string(a), string(b))
}
