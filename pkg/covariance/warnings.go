package covariance

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/estimate/shrinkage"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// findings are what the second step learns that may call for a warning.
type findings struct {
	converged bool
	// edges say which bounds and constraints the optimum lies on.
	edges []string
	// unidentified name the parameters in which the likelihood is flat.
	unidentified []string
}

// fitWarnings returns those of the second step.
func (js *jointSpec) fitWarnings(m *Model, found findings) (warnings []fault.Warning) {
	warn := func(code fault.Code, format string, args ...any) {
		warnings = append(warnings, fault.Warnf(code, format, args...))
	}
	if !found.converged {
		warn(volatility.NotConverged, "the search for the joint parameters ended at a point that is not an optimum, "+
			"so do not rely on these figures. Try the scalar form or lower orders, "+
			"and look for outliers and stale prices")
	}
	if len(found.edges) > 0 {
		warn(volatility.OnBoundary, "the joint optimum is on the edge of the feasible set: %s. A parameter on a "+
			"bound has no standard error, and those of the others take the edge as given",
			strings.Join(found.edges, "; "))
	}
	if len(found.unidentified) > 0 {
		warn(volatility.NotIdentified, "the likelihood is flat in %s, so the data do not determine them and they "+
			"have no standard errors. A smaller model would fit as well", list(found.unidentified))
	}
	switch {
	case js.Target == Shrinkage && float64(js.days) < shrinkage.NearlySquare*float64(js.n):
		warn(FewDays, "%d days cannot determine the correlations of %d assets, and shrinkage supplies the rest. "+
			"The risk of closely hedged portfolios is doubtful", js.days, js.n)
	case js.Target != Shrinkage && js.days < 2*js.n:
		warn(FewDays, "with %d days for %d assets the sample matrix is nearly singular, and understates the risk of "+
			"hedged portfolios. Use the shrinkage target, or more days", js.days, js.n)
	}
	if js.family.fitWarnings != nil {
		warnings = append(warnings, js.family.fitWarnings(m)...)
	}
	if m.LogLik == nil {
		warn(NoLogLik, "the log-likelihood, and so AIC and BIC, take a factorization for every day, and are left out "+
			"above %d assets. The estimates and forecasts do not need them", MaxFactored)
	}
	return warnings
}

// nameWarnings puts each asset's name before its warnings. Past the first few of a code, one
// warning names the remaining assets.
func nameWarnings(assets []string, of func(i int) []fault.Warning) (warnings []fault.Warning) {
	const shown = 10
	var codes []fault.Code // with more warnings than are shown
	affected := map[fault.Code][]string{}
	for i, asset := range assets {
		for _, w := range of(i) {
			affected[w.Code] = append(affected[w.Code], asset)
			count := len(affected[w.Code])
			if count <= shown {
				warnings = append(warnings, fault.Warning{Code: w.Code, Message: asset + ": " + w.Message})
			} else if count == shown+1 {
				codes = append(codes, w.Code)
			}
		}
	}
	for _, code := range codes {
		warnings = append(warnings,
			fault.Warnf(code, "the same holds for %s: see the warnings of their margins", list(affected[code][shown:])))
	}
	return warnings
}

// marginWarnings returns those of the margins, as Model.Warnings has them.
func (m *Model) marginWarnings() []fault.Warning {
	return nameWarnings(m.Assets, func(i int) []fault.Warning { return m.Margins[i].Warnings })
}

// jointWarnings returns the warnings that are not those of the margins.
func (m *Model) jointWarnings() []fault.Warning {
	ofMargins := m.marginWarnings()
	return slices.DeleteFunc(slices.Clone(m.Warnings), func(w fault.Warning) bool {
		return slices.Contains(ofMargins, w)
	})
}

// list joins the first few names for a message.
func list(names []string) string {
	const shown = 12
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
