package volatility

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/parallel"
	"github.com/riskd/riskd/pkg/fault"
)

// MaxCandidates bounds the specs of one selection.
const MaxCandidates = 5000

// Criterion ranks models; lower is better.
type Criterion string

// The criteria, as the methods of Model define them.
const (
	AIC         Criterion = "aic"
	BIC         Criterion = "bic"
	HannanQuinn Criterion = "hannan_quinn"
)

// Of returns the model's value of the criterion, which defaults to BIC.
func (c Criterion) Of(m *Model) float64 {
	switch c {
	case AIC:
		return m.AIC()
	case HannanQuinn:
		return m.HannanQuinn()
	default:
		return m.BIC()
	}
}

// SelectOptions adjust a selection.
type SelectOptions struct {
	// Criterion defaults to BIC.
	Criterion Criterion
	// Inference defaults to Robust.
	Inference Inference
	Runner    Runner
}

// Selection is the outcome of Select.
type Selection struct {
	Criterion Criterion
	// Ranked holds the fits that converged, best first. It is not empty.
	Ranked []*Model
	// Failed holds the other candidates, in the order given.
	Failed []FailedCandidate
}

// FailedCandidate is one that was refused or did not converge.
type FailedCandidate struct {
	Spec   Spec
	Reason *fault.Error
}

// Select fits every candidate to the same returns and ranks the fits. Each candidate takes from
// data the regressors that it names. If none can be fitted, the error is the first one's.
func Select(ctx context.Context, candidates []Spec, data Data, options SelectOptions) (*Selection, error) {
	s := &Selection{Criterion: cmp.Or(options.Criterion, BIC)}
	if err := cmp.Or(
		checkCandidates(len(candidates)),
		faults.CheckChoice("criterion", s.Criterion, AIC, BIC, HannanQuinn),
	); err != nil {
		return nil, err
	}
	for _, column := range data.Regressors {
		if !slices.ContainsFunc(candidates, func(c Spec) bool { return c.uses(column) }) {
			return nil, errUnusedRegressor(member(dataRegressorsPath, column.Name))
		}
	}
	models := make([]*Model, len(candidates))
	reasons := make([]*fault.Error, len(candidates))
	err := parallel.Each(ctx, options.Runner, len(candidates), func(ctx context.Context, i int) error {
		m, err := Fit(ctx, candidates[i], data.usedBy(candidates[i]), FitOptions{Inference: options.Inference})
		if refusal, ok := errors.AsType[*fault.Error](err); ok {
			reasons[i] = refusal
			return nil
		}
		if err == nil && !m.Converged {
			reasons[i] = &fault.Error{Code: NotConverged, Message: "the search ended at a point that is not an optimum"}
		}
		models[i] = m
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, reason := range reasons {
		if reason == nil {
			s.Ranked = append(s.Ranked, models[i])
		} else {
			s.Failed = append(s.Failed, FailedCandidate{candidates[i].withDefaults(), reason})
		}
	}
	if len(s.Ranked) == 0 {
		return nil, reasons[0]
	}
	slices.SortStableFunc(s.Ranked, func(a, b *Model) int { return cmp.Compare(s.Criterion.Of(a), s.Criterion.Of(b)) })
	return s, nil
}

func checkCandidates(count int) error {
	switch {
	case count == 0:
		return fault.Errorf(fault.InvalidValue, "candidates", "there is no candidate to fit")
	case count > MaxCandidates:
		return fault.Errorf(fault.LimitExceeded, "candidates", "there are more than the limit of %d", MaxCandidates)
	}
	return nil
}

func (s Spec) uses(r Regressor) bool { return slices.Contains(s.Columns(), r.Name) }

// usedBy returns the data with only the regressors that the spec names.
func (d Data) usedBy(s Spec) Data {
	d.Regressors = slices.DeleteFunc(slices.Clone(d.Regressors), func(r Regressor) bool { return !s.uses(r) })
	return d
}
