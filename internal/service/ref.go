package service

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// ModelNotFound is the code for a reference that matches no stored model.
const ModelNotFound fault.Code = "model_not_found"

const maxNameLength = 128

var namePattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]*$`)

func checkName(given *string) error {
	if given == nil {
		return nil
	}
	name := *given
	if len(name) > maxNameLength {
		return fault.Errorf(fault.LimitExceeded, "name", "is %d bytes long; the limit is %d", len(name), maxNameLength)
	}
	if !namePattern.MatchString(name) {
		return fault.Errorf(fault.InvalidValue, "name",
			"must be an ASCII letter or digit, then letters, digits, dots, underscores and hyphens, not %s",
			faults.Quote(name))
	}
	if _, isID := parseID(name); isID {
		return fault.Errorf(fault.InvalidValue, "name", "must not be a UUID, which would be taken for an id")
	}
	if access.Mask(name) != name {
		return fault.Errorf(fault.InvalidValue, "name",
			"must not hold an API key, since every reader sees it and the audit log keeps it")
	}
	return nil
}

// parseID takes only the hyphenated form, so that a name may be 32 hexadecimal digits.
func parseID(text string) (uuid.UUID, bool) {
	const hyphenatedLength = 36
	if len(text) != hyphenatedLength {
		return uuid.Nil, false
	}
	id, err := uuid.Parse(text)
	return id, err == nil
}

// parseModelRef reads an id, a name or name@version.
func parseModelRef(ref string) (store.ModelRef, error) {
	if id, ok := parseID(ref); ok {
		return store.ModelRef{ID: id}, nil
	}
	name, version, err := parseVersioned("ref", ref)
	return store.ModelRef{Name: name, Version: version}, err
}

// parseVersioned reads name@version, or a name alone as version 0.
func parseVersioned(field, ref string) (name string, version int64, err error) {
	name, digits, versioned := strings.Cut(ref, "@")
	if !versioned {
		return name, 0, nil
	}
	if version, err = strconv.ParseInt(digits, 10, 64); err != nil || version < 1 || name == "" {
		return "", 0, fault.Errorf(fault.InvalidValue, field,
			"%s must be a name, an @ and a version from 1 up; for the latest version give the name alone",
			faults.Quote(ref))
	}
	return name, version, nil
}

// nameMissingModel adds the reference to the store's report that it found nothing.
func nameMissingModel(err error, ref string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(ModelNotFound, "ref", "no stored model matches %s", faults.Quote(ref))
	}
	return err
}
