package request

import (
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/names"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// NotLatest is the code for new rows sent to a model or dataset that has a later version.
const NotLatest fault.Code = "not_latest"

// MaxNameBytes bounds the name of a stored thing.
const MaxNameBytes = 128

var namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

// IsPlainName reports whether a name needs no escaping in a URL.
func IsPlainName(name string) bool { return namePattern.MatchString(name) }

// CheckName refuses a name under which no model or dataset may be stored. nil is no name.
func CheckName(given *string) error {
	if given == nil {
		return nil
	}
	name := *given
	_, isID := ParseID(name)
	switch {
	case len(name) > MaxNameBytes:
		return fault.Errorf(fault.LimitExceeded, "name", "is %d bytes long; the limit is %d", len(name), MaxNameBytes)
	case !IsPlainName(name):
		return fault.Errorf(fault.InvalidValue, "name",
			"must be an ASCII letter or digit, then letters, digits, dots, underscores and hyphens, not %s",
			faults.Quote(name))
	case isID:
		return fault.Errorf(fault.InvalidValue, "name", "must not be a UUID, which would be taken for an id")
	}
	return checkNoKey(name)
}

// CheckPortfolioName refuses a name under which no portfolio may be stored. It takes those of a batch's portfolios,
// but for the few that a reference or a path could not hold.
func CheckPortfolioName(name string) error {
	if err := names.Check(fault.PathOf("name"), name, regulatory.MaxName); err != nil {
		return err
	}
	switch {
	case strings.Contains(name, "@"):
		return fault.Errorf(fault.InvalidValue, "name", "must not hold an @, which stands before a version")
	case name != strings.TrimSpace(name):
		return fault.Errorf(fault.InvalidValue, "name", "%s must not start or end with a space", faults.Quote(name))
	case name == "." || name == "..":
		return fault.Errorf(fault.InvalidValue, "name", "must not be . or .., which a path cannot hold")
	}
	return checkNoKey(name)
}

func checkNoKey(name string) error {
	if access.Mask(name) != name {
		return fault.Errorf(fault.InvalidValue, "name",
			"must not hold an API key, since every reader sees it and the audit log keeps it")
	}
	return nil
}

// CheckDataNames refuses a series or a regressor whose name no file could give.
func CheckDataNames(data contract.Data) error {
	for i, series := range data.Series {
		if err := names.CheckText(fault.PathOf("data.series").Entry(i).Member("name"), series.Name); err != nil {
			return err
		}
	}
	for _, regressor := range data.Regressors {
		if err := names.CheckText(fault.PathOf("data.regressors"), regressor.Name); err != nil {
			return err
		}
	}
	for i, column := range data.RegressorColumns {
		at := fault.PathOf("data.regressor_columns").Entry(i).Member("name")
		if err := names.CheckText(at, column.Name); err != nil {
			return err
		}
	}
	return nil
}

// ParseID reads an id. It takes only the hyphenated form, so that a name may be 32 hexadecimal digits.
func ParseID(text string) (id uuid.UUID, ok bool) {
	const hyphenatedLength = 36
	if len(text) != hyphenatedLength {
		return uuid.Nil, false
	}
	id, err := uuid.Parse(text)
	return id, err == nil
}

// ParseVersioned reads name@version, or a name alone as version 0, from a field.
func ParseVersioned(field, ref string) (name string, version int64, err error) {
	name, digits, versioned := strings.Cut(ref, "@")
	if !versioned {
		return name, 0, nil
	}
	version, err = strconv.ParseInt(digits, 10, 64)
	if err != nil || version < 1 || name == "" {
		return "", 0, fault.Errorf(fault.InvalidValue, field,
			"%s must be a name, an @ and a version from 1 up; for the latest version give the name alone",
			faults.Quote(ref))
	}
	return name, version, nil
}

// Idempotency returns a key, which may be nil, as that of the context's caller, with the hash of its request. It
// hashes the decoded request, so that a retry may differ in spacing or the order of fields. target tells apart equal
// bodies sent to two places.
func Idempotency[R any](ctx context.Context, key *string, target string, request R) (store.Idempotency, error) {
	if key == nil {
		return store.Idempotency{}, nil
	}
	const maxKeyBytes = 255
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	if *key == "" || len(*key) > maxKeyBytes || strings.ContainsFunc(*key, unprintable) {
		return store.Idempotency{}, fault.Errorf(fault.InvalidValue, "Idempotency-Key",
			"must be 1 to %d printable ASCII characters", maxKeyBytes)
	}
	hash := sha256.New()
	fmt.Fprintf(hash, "%q", target)
	if err := contract.MarshalCanonical(hash, request); err != nil {
		return store.Idempotency{}, fmt.Errorf("hash a request: %w", err)
	}
	return store.Idempotency{Caller: store.CallerOf(ctx), Key: *key, RequestHash: hash.Sum(nil)}, nil
}
