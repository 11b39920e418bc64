package apitest

import (
	"net/http"

	"github.com/riskd/riskd/internal/contract"
)

// This file reads a response as each type of the contract.

// Created reads a model that was just stored.
func (r Response) Created() contract.Model {
	r.tb.Helper()
	return decode[contract.Model](r, http.StatusCreated)
}

// Model reads a model.
func (r Response) Model() contract.Model {
	r.tb.Helper()
	return decode[contract.Model](r, http.StatusOK)
}

// Page reads a list of models.
func (r Response) Page() contract.ModelPage {
	r.tb.Helper()
	return decode[contract.ModelPage](r, http.StatusOK)
}

// Forecast reads a forecast.
func (r Response) Forecast() contract.Forecast {
	r.tb.Helper()
	return decode[contract.Forecast](r, http.StatusOK)
}

// Risk reads VaR and CVaR.
func (r Response) Risk() contract.Risk {
	r.tb.Helper()
	return decode[contract.Risk](r, http.StatusOK)
}

// Selection reads a ranking, which has status 201 if its winner was stored and else 200.
func (r Response) Selection(status int) contract.Selection {
	r.tb.Helper()
	return decode[contract.Selection](r, status)
}

// Diagnostics reads statistical tests.
func (r Response) Diagnostics() contract.Diagnostics {
	r.tb.Helper()
	return decode[contract.Diagnostics](r, http.StatusOK)
}

// Measures reads measures of volatility.
func (r Response) Measures() contract.VolatilityMeasures {
	r.tb.Helper()
	return decode[contract.VolatilityMeasures](r, http.StatusOK)
}

// Series reads a page of a model's days.
func (r Response) Series() contract.ModelSeries {
	r.tb.Helper()
	return decode[contract.ModelSeries](r, http.StatusOK)
}

// Simulation reads simulated paths.
func (r Response) Simulation() contract.Simulation {
	r.tb.Helper()
	return decode[contract.Simulation](r, http.StatusOK)
}

// Portfolio reads a portfolio, which has status 201 if it was just stored and else 200.
func (r Response) Portfolio(status int) contract.Portfolio {
	r.tb.Helper()
	return decode[contract.Portfolio](r, status)
}

// Portfolios reads a list of portfolios.
func (r Response) Portfolios() contract.PortfolioPage {
	r.tb.Helper()
	return decode[contract.PortfolioPage](r, http.StatusOK)
}

// Job reads a job that was submitted before.
func (r Response) Job() contract.Job {
	r.tb.Helper()
	return decode[contract.Job](r, http.StatusOK)
}

// Jobs reads a list of jobs.
func (r Response) Jobs() contract.JobPage {
	r.tb.Helper()
	return decode[contract.JobPage](r, http.StatusOK)
}

// Backtest reads a backtest, which has status 201 if it was just stored and else 200.
func (r Response) Backtest(status int) contract.Backtest {
	r.tb.Helper()
	return decode[contract.Backtest](r, status)
}

// Backtests reads a list of backtests.
func (r Response) Backtests() contract.BacktestPage {
	r.tb.Helper()
	return decode[contract.BacktestPage](r, http.StatusOK)
}

// BacktestSeries reads the days of a backtest.
func (r Response) BacktestSeries() contract.BacktestSeries {
	r.tb.Helper()
	return decode[contract.BacktestSeries](r, http.StatusOK)
}

// Evaluation reads the tests of a caller's own series.
func (r Response) Evaluation() contract.Evaluation {
	r.tb.Helper()
	return decode[contract.Evaluation](r, http.StatusOK)
}

// Events reads a list of events.
func (r Response) Events() contract.EventPage {
	r.tb.Helper()
	return decode[contract.EventPage](r, http.StatusOK)
}

// Dataset reads a dataset, which has status 201 if it was just uploaded and else 200.
func (r Response) Dataset(status int) contract.Dataset {
	r.tb.Helper()
	return decode[contract.Dataset](r, status)
}

// Datasets reads a list of datasets.
func (r Response) Datasets() contract.DatasetPage {
	r.tb.Helper()
	return decode[contract.DatasetPage](r, http.StatusOK)
}
