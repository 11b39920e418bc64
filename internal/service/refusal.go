package service

import (
	"errors"
	"strings"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

// renameField moves a refusal whose field starts with from to where this request has that input.
func renameField(err error, from, to string) error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		if rest, found := strings.CutPrefix(refusal.Field, from); found {
			return &fault.Error{Code: refusal.Code, Field: to + rest, Message: refusal.Message}
		}
	}
	return err
}

// withAdvice adds to the message of a refusal that has the code and whose field starts with prefix.
func withAdvice(err error, code fault.Code, prefix, advice string) error {
	if refusal, ok := refusalOf(err, code, prefix); ok {
		return &fault.Error{Code: code, Field: refusal.Field, Message: refusal.Message + advice}
	}
	return err
}

// refusalOf returns err as a refusal, if it has the code and its field starts with prefix.
func refusalOf(err error, code fault.Code, prefix string) (*fault.Error, bool) {
	refusal, ok := errors.AsType[*fault.Error](err)
	return refusal, ok && refusal.Code == code && strings.HasPrefix(refusal.Field, prefix)
}

func showReason(reason *fault.Error) contract.Reason {
	return contract.Reason{Code: string(reason.Code), Message: reason.Message}
}
