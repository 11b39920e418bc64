package handlers

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

// failParameter answers a request with a parameter that is not of its type.
func (s *server) failParameter(w http.ResponseWriter, r *http.Request, err error) {
	var name string
	if malformed, ok := errors.AsType[*contract.InvalidParamFormatError](err); ok {
		name = malformed.ParamName
	} else if repeated, ok := errors.AsType[*contract.TooManyValuesForParamError](err); ok {
		name = repeated.ParamName
	}
	values := slices.Concat(r.URL.Query()[name], r.Header.Values(name))
	switch {
	case len(values) > 1:
		err = fault.Errorf(malformedParameter, name, "is given more than once, and takes one value")
	case len(values) == 0 || values[0] == "":
		err = fault.Errorf(malformedParameter, name, "has no readable value")
	case strings.Contains(values[0], " "):
		err = fault.Errorf(malformedParameter, name, "%s has a space; in a query, write + as %%2B",
			faults.Quote(values[0]))
	default:
		err = fault.Errorf(malformedParameter, name, "%s is not of the type that /docs gives for it",
			faults.Quote(values[0]))
	}
	s.fail(w, r, err)
}

// checkQuery refuses the parts of a query that the generated code would pass over in silence.
func checkQuery(next contract.StrictHandlerFunc, _ string) contract.StrictHandlerFunc {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		if r.URL.RawQuery != "" && strings.HasPrefix(r.URL.Path, "/v1/") {
			if err := checkParameters(r.URL.RawQuery, queryParameters(reflect.TypeOf(request))); err != nil {
				return nil, err
			}
		}
		return next(ctx, w, r, request)
	}
}

// checkParameters refuses a query that is malformed, or has a parameter that is unknown, empty or not UTF-8.
func checkParameters(rawQuery string, known []string) error {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return fault.Errorf(malformedParameter, "", "the query is not name=value pairs joined by &")
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		switch {
		case !slices.Contains(known, name):
			return contract.UnknownParameter(name, known)
		// An empty filter would match everything. An empty cursor is the first page.
		case query.Get(name) == "" && name != "cursor":
			return fault.Errorf(malformedParameter, name, "is empty; give a value, or leave it out")
		case !utf8.ValidString(strings.Join(query[name], ",")):
			return fault.Errorf(malformedParameter, name, "is not UTF-8; percent-encode text as UTF-8")
		}
	}
	return nil
}

// queryParameters lists the query parameters of a generated request type.
func queryParameters(request reflect.Type) []string {
	params, ok := request.FieldByName("Params")
	if !ok {
		return nil
	}
	var names []string
	for field := range params.Type.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("form"), ","); name != "" {
			names = append(names, name)
		}
	}
	return names
}
