package apitest

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
)

// Response is a whole answer. Its methods end the test if it is not of the kind that they expect.
type Response struct {
	Status int
	Header http.Header
	Body   []byte

	tb      testing.TB
	request *http.Request
}

func (r Response) String() string {
	return fmt.Sprintf("%s %s → %d %s", r.request.Method, r.request.URL.RequestURI(), r.Status,
		faults.Shorten(string(r.Body), 1500))
}

// Want checks the status.
func (r Response) Want(status int) Response {
	r.tb.Helper()
	if r.Status != status {
		r.tb.Fatalf("%s; want status %d", r, status)
	}
	return r
}

// Created reads a model that was just stored.
func (r Response) Created() contract.Model {
	r.tb.Helper()
	return decode[contract.Model](r, http.StatusCreated)
}

// Model reads a model.
func (r Response) Model() contract.Model {
	r.tb.Helper()
	return decode[contract.Model](r, http.StatusOK)
}

// Page reads a list of models.
func (r Response) Page() contract.ModelPage {
	r.tb.Helper()
	return decode[contract.ModelPage](r, http.StatusOK)
}

// Forecast reads a forecast.
func (r Response) Forecast() contract.Forecast {
	r.tb.Helper()
	return decode[contract.Forecast](r, http.StatusOK)
}

// Risk reads VaR and CVaR.
func (r Response) Risk() contract.Risk {
	r.tb.Helper()
	return decode[contract.Risk](r, http.StatusOK)
}

// Selection reads a ranking, which has status 201 if its winner was stored and else 200.
func (r Response) Selection(status int) contract.Selection {
	r.tb.Helper()
	return decode[contract.Selection](r, status)
}

// Diagnostics reads tests.
func (r Response) Diagnostics() contract.Diagnostics {
	r.tb.Helper()
	return decode[contract.Diagnostics](r, http.StatusOK)
}

// Measures decodes a 200.
func (r Response) Measures() contract.VolatilityMeasures {
	r.tb.Helper()
	return decode[contract.VolatilityMeasures](r, http.StatusOK)
}

// Series reads a page of a model's days.
func (r Response) Series() contract.ModelSeries {
	r.tb.Helper()
	return decode[contract.ModelSeries](r, http.StatusOK)
}

// Simulation reads paths.
func (r Response) Simulation() contract.Simulation {
	r.tb.Helper()
	return decode[contract.Simulation](r, http.StatusOK)
}

// Portfolio reads one, which has status 201 if it was just stored and else 200.
func (r Response) Portfolio(status int) contract.Portfolio {
	r.tb.Helper()
	return decode[contract.Portfolio](r, status)
}

// Portfolios reads a list of portfolios.
func (r Response) Portfolios() contract.PortfolioPage {
	r.tb.Helper()
	return decode[contract.PortfolioPage](r, http.StatusOK)
}

// Problem checks an error's status, code and field, and that its detail has each phrase.
func (r Response) Problem(status int, code, field string, phrases ...string) contract.Problem {
	r.tb.Helper()
	p := decode[contract.Problem](r, status)
	if p.Status != status || p.Code != code || p.Field != field {
		r.tb.Errorf("%s; want code %q and field %q", r, code, field)
	}
	if p.RequestID == "" || p.RequestID != r.Header.Get("X-Request-Id") {
		r.tb.Errorf("%s; want the request_id of the header, %q", r, r.Header.Get("X-Request-Id"))
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.Detail, phrase) {
			r.tb.Errorf("%s; want the detail to say %q", r, phrase)
		}
	}
	return p
}

func decode[T any](r Response, status int) T {
	r.tb.Helper()
	var v T
	if err := json.Unmarshal(r.Want(status).Body, &v, json.RejectUnknownMembers(true)); err != nil {
		r.tb.Fatalf("%s: %v", r, err)
	}
	return v
}
