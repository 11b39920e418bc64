package check

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"
)

// A file of rules for Prometheus, and its parts.
type (
	ruleFile struct {
		Groups []ruleGroup `json:"groups"`
	}
	ruleGroup struct {
		Name  string `json:"name"`
		Rules []rule `json:"rules"`
	}
	rule struct {
		Alert       string            `json:"alert"`
		Expr        string            `json:"expr"`
		Labels      map[string]string `json:"labels"`
		Annotations map[string]string `json:"annotations"`
	}
)

func alertRules(t *testing.T) (rules []rule) {
	var file ruleFile
	must(t, yaml.Unmarshal([]byte(read(t, "deploy/prometheus/alerts.yml")), &file))
	for _, group := range file.Groups {
		rules = append(rules, group.Rules...)
	}
	if len(rules) == 0 {
		t.Fatal("there are no alerts")
	}
	return rules
}

func alertQueries(t *testing.T) (queries []query) {
	for _, r := range alertRules(t) {
		queries = append(queries, query{name: r.Alert, expr: r.Expr, text: r.Annotations["summary"]})
	}
	return queries
}

// dashboardQueries returns the query of every panel, with durations in place of Grafana's variables.
func dashboardQueries(t *testing.T) (queries []query) {
	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	text := read(t, "deploy/grafana/dashboards/riskd.json")
	must(t, json.Unmarshal([]byte(text), &dashboard))
	intervals := strings.NewReplacer("$__rate_interval", "1m", "$__range", "1h")
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			expr := intervals.Replace(target.Expr)
			queries = append(queries, query{name: panel.Title, expr: expr, text: target.LegendFormat})
		}
	}
	all := strings.Count(text, `"expr"`)
	if len(queries) != all || all == 0 {
		t.Fatalf("read %d of the dashboard's %d queries; is a row collapsed?", len(queries), all)
	}
	return queries
}

// checkScraped wants a configuration of Prometheus to look up the host, and to use the port of its probes.
func checkScraped(t *testing.T, configuration, host string, env environment) {
	t.Helper()
	var file struct {
		Jobs []struct {
			Lookups []struct {
				Names []string
				Port  int
			} `json:"dns_sd_configs"`
		} `json:"scrape_configs"`
	}
	must(t, yaml.Unmarshal([]byte(read(t, "deploy/prometheus/"+configuration)), &file))
	lookup := file.Jobs[0].Lookups[0]
	if !slices.Contains(lookup.Names, host) || ":"+strconv.Itoa(lookup.Port) != env["RISKD_PROBE_ADDR"] {
		t.Errorf("%s scrapes %v, not %s%s", configuration, lookup, host, env["RISKD_PROBE_ADDR"])
	}
}

func TestEachAlertIsExplainedAndTested(t *testing.T) {
	var explained, defined []string
	alertRow := regexp.MustCompile("(?m)^\\| `(Riskd\\w+)` \\| (\\w+) \\| .+ \\| .+ \\|$")
	for _, row := range alertRow.FindAllStringSubmatch(read(t, "docs/operations.md"), -1) {
		explained = append(explained, row[1]+" "+row[2])
	}
	tests := read(t, "deploy/prometheus/alerts_test.yml")
	for _, r := range alertRules(t) {
		defined = append(defined, r.Alert+" "+r.Labels["severity"])
		if !regexp.MustCompile(`alertname: ` + r.Alert + `\s+exp_alerts:( &\w+)?\s+- `).MatchString(tests) {
			t.Errorf("no test fires %s", r.Alert)
		}
	}
	if !slices.Equal(explained, defined) {
		t.Errorf("docs/operations.md explains\n%q, but the alerts are\n%q", explained, defined)
	}
}

func TestPromtoolPassesTheConfigurationTheAlertsAndTheDashboard(t *testing.T) {
	if _, err := exec.LookPath("promtool"); err != nil && os.Getenv("CI") != "true" {
		t.Skip(err)
	}
	panels := ruleGroup{Name: "dashboard"}
	for _, q := range dashboardQueries(t) {
		panels.Rules = append(panels.Rules, rule{Alert: "Panel", Expr: q.expr})
	}
	text, err := yaml.Marshal(ruleFile{[]ruleGroup{panels}})
	must(t, err)
	asRules := filepath.Join(t.TempDir(), "dashboard.yml")
	must(t, os.WriteFile(asRules, text, 0o600))

	for _, args := range [][]string{
		{"check", "config", "deploy/prometheus/compose.yml", "deploy/prometheus/kubernetes.yml"},
		{"check", "rules", "--lint=none", asRules},
		{"test", "rules", "deploy/prometheus/alerts_test.yml"},
	} {
		outputOf(t, exec.Command("promtool", args...))
	}
}
