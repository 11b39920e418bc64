package document

import (
	"time"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Model is a fit with its provenance.
type Model struct {
	// Single is set for one series, and Joint for several.
	Single *volatility.Model `json:"model,omitzero"`
	Joint  *covariance.Model `json:"joint,omitzero"`
	Data   returns.Account   `json:"data"`
	Build  Build             `json:"build"`
	// Added counts the returns that its parent had not seen.
	Added int `json:"added,omitzero"`
	// Notes are warnings on the call that made this version. Later versions do not inherit them.
	Notes []fault.Warning `json:"notes,omitzero"`
}

// ModelIdentity tells a stored model from all others.
type ModelIdentity struct {
	ID        string    `json:"id"`
	Name      string    `json:"name,omitzero"`
	Version   int64     `json:"version"`
	CreatedAt time.Time `json:"created_at"`
	ParentID  string    `json:"parent_id,omitzero"`
}

// Fit is the report on a Model. A list of models reads it, and so need not decode them. A figure that is
// undefined is nil.
type Fit struct {
	// Asset names a margin, and Assets those of a joint model.
	Asset     string               `json:"asset,omitzero"`
	Assets    []string             `json:"assets,omitzero"`
	Spec      Spec                 `json:"spec"`
	Inference volatility.Inference `json:"inference"`
	// Nobs counts the returns that the model has seen, and NobsEstimated those that gave its parameters.
	Nobs          int `json:"nobs"`
	NobsEstimated int `json:"nobs_estimated"`

	Params              ordered.Members[float64]           `json:"params"`
	StdErrors           ordered.Members[*float64]          `json:"std_errors"`
	TStatistics         ordered.Members[*float64]          `json:"t_statistics"`
	PValues             ordered.Members[*float64]          `json:"p_values"`
	ConfidenceIntervals ordered.Members[*Interval]         `json:"confidence_intervals"`
	ParamStatus         ordered.Members[volatility.Status] `json:"param_status"`

	LogLik            *float64    `json:"loglik"`
	AIC               *float64    `json:"aic"`
	BIC               *float64    `json:"bic"`
	HannanQuinn       *float64    `json:"hannan_quinn"`
	Converged         bool        `json:"converged"`
	Iterations        int         `json:"iterations"`
	Persistence       float64     `json:"persistence"`
	HalfLife          *float64    `json:"half_life"`
	LongRunVariance   *float64    `json:"long_run_variance"`
	LongRunVolatility *float64    `json:"long_run_volatility"`
	ParamNames        []string    `json:"param_names"`
	ParamCovariance   [][]float64 `json:"param_covariance,omitzero"`
	State             *State      `json:"state,omitzero"`

	Data     returns.Summary `json:"data"`
	Build    Build           `json:"build"`
	Warnings []fault.Warning `json:"warnings"`
	Regimes  []Regime        `json:"regimes,omitzero"`
	Pattern  *Pattern        `json:"pattern,omitzero"`

	// These grow fastest with the assets, and are not stored.
	VectorAR  *VectorAutoregression `json:"-"`
	Alignment *returns.Alignment    `json:"-"`
	Margins   []Fit                 `json:"-"`
}

// Interval is a parameter's confidence interval.
type Interval struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// State is the end of the sample, from which a forecast starts.
type State struct {
	Returns   []float64 `json:"returns"`
	Residuals []float64 `json:"residuals"`
	Variances []float64 `json:"variances"`
}

// Regime reports a volatility.Regime.
type Regime struct {
	Transitions []float64 `json:"transitions"`
	Duration    float64   `json:"duration"`
	Share       float64   `json:"share"`
	Probability float64   `json:"probability"`
	Volatility  float64   `json:"volatility"`
}

// Pattern has the factor on the volatility at each time of day.
type Pattern struct {
	Clock        []float64 `json:"clock"`
	Factors      []float64 `json:"factors"`
	Coefficients []float64 `json:"coefficients"`
}

// VectorAutoregression is the joint mean. Slopes go by lag, then by equation, then by lagged asset.
type VectorAutoregression struct {
	Intercepts []float64
	Slopes     [][][]float64
}
