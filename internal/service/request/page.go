package request

import (
	"errors"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Page reads the parameters that choose a page of a list.
func Page(limit *int, cursor string) (store.Page, error) {
	const usual, most = 50, 500
	page := store.Page{Limit: ValueOr(limit, usual), Cursor: cursor}
	if page.Limit < 1 || page.Limit > most {
		return page, fault.Errorf(fault.InvalidValue, "limit", "must be from 1 to %d, not %d", most, page.Limit)
	}
	return page, nil
}

// BadCursor refuses a cursor that the named list did not give.
func BadCursor(list string) error {
	return fault.Errorf(fault.InvalidValue, "cursor", "is not the next_cursor of a page of %s", list)
}

// ExplainCursor puts the store's refusal of a cursor in the terms of the named list.
func ExplainCursor(err error, list string) error {
	if errors.Is(err, store.ErrBadCursor) {
		return BadCursor(list)
	}
	return err
}

// Entries converts the rows that the store gave for a page of the named list, or else explains its error.
func Entries[Row, Entry any](list string, rows []Row, err error, convert func(Row) (Entry, error)) ([]Entry, error) {
	if err != nil {
		return nil, ExplainCursor(err, list)
	}
	entries := make([]Entry, len(rows))
	for i, row := range rows {
		if entries[i], err = convert(row); err != nil {
			return nil, err
		}
	}
	return entries, nil
}
