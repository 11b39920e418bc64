package check

import (
	"bufio"
	"io"
	"maps"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// targetLabels are those that Prometheus adds, by the files in deploy/prometheus.
var targetLabels = model.Metric{"job": "riskd", "role": "server", "instance": "riskd:8081"}

// exportedSeries puts a real riskd to work, and returns the series that Prometheus would then have.
func exportedSeries(t *testing.T) []model.Metric {
	url := startServer(t)
	call := func(method, path, body, prefer string) (http.Header, string) {
		request, err := http.NewRequest(method, url+path, strings.NewReader(body))
		must(t, err)
		request.Header = http.Header{"Content-Type": {"application/json"}, "Prefer": {prefer}}
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		defer response.Body.Close()
		answer, err := io.ReadAll(response.Body)
		if err != nil || response.StatusCode >= http.StatusBadRequest {
			t.Fatalf("%s: %v: %s", path, err, answer)
		}
		return response.Header, string(answer)
	}
	accepted, _ := call(http.MethodPost, "/v1/models", read(t, "examples/model.json"), "respond-async")
	call(http.MethodGet, accepted.Get("Location")+"/events", "", "") // It ends with the job.
	call(http.MethodPost, "/v1/models/simulated/var", "{}", "")
	call(http.MethodPost, "/v1/selections", read(t, "examples/model.json"), "")
	_, text := call(http.MethodGet, "/metrics", "", "")

	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(text))
	must(t, err)
	series := []model.Metric{{model.MetricNameLabel: "up"}}
	for _, family := range families {
		samples, err := expfmt.ExtractSamples(new(expfmt.DecodeOptions), family)
		must(t, err)
		for _, sample := range samples {
			series = append(series, sample.Metric)
		}
	}
	for _, one := range series {
		maps.Copy(one, targetLabels)
	}
	return series
}

// startServer starts riskd on a free port, and reads its URL from the log.
func startServer(t *testing.T) (url string) {
	cmd := riskd(t, environment{"RISKD_ADDR": "127.0.0.1:0"})
	log, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // The end of the test's context kills it.
	listening := regexp.MustCompile(`"url":"([^"]+)"`)
	lines := bufio.NewScanner(log)
	for lines.Scan() {
		if match := listening.FindStringSubmatch(lines.Text()); match != nil {
			return match[1]
		}
		t.Log(lines.Text())
	}
	t.Fatal("riskd did not start")
	return ""
}
