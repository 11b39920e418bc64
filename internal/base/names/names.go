// Package names holds the one rule for the names that users give to portfolios, assets and classes.
//
// It may import only pkg/fault and the rest of base.
package names

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// IsText reports whether a name is one line of text: valid UTF-8 without a control character, such as NUL or a tab.
func IsText(name string) bool {
	return utf8.ValidString(name) && !strings.ContainsFunc(name, unicode.IsControl)
}

// Check refuses the name at a path if it is blank, longer than maxBytes, or no text.
func Check(at fault.Path, name string, maxBytes int) error {
	switch {
	case len(name) > maxBytes:
		return fault.ErrorAt(fault.LimitExceeded, at, "is %d bytes long; the limit is %d", len(name), maxBytes)
	case strings.TrimSpace(name) == "":
		return fault.ErrorAt(fault.InvalidValue, at, "a name must not be blank")
	}
	return CheckText(at, name)
}

// CheckText refuses the name at a path if it is no text.
func CheckText(at fault.Path, name string) error {
	if IsText(name) {
		return nil
	}
	return fault.ErrorAt(fault.InvalidValue, at,
		"a name is text without control characters, such as a tab or NUL, and %s is not", faults.Quote(name))
}
