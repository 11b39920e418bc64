package handlers

import (
	"context"
	"errors"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-chi/chi/v5"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/pkg/fault"
)

// checkBody does what the generated code leaves out: it refuses a body by its type or size.
func (s *server) checkBody(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength > s.MaxBodyBytes {
			s.failBody(w, r, &http.MaxBytesError{Limit: s.MaxBodyBytes})
			return
		}
		if r.Method == http.MethodPost && uploadRoutes[chi.RouteContext(r.Context()).RoutePattern()] {
			s.acceptUpload(w, r, next)
			return
		}
		if r.ContentLength == 0 {
			next.ServeHTTP(w, r)
			return
		}
		if err := checkJSON(r.Header); err != nil {
			s.fail(w, r, err)
			return
		}
		r.Body = http.MaxBytesReader(w, r.Body, s.MaxBodyBytes)
		next.ServeHTTP(w, r)
	})
}

func checkJSON(header http.Header) error {
	given := header.Get("Content-Type")
	if !isJSON(given) {
		return fault.Errorf(unsupportedMediaType, "Content-Type",
			"must be application/json, not %s; with curl, add -H 'Content-Type: application/json'", contract.Quote(given))
	}
	if encoding := header.Get("Content-Encoding"); encoding != "" && encoding != "identity" {
		return fault.Errorf(unsupportedMediaType, "Content-Encoding", "is %s; send the body uncompressed", contract.Quote(encoding))
	}
	return nil
}

func isJSON(contentType string) bool {
	const plain = "application/json"
	if contentType == plain {
		return true
	}
	kind, _, err := mime.ParseMediaType(contentType)
	return err == nil && kind == plain
}

// failBody answers a request whose body could not be read or decoded.
func (s *server) failBody(w http.ResponseWriter, r *http.Request, err error) {
	discardBody(r)
	s.fail(w, r, s.bodyFault(err))
}

func (s *server) bodyFault(err error) error {
	switch tooLarge, never := errors.AsType[*memory.TooLargeError](err); {
	case errors.As(err, new(*fault.Error)), errors.Is(err, memory.ErrFull):
	case never:
		err = errors.Join(fault.Errorf(bodyTooLarge, "", "%v", tooLarge), tooLarge)
	case errors.As(err, new(*http.MaxBytesError)):
		err = fault.Errorf(bodyTooLarge, "", "the body is past the limit of %d bytes (RISKD_MAX_BODY_BYTES)", s.MaxBodyBytes)
	case errors.Is(err, io.EOF):
		err = fault.Errorf(contract.MalformedJSON, "", "the body is empty; send a JSON object")
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = fault.Errorf(bodyTimeout, "", "the body did not arrive within RISKD_READ_TIMEOUT")
	default:
		err = fault.Errorf(unreadableBody, "", "the body broke off before its end")
	}
	return err
}

// failParameter answers a request with a parameter that is not of its type.
func (s *server) failParameter(w http.ResponseWriter, r *http.Request, err error) {
	var name string
	if malformed, ok := errors.AsType[*contract.InvalidParamFormatError](err); ok {
		name = malformed.ParamName
	} else if repeated, ok := errors.AsType[*contract.TooManyValuesForParamError](err); ok {
		name = repeated.ParamName
	}
	switch values := slices.Concat(r.URL.Query()[name], r.Header.Values(name)); {
	case len(values) > 1:
		err = fault.Errorf(malformedParameter, name, "is given more than once, and takes one value")
	case len(values) == 0 || values[0] == "":
		err = fault.Errorf(malformedParameter, name, "has no readable value")
	case strings.Contains(values[0], " "):
		err = fault.Errorf(malformedParameter, name, "%s has a space; in a query, write + as %%2B", contract.Quote(values[0]))
	default:
		err = fault.Errorf(malformedParameter, name, "%s is not of the type that /docs gives for it", contract.Quote(values[0]))
	}
	s.fail(w, r, err)
}

// checkQuery refuses the parts of a query that the generated code would pass over in silence.
func checkQuery(next contract.StrictHandlerFunc, _ string) contract.StrictHandlerFunc {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		if r.URL.RawQuery == "" || !strings.HasPrefix(r.URL.Path, "/v1/") {
			return next(ctx, w, r, request)
		}
		query, err := url.ParseQuery(r.URL.RawQuery)
		if err != nil {
			return nil, fault.Errorf(malformedParameter, "", "the query is not name=value pairs joined by &")
		}
		known := queryParameters(reflect.TypeOf(request))
		for _, name := range slices.Sorted(maps.Keys(query)) {
			if !slices.Contains(known, name) {
				return nil, contract.UnknownParameter(name, known)
			}
			// An empty filter would match everything. An empty cursor is the first page.
			if query.Get(name) == "" && name != "cursor" {
				return nil, fault.Errorf(malformedParameter, name, "is empty; give a value, or leave it out")
			}
			if slices.ContainsFunc(query[name], func(value string) bool { return !utf8.ValidString(value) }) {
				return nil, fault.Errorf(malformedParameter, name, "is not UTF-8; percent-encode text as UTF-8")
			}
		}
		return next(ctx, w, r, request)
	}
}

// queryParameters lists those of a generated request type.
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

func (s *server) unknownRoute(w http.ResponseWriter, r *http.Request) {
	s.fail(w, r, fault.Errorf(routeNotFound, "", "there is no route %s; /docs lists them", contract.Quote(r.URL.Path)))
}

func (s *server) unknownMethod(w http.ResponseWriter, r *http.Request) {
	allowed := slices.DeleteFunc([]string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete},
		func(method string) bool { return !s.router.Match(chi.NewRouteContext(), method, r.URL.EscapedPath()) })
	if len(allowed) == 0 {
		s.unknownRoute(w, r)
		return
	}
	list := strings.Join(allowed, ", ")
	w.Header().Set("Allow", list)
	s.fail(w, r, fault.Errorf(methodNotAllowed, "", "this route takes %s, not %s", list, contract.Clip(r.Method)))
}
