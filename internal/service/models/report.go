package models

import (
	"math"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

// ReportBytes estimates the memory of one series' fit or tests in a reply.
const ReportBytes = 8 << 10

// Report describes the fit: its parameters, what is inferred of them, its criteria and its data.
func (m *Model) Report() (fit document.Fit, err error) {
	if m.Joint != nil {
		fit, err = m.reportJoint()
	} else {
		fit, err = reportSingle(m.Single)
	}
	fit.Data = m.Data.Summary
	fit.Alignment = m.Data.Alignment
	fit.Build = m.Build
	fit.Warnings = m.Warnings()
	return fit, err
}

// reportSingle describes a model of one series.
func reportSingle(m *volatility.Model) (document.Fit, error) {
	fit := reportEstimates(m.Params, m.ParamCovariance, m.Inference)
	fit.Spec = specs.Describe(m.Spec)
	fit.Nobs, fit.NobsEstimated = m.Observations, m.Estimated
	fit.Converged, fit.Iterations = m.Converged, m.Iterations
	fit.LogLik = &m.LogLik
	fit.AIC = new(m.AIC())
	fit.BIC = new(m.BIC())
	fit.HannanQuinn = new(m.HannanQuinn())
	fit.Persistence = m.Persistence
	fit.HalfLife = request.Optional(m.HalfLife())
	if variance, finite := m.LongRunVariance(); finite {
		fit.LongRunVariance = &variance
		fit.LongRunVolatility = new(math.Sqrt(variance))
	}
	fit.State = wire.StateOf(m.State)
	if p := m.Pattern; p != nil {
		fit.Pattern = &document.Pattern{Clock: p.Times, Coefficients: p.Coefficients}
		for _, clock := range p.Times {
			fit.Pattern.Factors = append(fit.Pattern.Factors, p.Factor(clock))
		}
	}
	regimes, err := m.Regimes()
	for _, r := range regimes {
		fit.Regimes = append(fit.Regimes, wire.RegimeOf(r))
	}
	return fit, err
}

// reportJoint describes a model of several series, with the report of each margin.
func (m *Model) reportJoint() (document.Fit, error) {
	joint := m.Joint
	fit := reportEstimates(joint.Params, joint.ParamCovariance, joint.Inference)
	fit.Spec = specs.DescribeJoint(joint.Spec)
	fit.Nobs, fit.NobsEstimated = joint.Observations, joint.Estimated
	fit.Converged, fit.Iterations = joint.Converged, joint.Iterations
	fit.Assets = joint.Assets
	fit.VectorAR = reportAutoregression(joint.VectorAR)
	fit.LogLik = joint.LogLik
	fit.AIC = request.Optional(joint.AIC())
	fit.BIC = request.Optional(joint.BIC())
	if fit.AIC != nil { // With k parameters, AIC is 2k − 2·LogLik, and Hannan-Quinn 2k·ln ln n − 2·LogLik.
		logLik := *joint.LogLik
		twiceCount := *fit.AIC + 2*logLik
		fit.HannanQuinn = new(twiceCount*math.Log(math.Log(float64(joint.Observations))) - 2*logLik)
	}
	const nearCap = 1 - 1.1e-6 // A persistence at its bound gives no half-life.
	rate := math.Abs(joint.Persistence)
	fit.Persistence = joint.Persistence
	fit.HalfLife = request.Optional(math.Abs(math.Ln2/math.Log(rate)), rate < nearCap)

	for i, member := range m.Data.Members {
		data := returns.Account{Summary: member.Summary, Warnings: member.Warnings}
		alone := Model{Model: document.Model{Single: joint.Margins[i], Data: data, Build: m.Build}}
		margin, err := alone.Report()
		if err != nil {
			return fit, err
		}
		margin.Asset = joint.Assets[i]
		fit.Margins = append(fit.Margins, margin)
	}
	return fit, nil
}

// reportEstimates starts a report with the parameters and what is inferred of them.
func reportEstimates(params []volatility.Estimate, covariance [][]float64, kind volatility.Inference) document.Fit {
	const intervalLevel = 0.95
	fit := document.Fit{Inference: kind, Params: ParamValues(params)}
	if len(covariance) > 0 {
		fit.ParamCovariance = covariance
	}
	for _, p := range params {
		fit.ParamNames = append(fit.ParamNames, p.Name)
		fit.ParamStatus.Add(p.Name, p.Status)
		if kind == volatility.NoInference {
			continue
		}
		test, known := p.Significance(intervalLevel)
		fit.StdErrors.Add(p.Name, request.Optional(p.StdError, known))
		fit.TStatistics.Add(p.Name, request.Optional(test.T, known))
		fit.PValues.Add(p.Name, request.Optional(test.PValue, known))
		interval := document.Interval{Lower: test.Lower, Upper: test.Upper}
		fit.ConfidenceIntervals.Add(p.Name, request.Optional(interval, known))
	}
	return fit
}

// ParamValues returns the estimates by name.
func ParamValues(estimates []volatility.Estimate) (values ordered.Members[float64]) {
	for _, p := range estimates {
		values.Add(p.Name, p.Value)
	}
	return values
}

// reportAutoregression cuts each equation's coefficients into its intercept and its slopes by lag.
func reportAutoregression(mean *covariance.VectorAutoregression) *document.VectorAutoregression {
	if mean == nil {
		return nil
	}
	n := len(mean.Coefficients)
	report := &document.VectorAutoregression{Slopes: make([][][]float64, len(mean.Recent)/n)}
	for _, equation := range mean.Coefficients {
		report.Intercepts = append(report.Intercepts, equation[0])
		for lag := range report.Slopes {
			report.Slopes[lag] = append(report.Slopes[lag], equation[1+lag*n:][:n])
		}
	}
	return report
}
