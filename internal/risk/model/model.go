// Package model is the first step of the way of a figure: a model of the returns of one series or of
// many, behind one type. It is the only place that chooses between packages volatility and covariance
// in order to fit, advance, forecast or simulate.
//
// Its types are never stored: each user keeps a stored form of its own, and converts. It may import
// pkg/volatility, pkg/covariance and what lies below them, and never pkg/var or pkg/backtest.
package model

import (
	"context"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Model is a fitted model at the end of its data. It is immutable. One of Single and Joint is set, or
// neither where there is no model, as under historical simulation. Such a Model answers only IsZero,
// Assets, Margins, Converged and Warnings.
type Model struct {
	Single *volatility.Model
	// Asset names the series of Single, and may be empty.
	Asset string
	Joint *covariance.Model
}

// IsZero reports whether there is no model.
func (m Model) IsZero() bool { return m.Single == nil && m.Joint == nil }

// Assets returns the names of the series, in the order of all that the model takes and gives.
func (m Model) Assets() []string {
	switch {
	case m.Joint != nil:
		return m.Joint.Assets
	case m.Single != nil:
		return []string{m.Asset}
	}
	return nil
}

// Margins returns the model of each asset by itself.
func (m Model) Margins() []*volatility.Model {
	switch {
	case m.Joint != nil:
		return m.Joint.Margins
	case m.Single != nil:
		return []*volatility.Model{m.Single}
	}
	return nil
}

// Converged reports whether the fit, and that of every margin, ended at an optimum.
func (m Model) Converged() bool {
	if m.Joint != nil {
		return m.Joint.Converged
	}
	return m.Single != nil && m.Single.Converged
}

// Warnings returns those of the fit. The caller must not change them.
func (m Model) Warnings() []fault.Warning {
	switch {
	case m.Joint != nil:
		return m.Joint.Warnings
	case m.Single != nil:
		return m.Single.Warnings
	}
	return nil
}

// Spec returns the model's form, with every default filled in.
func (m Model) Spec() Spec {
	if m.Joint != nil {
		return JointSpec(m.Joint.Assets, m.Joint.Spec)
	}
	return SingleSpec(m.Asset, m.Single.Spec)
}

// Inference returns the kind of standard errors that the fit has.
func (m Model) Inference() volatility.Inference {
	if m.Joint != nil {
		return m.Joint.Inference
	}
	return m.Single.Inference
}

// Innovation returns the distribution of the next return, standardized. Under a joint model it is
// that of any weighted sum of the assets' returns.
func (m Model) Innovation() (dist.Distribution, error) {
	if m.Joint != nil {
		return m.Joint.Innovation()
	}
	return m.Single.Innovation()
}

// Advance returns the model after further returns, with its parameters unchanged. The runner may be nil.
func (m Model) Advance(ctx context.Context, added Data, run volatility.Runner) (Model, error) {
	if m.Joint != nil {
		joint, err := m.Joint.Advance(ctx, added, covariance.AdvanceOptions{Runner: run})
		return Model{Joint: joint}, err
	}
	single, err := m.Single.Advance(ctx, firstSeries(added))
	return Model{Single: single, Asset: m.Asset}, err
}

// Subset drops other assets than the given ones, where the model allows. It may keep more: see Assets.
func (m Model) Subset(assets []string) (Model, error) {
	if m.Joint == nil {
		return m, nil
	}
	joint, err := m.Joint.Subset(assets)
	return Model{Joint: joint}, err
}
