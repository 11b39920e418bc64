package handlers

import (
	"context"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/munnerz/goautoneg"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/contract/tabular"
	"github.com/riskd/riskd/pkg/fault"
)

// morePages is the code of the warning that a CSV holds only a page of its rows.
const morePages fault.Code = "more_pages"

// formatOf reads the parameter format, and without it the header Accept.
func formatOf(r *http.Request) contract.Format {
	if format := r.URL.Query().Get("format"); format != "" {
		return contract.Format(format)
	}
	accept := r.Header.Get("Accept")
	if strings.Contains(accept, "text/csv") &&
		goautoneg.Negotiate(accept, []string{"application/json", "text/csv"}) == "text/csv" {
		return contract.FormatCsv
	}
	return contract.FormatJSON
}

// offerCSV writes the reply of an operation that has the parameter format as CSV, if that is asked for.
func offerCSV(next contract.StrictHandlerFunc, _ string) contract.StrictHandlerFunc {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		format := formatOf(r)
		if export, ownFormats := request.(contract.ExportBatchRequestObject); ownFormats {
			export.Params.Format = contract.BatchFormat(format)
			return next(ctx, w, r, export)
		}
		if format == contract.FormatJSON || !slices.Contains(queryParameters(reflect.TypeOf(request)), "format") {
			return next(ctx, w, r, request)
		}
		if err := contract.CheckEnum("format", format); err != nil {
			return nil, err
		}
		// These two answer otherwise for CSV, so they must also learn of one that Accept asked for.
		switch typed := request.(type) {
		case contract.GetModelSeriesRequestObject:
			typed.Params.Format = format
			request = typed
		case contract.ListBatchResultsRequestObject:
			typed.Params.Format = format
			request = typed
		}
		response, err := next(ctx, w, r, request)
		if err != nil {
			return nil, err
		}
		reply, ok := csvOf(response, r)
		if !ok {
			return response, nil
		}
		return nil, reply.send(w)
	}
}

// csvReply is a response in its form as CSV.
type csvReply struct {
	write    func(io.Writer) error
	warnings []fault.Warning
	// Each of these is empty if its header is not sent. A location makes the status 201.
	timing, location, nextPage string
}

// csvFrom makes the reply that has write turn body into CSV.
func csvFrom[T any](write func(io.Writer, T) error, body T, warnings []fault.Warning, timing string) csvReply {
	return csvReply{write: func(w io.Writer) error { return write(w, body) }, warnings: warnings, timing: timing}
}

// csvOf returns the form as CSV of a response, or false if it has none.
func csvOf(response any, request *http.Request) (reply csvReply, ok bool) {
	switch r := response.(type) {
	case download:
		reply.write = r.WriteCSV
	case streamed[contract.Forecast]:
		reply = csvFrom(tabular.Forecast, r.body, r.body.Warnings, serverTiming(r.took))
	case streamed[contract.Simulation]:
		reply = csvFrom(tabular.Simulation, r.body, r.body.Warnings, serverTiming(r.took))
	case streamed[contract.VolatilityMeasures]:
		reply = csvFrom(tabular.Measures, r.body, r.body.Warnings, serverTiming(r.took))
	case streamed[contract.ModelSeries]:
		reply = csvFrom(tabular.Days, r.body, r.body.Warnings, serverTiming(r.took))
		if r.body.NextOffset > 0 {
			reply.continueAt(locationOf(r.body.Model)+"/series", request, "offset", strconv.Itoa(r.body.NextOffset))
		}
	case contract.ListEvents200JSONResponse:
		reply = csvFrom(tabular.Events, r.Events, nil, "")
		reply.continueAt("/v1/events", request, "cursor", r.NextCursor)
	case contract.ListAuditEntries200JSONResponse:
		reply = csvFrom(tabular.AuditEntries, r.Entries, nil, "")
		reply.continueAt("/v1/audit", request, "cursor", r.NextCursor)
	case contract.CreateBacktest201JSONResponse:
		reply = csvFrom(tabular.Evaluation, r.Body.Evaluation, r.Body.Warnings, r.Headers.ServerTiming)
		reply.location = r.Headers.Location
	case contract.GetBacktest200JSONResponse:
		reply = csvFrom(tabular.Evaluation, r.Evaluation, r.Warnings, "")
	case contract.EvaluateBacktest200JSONResponse:
		reply = csvFrom(tabular.Evaluation, r.Body, r.Body.Warnings, r.Headers.ServerTiming)
	case contract.GetBacktestSeries200JSONResponse:
		reply = csvFrom(tabular.BacktestDays, contract.BacktestSeries(r), r.Warnings, "")
	case contract.ComputeVar200JSONResponse:
		reply = csvFrom(tabular.Risk, r.Body, r.Body.Warnings, r.Headers.ServerTiming)
	case contract.FitVar200JSONResponse:
		reply = csvFrom(tabular.Risk, r.Body, r.Body.Warnings, r.Headers.ServerTiming)
	case contract.SelectModel200JSONResponse:
		reply = csvFrom(tabular.Selection, r.Body, r.Body.Warnings, r.Headers.ServerTiming)
	case contract.SelectModel201JSONResponse:
		reply = csvFrom(tabular.Selection, r.Body, r.Body.Warnings, r.Headers.ServerTiming)
		reply.location = r.Headers.Location
	}
	return reply, reply.write != nil
}

// continueAt names the next page: the request's query with one parameter changed. An empty value
// means that there is no next page.
func (c *csvReply) continueAt(path string, request *http.Request, parameter, value string) {
	if value == "" {
		return
	}
	query := request.URL.Query()
	query.Set(parameter, value)
	c.nextPage = path + "?" + query.Encode()
	c.warnings = append(slices.Clip(c.warnings), fault.Warning{Code: morePages})
}

// send writes the headers and the table.
func (c *csvReply) send(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Add("Vary", "Accept")
	setWarnings(w, c.warnings)
	if c.timing != "" {
		w.Header().Set("Server-Timing", c.timing)
	}
	if c.nextPage != "" {
		w.Header().Set("Link", "<"+c.nextPage+`>; rel="next"`)
	}
	if c.location != "" {
		w.Header().Set("Location", c.location)
		w.WriteHeader(http.StatusCreated)
	}
	return c.write(w)
}

// setWarnings gives the codes of warnings in a header, since a CSV has no place for them.
func setWarnings(w http.ResponseWriter, warnings []fault.Warning) {
	if len(warnings) > 0 {
		w.Header().Set("Riskd-Warnings", strings.Join(tabular.Codes(warnings), ", "))
	}
}
