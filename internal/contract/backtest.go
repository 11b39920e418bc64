package contract

// Backtest is a stored one. Its two parts are one flat object in JSON.
type Backtest struct {
	BacktestRun
	Evaluation
}
