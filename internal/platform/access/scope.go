package access

import (
	"errors"
	"slices"
)

// Scope is how much a caller may do. Each includes those below it.
type Scope int

// The scopes.
const (
	// NoScope is that of a valid token that grants nothing here.
	NoScope Scope = iota
	// Read may read and compute, but stores nothing.
	Read
	// Write may also store, submit and cancel.
	Write
	// Admin may also delete, and read the audit log.
	Admin
)

var scopeNames = []string{NoScope: "none", Read: "read", Write: "write", Admin: "admin"}

func (s Scope) String() string { return scopeNames[s] }

// ParseScope reads the name of a scope that can be granted.
func ParseScope(name string) (Scope, error) {
	if scope := Scope(slices.Index(scopeNames, name)); scope > NoScope {
		return scope, nil
	}
	return NoScope, errors.New("the scopes are read, write and admin")
}
