// Package document holds the types whose JSON the use cases store, and reads and writes it. They are apart
// from the contract's, so that an edit of api/openapi.yaml cannot change what is stored; package wire converts.
//
// Every later release must go on reading these members: add to them, and rename none.
//
// It may import any layer below the service, and not contract.
package document

import (
	"fmt"

	"github.com/go-json-experiment/json"
)

// Encode returns the JSON of a document. what names it in an error, as in "a model".
func Encode[T any](what string, document T) ([]byte, error) {
	text, err := json.Marshal(document)
	if err != nil {
		return nil, fmt.Errorf("encode %s: %w", what, err)
	}
	return text, nil
}

// Decode reads a stored document. what names it in an error, as in "model 42".
func Decode[T any](what string, text []byte) (T, error) {
	var document T
	if err := json.Unmarshal(text, &document); err != nil {
		return document, Unreadable(what, err.Error())
	}
	return document, nil
}

// Unreadable reports a damaged document. It keeps the cause as text only, which must not pass for the caller's fault.
func Unreadable(what, cause string) error {
	return fmt.Errorf("stored %s is unreadable: %s", what, cause)
}

// Build names the program that made a result, and the vector instructions that it used.
type Build struct {
	Version string `json:"version"`
	Kernel  string `json:"kernel"`
}
