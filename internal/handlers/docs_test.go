package handlers

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/getkin/kin-openapi/openapi3"

	"github.com/riskd/riskd/api"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/browsertest"
	"github.com/riskd/riskd/pkg/covariance"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestEveryOperationRunsWithTheContractsExamples(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		s.jobs.Workers = 1
		r := s.start(t)
		paths := apitest.Contract(t).Paths.Map()
		// No example can hold an id. This job and its backtest share one.
		id := r.Await(r.Submit("/v1/backtests", exampleOf(t, "/v1/backtests", "returns"))).ID
		batch := r.runBatch(exampleOf(t, "/v1/batches", "night"))
		assert.Equal(t, "the status of the example's batch", batch.Status, "complete")
		ids := strings.NewReplacer("/v1/batches/{id}", "/v1/batches/"+batch.ID, "{id}", id)
		// In this order a model or a portfolio is stored first and deleted last.
		for _, method := range []string{http.MethodPut, http.MethodPost, http.MethodGet, http.MethodDelete} {
			for _, path := range slices.Sorted(maps.Keys(paths)) {
				if operation := paths[path].GetOperation(method); operation != nil {
					parameters := slices.Concat(paths[path].Parameters, operation.Parameters)
					runExamples(t, r, method, exampleTarget(ids.Replace(path), parameters), operation)
				}
			}
		}
		r.Get("/v1/models/demo@3").Want(404)
		assert.Equal(t, "the version left by two updates and a delete", r.Get("/v1/models/demo").Model().Version, 2)
		wantThat(t, "/openapi.yaml is the contract", string(r.Get("/openapi.yaml").Body) == api.OpenAPI)
	})
}

// exampleTarget fills a path and its query with the examples of their parameters.
func exampleTarget(path string, parameters openapi3.Parameters) string {
	query := url.Values{}
	for _, p := range parameters {
		example := fmt.Sprint(p.Value.Example)
		if p.Value.In == openapi3.ParameterInPath {
			path = strings.Replace(path, "{"+p.Value.Name+"}", example, 1)
		} else if p.Value.Example != nil {
			query.Set(p.Value.Name, strings.ReplaceAll(strings.Trim(example, "[]"), " ", ","))
		}
	}
	return path + "?" + query.Encode()
}

// runExamples sends each example of an operation's body, and wants success.
func runExamples(t *testing.T, r replica, method, target string, operation *openapi3.Operation) {
	examples := openapi3.Examples{"no body": {Value: new(openapi3.Example)}}
	if body := operation.RequestBody; body != nil {
		examples = cmp.Or(body.Value.Content.Get("application/json"), body.Value.Content.Get("text/csv")).Examples
	}
	if len(examples) == 0 {
		t.Errorf("%s has no example", operation.OperationID)
	}
	for name, example := range examples {
		target := target
		if strings.HasPrefix(example.Value.Summary, "On `demo-joint`") {
			target = strings.Replace(target, "/demo/", "/demo-joint/", 1)
		}
		got := r.Do(method, target, example.Value.Value)
		if got.Status >= 300 || strings.Contains(string(got.Body), `"converged":false`) {
			t.Errorf("example %s: %s", name, got)
		}
	}
}

func TestTheDocsPageRunsAnExampleInABrowser(t *testing.T) {
	r := onSQLite(t).start(t)
	ctx := browsertest.Start(t)
	const (
		operation = "#operations-fit-createModel "
		status    = chromedp.CSS(operation + ".live-responses-table .response .response-col_status")
	)
	assert.NoError(t, chromedp.Do(ctx,
		chromedp.Navigate(r.URL+"/docs"),
		chromedp.Click(chromedp.CSS(operation+".opblock-summary-control")),
		chromedp.WaitVisible(chromedp.CSS(operation+"textarea")),
		chromedp.Click(chromedp.CSS(operation+"button.execute")),
		chromedp.WaitVisible(status),
	))
	shown, err := chromedp.Run(ctx, chromedp.Text(status))
	assert.NoError(t, err)
	assert.Equal(t, "the status shown", shown, "201")
	r.Post("/v1/models/demo/var", nil).Risk()

	loaded, err := chromedp.Run(ctx,
		chromedp.Evaluate[[]string](`performance.getEntriesByType("resource").map(e => e.name)`))
	assert.NoError(t, err)
	foreign := slices.ContainsFunc(loaded, func(name string) bool { return !strings.HasPrefix(name, r.URL+"/") })
	if len(loaded) == 0 || foreign {
		t.Errorf("the page loaded %q; want only riskd's own files", loaded)
	}
}

func TestTheContractStatesTheRealLimits(t *testing.T) {
	doc := apitest.Contract(t)
	for schema, limit := range map[string]float64{
		"Steps": volatility.MaxHorizon, "SimulationSteps": volatility.MaxSteps, "VarHorizon": valueatrisk.MaxHorizon,
		"VarPaths": volatility.MaxPaths, "ForecastPaths": volatility.MaxPaths, "SimulationPaths": volatility.MaxPaths,
	} {
		assert.Equal(t, schema, *doc.Components.Schemas[schema].Value.Max, limit)
	}
	assert.Equal(t, "bands", *doc.Components.Schemas["Bands"].Value.MaxItems, volatility.MaxBands)
	assert.Equal(t, "regressors", *doc.Components.Schemas["RegressorNames"].Value.MaxItems, volatility.MaxRegressors)
	for _, order := range []string{"arch", "asym", "garch"} {
		assert.Equal(t, order, *doc.Components.Schemas["VolatilitySpec"].Value.Properties[order].Value.Max,
			volatility.MaxOrder)
	}
	assert.Equal(t, "assets", *doc.Components.Schemas["AssetSubset"].Value.MaxItems, covariance.MaxAssets)
	assert.Equal(t, "joint orders", *doc.Components.Schemas["CovarianceSpec"].Value.Properties["arch"].Value.Max,
		covariance.MaxOrder)
	assert.Equal(t, "confidences", *doc.Components.Schemas["Confidences"].Value.MaxItems, valueatrisk.MaxConfidences)
}
