package service

import (
	"errors"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

func readPageSize(given *int) (int, error) {
	const usual, most = 50, 500
	size := valueOr(given, usual)
	if size < 1 || size > most {
		return 0, fault.Errorf(fault.InvalidValue, "limit", "must be from 1 to %d, not %d", most, size)
	}
	return size, nil
}

func blameCursor(err error) error {
	if errors.Is(err, store.ErrBadCursor) {
		return fault.Errorf(fault.InvalidValue, "cursor", "is not the next_cursor of a page of this list")
	}
	return err
}
