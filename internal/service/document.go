package service

import (
	"fmt"

	"github.com/go-json-experiment/json"
)

func decodeStored[T any](what string, text []byte) (value T, err error) {
	if err := json.Unmarshal(text, &value); err != nil {
		return value, errUnreadable(what, err.Error())
	}
	return value, nil
}

// errUnreadable keeps the cause as text only: a damaged document must not pass for the caller's fault.
func errUnreadable(what, cause string) error {
	return fmt.Errorf("stored %s is unreadable: %s", what, cause)
}
