package faults

import (
	"errors"
	"slices"

	"github.com/riskd/riskd/pkg/fault"
)

// Under returns err as a refusal if it is one of the input at prefix, or of a part of it.
// rest is its path from there on.
func Under(err error, prefix fault.Path) (refusal *fault.Error, rest fault.Path, found bool) {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return nil, nil, false
	}
	rest, found = refusal.Path().CutPrefix(prefix)
	return refusal, rest, found
}

// Move lays a refusal of the input at from, or of a part of it, on the input at to. It is for a caller
// whose request has that input in another place. Any other error is returned as it is.
func Move(err error, from, to fault.Path) error {
	refusal, rest, found := Under(err, from)
	if !found {
		return err
	}
	return fault.ErrorAt(refusal.Code, slices.Concat(to, rest), "%s", refusal.Message)
}

// Rename is Move for fields that are written in the source.
func Rename(err error, from, to string) error {
	if err == nil {
		return nil
	}
	return Move(err, fault.PathOf(from), fault.PathOf(to))
}

// Nest lays a refusal of a part of some input on that part within the input at parent.
func Nest(err error, parent fault.Path) error { return Move(err, nil, parent) }

// Advise adds to the message of a refusal that has the code and is of the field, or of a part of it.
func Advise(err error, code fault.Code, field, advice string) error {
	if err == nil {
		return nil
	}
	refusal, _, found := Under(err, fault.PathOf(field))
	if !found || refusal.Code != code {
		return err
	}
	return fault.ErrorAt(code, refusal.Path(), "%s%s", refusal.Message, advice)
}

// LayOn lays a refusal, whatever it was of, on the input at a path.
func LayOn(err error, at fault.Path) error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return fault.ErrorAt(refusal.Code, at, "%s", refusal.Message)
	}
	return err
}

// Is reports whether err is a refusal with the code.
func Is(err error, code fault.Code) bool {
	refusal, ok := errors.AsType[*fault.Error](err)
	return ok && refusal.Code == code
}
