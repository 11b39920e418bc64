package document

import (
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/pkg/covariance"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// Spec is a model's specification as a user states it. A member that is nil or empty takes its default.
type Spec struct {
	Mean         MeanSpec                 `json:"mean,omitzero"`
	Volatility   VolatilitySpec           `json:"volatility,omitzero"`
	Distribution string                   `json:"distribution,omitzero"`
	Presample    volatility.Presample     `json:"presample,omitzero"`
	Fixed        ordered.Members[float64] `json:"fixed,omitzero"`
	Seasonality  *SeasonalitySpec         `json:"seasonality,omitzero"`
	// Covariance and Margins are for several series.
	Covariance *CovarianceSpec `json:"covariance,omitzero"`
	Margins    []MarginSpec    `json:"margins,omitzero"`
}

// MeanSpec states a volatility.Mean.
type MeanSpec struct {
	Type       volatility.MeanType `json:"type,omitzero"`
	AR         *int                `json:"ar,omitzero"`
	MA         *int                `json:"ma,omitzero"`
	InMean     volatility.InMean   `json:"in_mean,omitzero"`
	Regressors []string            `json:"regressors,omitzero"`
}

// VolatilitySpec states a volatility.Volatility.
type VolatilitySpec struct {
	Type       volatility.Type `json:"type,omitzero"`
	Arch       *int            `json:"arch,omitzero"`
	Asym       *int            `json:"asym,omitzero"`
	Garch      *int            `json:"garch,omitzero"`
	Targeting  bool            `json:"targeting,omitzero"`
	Regressors []string        `json:"regressors,omitzero"`
	Truncation *int            `json:"truncation,omitzero"`
	Window     *int            `json:"window,omitzero"`
	Spans      []int           `json:"spans,omitzero"`
	Regimes    *int            `json:"regimes,omitzero"`
	Realized   string          `json:"realized,omitzero"`
	Logs       bool            `json:"logs,omitzero"`
}

// SeasonalitySpec states a volatility.Seasonality.
type SeasonalitySpec struct {
	Harmonics *int   `json:"harmonics,omitzero"`
	Clock     string `json:"clock,omitzero"`
}

// CovarianceSpec states a covariance.Covariance.
type CovarianceSpec struct {
	Type         covariance.Type          `json:"type,omitzero"`
	Form         covariance.Form          `json:"form,omitzero"`
	Arch         *int                     `json:"arch,omitzero"`
	Asym         *int                     `json:"asym,omitzero"`
	Garch        *int                     `json:"garch,omitzero"`
	Estimator    covariance.Estimator     `json:"estimator,omitzero"`
	Pairs        covariance.Pairs         `json:"pairs,omitzero"`
	Target       covariance.Target        `json:"target,omitzero"`
	Targeting    *bool                    `json:"targeting,omitzero"`
	Window       *int                     `json:"window,omitzero"`
	Order        covariance.Ordering      `json:"order,omitzero"`
	Distribution string                   `json:"distribution,omitzero"`
	Fixed        ordered.Members[float64] `json:"fixed,omitzero"`
}

// MarginSpec states where one asset's model differs from that of the others.
type MarginSpec struct {
	Asset        string                   `json:"asset"`
	Mean         MeanSpec                 `json:"mean,omitzero"`
	Volatility   VolatilitySpec           `json:"volatility,omitzero"`
	Distribution string                   `json:"distribution,omitzero"`
	Presample    volatility.Presample     `json:"presample,omitzero"`
	Fixed        ordered.Members[float64] `json:"fixed,omitzero"`
}

// Selection states which models of one series to fit and how to rank them.
type Selection struct {
	// Spec is what Grid varies. Candidates are fitted as they are.
	Spec       Spec   `json:"spec,omitzero"`
	Grid       *Grid  `json:"grid,omitzero"`
	Candidates []Spec `json:"candidates,omitzero"`
	// Criterion is an information criterion, or a loss of the forecasts of Backtest.
	Criterion string   `json:"criterion,omitzero"`
	Backtest  *Rolling `json:"backtest,omitzero"`
	// Inference, Name and Store concern the best model.
	Inference volatility.Inference `json:"inference,omitzero"`
	Name      *string              `json:"name,omitzero"`
	Store     *bool                `json:"store,omitzero"`
}

// Grid lists the values that each part of a spec takes. A nil list keeps the spec's own.
type Grid struct {
	Volatility   []volatility.Type     `json:"volatility,omitzero"`
	Arch         []int                 `json:"arch,omitzero"`
	Asym         []int                 `json:"asym,omitzero"`
	Garch        []int                 `json:"garch,omitzero"`
	Mean         []volatility.MeanType `json:"mean,omitzero"`
	AR           []int                 `json:"ar,omitzero"`
	MA           []int                 `json:"ma,omitzero"`
	Distribution []string              `json:"distribution,omitzero"`
}

// Rolling states the backtest by which a selection ranks.
type Rolling struct {
	Confidence   *float64           `json:"confidence,omitzero"`
	Expanding    bool               `json:"expanding,omitzero"`
	Horizon      *int               `json:"horizon,omitzero"`
	Method       valueatrisk.Method `json:"method,omitzero"`
	Paths        *int               `json:"paths,omitzero"`
	RefitEvery   *int               `json:"refit_every,omitzero"`
	Seed         *uint64            `json:"seed,omitzero"`
	Side         valueatrisk.Side   `json:"side,omitzero"`
	SqrtTime     bool               `json:"sqrt_time,omitzero"`
	TailFraction *float64           `json:"tail_fraction,omitzero"`
	Window       *int               `json:"window,omitzero"`
}
