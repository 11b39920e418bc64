package contract

// UsualParameters are the names that the parameters of first-order models have.
var UsualParameters = []string{
	"mu", "ar1", "ma1", "in_mean", "omega", "alpha1", "gamma1", "beta1", "decay", "delta", "d", "phi", "rho", "nu", "lambda", "shape", "kappa",
}

// synonyms lead from the words of textbooks and other software, in lower case and without
// separators, to ours. The first that applies is offered; none is ever taken in silence.
var synonyms = map[string][]string{
	// Distributions.
	"gaussian": {"normal"}, "std": {"t"}, "student": {"t"}, "studentt": {"t"}, "studentst": {"t"},
	"sstd": {"skewt"}, "skewedt": {"skewt"}, "skewstudent": {"skewt"}, "generalizederror": {"ged"},
	"laplace": {"al"}, "asymmetriclaplace": {"al"}, "ald": {"al"},
	// Means and variances.
	"ar": {"arma", "ar1"}, "ma": {"arma", "ma1"}, "arx": {"arma"}, "none": {"zero"},
	"sgarch": {"garch"}, "gjrgarch": {"gjr"}, "tarch": {"tgarch"}, "zarch": {"tgarch"}, "riskmetrics": {"ewma"},
	"cgarch": {"component"}, "csgarch": {"component"}, "markovswitching": {"msgarch"}, "harrv": {"har"}, "harx": {"har"},
	"historical": {"rolling"}, "sma": {"rolling"}, "timezone": {"time_zone"}, "tz": {"time_zone"}, "session": {"intraday"},
	"archm": {"in_mean"}, "garchm": {"in_mean"}, "variancetargeting": {"targeting"}, "vol": {"volatility"}, "families": {"volatility"},
	"exog": {"regressors"}, "x": {"regressors"}, "externalregressors": {"regressors"},
	// Parameters.
	"const": {"mu"}, "lambda": {"decay"}, "lam": {"decay"}, "beta": {"beta1", "decay"}, "beta1": {"decay"},
	"alpha[1]": {"alpha1"}, "gamma[1]": {"gamma1"}, "beta[1]": {"beta1"}, "power": {"delta"},
	"df": {"nu"}, "dof": {"nu"}, "eta": {"nu"}, "shape": {"nu"}, "nu": {"shape"}, "skew": {"lambda", "kappa"},
	// Covariances and portfolios.
	"var": {"vector_ar"}, "vectorar": {"vector_ar"}, "agdcc": {"adcc"}, "asymmetricdcc": {"adcc"}, "constant": {"ccc"},
	"ledoitwolf": {"shrinkage"}, "nonlinearshrinkage": {"shrinkage"}, "mvnorm": {"normal"}, "mvt": {"t"},
	"holdings": {"positions"}, "whatif": {"trade"}, "varlimit": {"limit"}, "classes": {"asset_classes"}, "diversification": {"stand_alone"},
	"debt": {"interest_rate"}, "rates": {"interest_rate"}, "foreignexchange": {"fx"}, "currency": {"fx"},
	// Criteria and methods.
	"hq": {"hannan_quinn"}, "hqc": {"hannan_quinn"}, "hqic": {"hannan_quinn"}, "sic": {"bic"}, "schwarz": {"bic"}, "akaike": {"aic"},
	"analytic": {"parametric"}, "mc": {"monte_carlo"}, "simulation": {"monte_carlo"}, "hs": {"historical"},
	"fhs": {"filtered_historical"}, "bootstrap": {"filtered_historical"}, "gpd": {"evt"}, "pot": {"evt"}, "modified": {"cornish_fisher"},
	// Options.
	"simulations": {"paths"}, "nsim": {"paths"}, "npaths": {"paths"}, "steps": {"horizon"}, "days": {"horizon"}, "nahead": {"horizon"},
	"quantiles": {"bands"}, "level": {"confidence"}, "levels": {"confidence"}, "lags": {"ljung_box_lags"},
}
