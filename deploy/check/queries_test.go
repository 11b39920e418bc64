package check

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/VictoriaMetrics/metricsql"
	"github.com/prometheus/common/model"
)

// query is an expression, and the text of a legend or summary that shows labels of its result.
type query struct{ name, expr, text string }

var shownLabel = regexp.MustCompile(`\{\{ *(?:\$labels\.)?(\w+) *\}\}`)

func TestQueriesNameWhatRiskdExports(t *testing.T) {
	exported := catalogue(exportedSeries(t))
	for _, q := range slices.Concat(alertQueries(t), dashboardQueries(t)) {
		if err := exported.check(q); err != nil {
			t.Errorf("%s: %v", q.name, err)
		}
	}
	for _, wrong := range []query{
		{"riskd_fit_total", `rate(riskd_fit_total[5m])`, ""},
		{"status", `riskd_fits_total{status="500"}`, ""},
		{"slow", `riskd_pool_queued{class="slow"}`, ""},
		{"lost", `riskd_job_steps_total{outcome=~"error|lost"}`, ""},
		{"path", `sum by (path) (riskd_http_requests_total)`, ""},
		{"method", `sum by (route) (riskd_http_requests_total)`, "{{method}}"},
	} {
		if err := exported.check(wrong); err == nil || !strings.Contains(err.Error(), wrong.name) {
			t.Errorf("%s: got %v, want a complaint about %s", wrong.expr, err, wrong.name)
		}
	}
}

// catalogue is the series that exist.
type catalogue []model.Metric

// check says which metric, label or value of a query does not exist.
func (c catalogue) check(q query) error {
	parsed, err := metricsql.Parse(q.expr)
	if err != nil {
		return err
	}
	have, err := c.labelsOf(parsed)
	var shown []string
	for _, match := range shownLabel.FindAllStringSubmatch(q.text, -1) {
		shown = append(shown, match[1])
	}
	return errors.Join(err, requireLabels(have, shown))
}

// labelsOf returns the labels that the result may have, or says what the expression names in vain.
func (c catalogue) labelsOf(expr metricsql.Expr) ([]string, error) {
	switch e := expr.(type) {
	case *metricsql.NumberExpr:
		return nil, nil
	case *metricsql.MetricExpr:
		return c.labelsOfSelector(slices.Concat(e.LabelFilterss...))
	case *metricsql.RollupExpr:
		return c.labelsOf(e.Expr)
	case *metricsql.FuncExpr:
		return c.labelsOfAll(e.Args...)
	case *metricsql.BinaryOpExpr:
		have, err := c.labelsOfAll(e.Left, e.Right)
		return have, errors.Join(err, requireLabels(have, e.GroupModifier.Args))
	case *metricsql.AggrFuncExpr:
		have, err := c.labelsOfAll(e.Args...)
		if e.Modifier.Op == "without" {
			return nil, errors.New("no check for without; use by")
		}
		return e.Modifier.Args, errors.Join(err, requireLabels(have, e.Modifier.Args))
	}
	return nil, fmt.Errorf("no check for %T", expr)
}

func (c catalogue) labelsOfAll(exprs ...metricsql.Expr) (have []string, err error) {
	for _, expr := range exprs {
		more, exprErr := c.labelsOf(expr)
		have = append(have, more...)
		err = errors.Join(err, exprErr)
	}
	return have, err
}

// onlyInTrouble matches the values of labels that a healthy riskd does not show.
var onlyInTrouble = regexp.MustCompile(`^status=[45][0-9.]{2}$`)

// labelsOfSelector is labelsOf for the filters of one selector, of which the first is the metric's name.
func (c catalogue) labelsOfSelector(filters []metricsql.LabelFilter) (have []string, err error) {
	name := filters[0].Value
	series := slices.DeleteFunc(slices.Clone(c), func(m model.Metric) bool {
		return string(m[model.MetricNameLabel]) != name
	})
	if len(series) == 0 {
		return nil, fmt.Errorf("riskd exports no %s", name)
	}
	for label := range series[0] {
		have = append(have, string(label))
	}
	for _, filter := range filters[1:] {
		err = errors.Join(err, requireLabels(have, []string{filter.Label}))
		for value := range strings.SplitSeq(filter.Value, "|") {
			if filter.IsNegative || onlyInTrouble.MatchString(filter.Label+"="+value) {
				continue
			}
			if !filter.IsRegexp {
				value = regexp.QuoteMeta(filter.Value)
			}
			wanted := regexp.MustCompile("^" + value + "$")
			matches := func(m model.Metric) bool { return wanted.MatchString(string(m[model.LabelName(filter.Label)])) }
			if !slices.ContainsFunc(series, matches) {
				err = errors.Join(err, fmt.Errorf("no %s has %s %q", name, filter.Label, value))
			}
		}
	}
	return have, err
}

// requireLabels wants each label that is named among those that a result has.
func requireLabels(have, named []string) error {
	for _, label := range named {
		if !slices.Contains(have, label) {
			return fmt.Errorf("there is no label %s among %v", label, have)
		}
	}
	return nil
}
