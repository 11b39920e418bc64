package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/riskd/riskd/internal/platform/access"
)

// The exit codes.
const (
	exitFailed = 1 + iota
	exitUsage
	exitRefused
	exitDoubtful
	// exitIncomplete is for a batch in which some portfolios failed.
	exitIncomplete
)

const exitHelp = `Exit codes: 0 done; 1 a file cannot be opened, or another failure; 2 a wrong or
missing flag; 3 the data is refused; 4 the result is printed, but the fit did not
converge or --strict found a warning.`

// exitError is an error with the code to exit with.
type exitError struct {
	code    int
	message string
}

func (e *exitError) Error() string { return e.message }

// Usage marks an error as one in the command line.
func Usage(err error) error { return &exitError{exitUsage, err.Error()} }

// doubtfulExit returns the error to end with after what was printed, or nil if that can be trusted.
func doubtfulExit(what string, unconverged, failsStrict bool) error {
	switch {
	case unconverged:
		return &exitError{exitDoubtful, "the fit did not converge, so its figures may be wrong"}
	case failsStrict:
		return &exitError{exitDoubtful, "the " + what + " has warnings, and --strict is set"}
	}
	return nil
}

// Report prints an error, and returns the code to exit with.
func Report(to io.Writer, err error) int {
	fmt.Fprintln(to, "riskd:", escapeControls(access.Mask(err.Error()), "\n\t"))
	if known, ok := errors.AsType[*exitError](err); ok {
		return known.code
	}
	return exitFailed
}
