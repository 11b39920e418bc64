package service

import (
	"errors"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

func readPage(limit *int, cursor string) (store.Page, error) {
	const usual, most = 50, 500
	page := store.Page{Limit: valueOr(limit, usual), Cursor: cursor}
	if page.Limit < 1 || page.Limit > most {
		return page, fault.Errorf(fault.InvalidValue, "limit", "must be from 1 to %d, not %d", most, page.Limit)
	}
	return page, nil
}

// blameCursor puts the store's refusal of a cursor in the caller's terms.
func blameCursor(err error, list string) error {
	if errors.Is(err, store.ErrBadCursor) {
		return errBadCursor(list)
	}
	return err
}

func errBadCursor(list string) error {
	return fault.Errorf(fault.InvalidValue, "cursor", "is not the next_cursor of a page of %s", list)
}
