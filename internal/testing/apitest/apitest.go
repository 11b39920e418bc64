// Package apitest is the client with which tests call riskd over HTTP. It checks every
// response against api/openapi.yaml, and simulates returns, prices and positions to send.
package apitest

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/testing/assert"
)

// Client calls one riskd on behalf of one test.
type Client struct {
	TB  testing.TB
	URL string
	// Credential, unless empty, is sent as a bearer token.
	Credential string
}

// For returns the client for use in a subtest.
func (c Client) For(tb testing.TB) Client {
	c.TB = tb
	return c
}

// As returns the client with an API key or token.
func (c Client) As(credential string) Client {
	c.Credential = credential
	return c
}

// Get is Do without a body.
func (c Client) Get(path string) Response {
	c.TB.Helper()
	return c.Do(http.MethodGet, path, nil)
}

// Post is Do with POST.
func (c Client) Post(path string, body any, header ...string) Response {
	c.TB.Helper()
	return c.Do(http.MethodPost, path, body, header...)
}

// Put is Do with PUT.
func (c Client) Put(path string, body any) Response {
	c.TB.Helper()
	return c.Do(http.MethodPut, path, body)
}

// Delete is Do without a body.
func (c Client) Delete(path string) Response {
	c.TB.Helper()
	return c.Do(http.MethodDelete, path, nil)
}

// Upload posts a file as a dataset, with options in a query.
func (c Client) Upload(query, file string, header ...string) Response {
	c.TB.Helper()
	return c.Post("/v1/datasets?"+query, file, append([]string{"Content-Type", "text/csv"}, header...)...)
}

// Do sends a string or an io.Reader as it is, and any other body but nil as JSON.
// header holds names and values in turn.
func (c Client) Do(method, path string, body any, header ...string) Response {
	c.TB.Helper()
	return c.Start(c.TB.Context(), method, path, body, header...)()
}

// Start is Do in the background. The test calls the result to wait for the response.
func (c Client) Start(ctx context.Context, method, path string, body any, header ...string) (wait func() Response) {
	c.TB.Helper()
	answer := c.prepare(ctx, method, path, body, header)
	done := make(chan error, 1)
	go func() { done <- answer.fetch() }()
	return func() Response {
		c.TB.Helper()
		assert.NoError(c.TB, <-done)
		answer.check()
		return answer
	}
}

// Try is Do for a server that may not answer, which is then the error. Any goroutine may call it.
func (c Client) Try(ctx context.Context, method, path string, body any, header ...string) (Response, error) {
	c.TB.Helper()
	answer := c.prepare(ctx, method, path, body, header)
	err := answer.fetch()
	if err == nil {
		answer.check()
	}
	return answer, err
}

// prepare builds the request, and returns a response that has yet to be fetched.
func (c Client) prepare(ctx context.Context, method, path string, body any, header []string) Response {
	c.TB.Helper()
	req, err := http.NewRequestWithContext(ctx, method, c.URL+path, c.reader(body))
	assert.NoError(c.TB, err)
	if body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	if c.Credential != "" {
		req.Header.Set("Authorization", "Bearer "+c.Credential)
	}
	for pair := range slices.Chunk(header, 2) {
		req.Header.Set(pair[0], pair[1])
	}
	req.Host = cmp.Or(req.Header.Get("Host"), req.Host)
	return Response{tb: c.TB, request: req}
}

// reader encodes a body as Do says.
func (c Client) reader(body any) io.Reader {
	c.TB.Helper()
	switch body := body.(type) {
	case nil:
		return nil
	case string:
		return strings.NewReader(body)
	case io.Reader:
		return body
	default:
		return strings.NewReader(JSON(c.TB, body))
	}
}

// JSON returns the text of v.
func JSON(tb testing.TB, v any) string {
	tb.Helper()
	text, err := json.Marshal(v)
	assert.NoError(tb, err)
	return string(text)
}

// fetch sends the request and reads all of the answer.
func (r *Response) fetch() error {
	resp, err := http.DefaultClient.Do(r.request)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	r.Status, r.Header = resp.StatusCode, resp.Header
	r.Body, err = io.ReadAll(resp.Body)
	return err
}
