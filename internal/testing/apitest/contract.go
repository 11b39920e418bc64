package apitest

import (
	"bytes"
	"io"
	"net/http"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/riskd/riskd/api"
	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/testing/assert"
)

var loadContract = sync.OnceValues(func() (*openapi3.T, error) {
	return openapi3.NewLoader().LoadFromData([]byte(api.OpenAPI))
})

// loadRouter finds the operation of a request to any host. Building it also validates the contract and its examples.
var loadRouter = sync.OnceValues(func() (routers.Router, error) {
	doc, err := loadContract()
	if err != nil {
		return nil, err
	}
	anyHost := *doc
	anyHost.Servers = nil
	return legacy.NewRouter(&anyHost)
})

// Contract returns api/openapi.yaml, which tests share and must not change.
func Contract(tb testing.TB) *openapi3.T {
	tb.Helper()
	doc, err := loadContract()
	assert.NoError(tb, err)
	return doc
}

// check fails the test if the response breaks the contract.
func (r Response) check() {
	r.tb.Helper()
	if err := r.validate(); err != nil {
		r.tb.Errorf("%s breaks the contract: %s", r, faults.Shorten(err.Error(), 500))
	}
}

// validate holds a response to its operation. A call that the contract lacks must get an error in the usual form.
func (r Response) validate() error {
	router, err := loadRouter()
	if err != nil {
		return err
	}
	escaped := r.request.Clone(r.request.Context()) // The router would take a slash within a name for a step.
	escaped.URL.Path = r.request.URL.EscapedPath()
	route, _, err := router.FindRoute(escaped)
	if err != nil {
		if r.Status < http.StatusBadRequest {
			return err
		}
		doc, _ := loadContract()
		onlyErrors := openapi3.NewResponses(openapi3.WithName("default", doc.Components.Responses["Error"].Value))
		route = &routers.Route{Spec: doc, Operation: &openapi3.Operation{Responses: onlyErrors}}
	}
	return openapi3filter.ValidateResponse(r.request.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: r.request, Route: route},
		Status:                 r.Status,
		Header:                 r.Header,
		Body:                   io.NopCloser(bytes.NewReader(r.Body)),
		Options:                &openapi3filter.Options{IncludeResponseStatus: true},
	})
}
