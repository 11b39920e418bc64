package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// loadReturns reads the DEM/GBP returns from the reference folder, or simulates their like.
func loadReturns(ctx context.Context) (returns []float64, source string, err error) {
	dir := cmp.Or(os.Getenv("RISKD_REFERENCE_DIR"), filepath.Join("..", "shared"))
	text, err := os.ReadFile(filepath.Join(dir, "data", "dem-gbp-returns.csv"))
	if errors.Is(err, fs.ErrNotExist) {
		returns, err = simulateReturns(ctx)
		return returns, "1,974 simulated returns", err
	}
	_, rows, _ := strings.Cut(string(text), "\n")
	for row := range strings.FieldsSeq(rows) {
		r, err := strconv.ParseFloat(row, 64)
		if err != nil {
			return nil, "", err
		}
		returns = append(returns, r)
	}
	return returns, "DEM/GBP returns of Bollerslev and Ghysels (1996)", err
}

func simulateReturns(ctx context.Context) (returns []float64, err error) {
	m, err := volatility.Define(volatility.Spec{Distribution: dist.StudentT, Fixed: []volatility.Param{
		{Name: "mu"}, {Name: "omega", Value: 0.01}, {Name: "alpha1", Value: 0.15}, {Name: "beta1", Value: 0.81}, {Name: "nu", Value: 6},
	}}, 0)
	if err != nil {
		return nil, err
	}
	err = m.Simulate(ctx, volatility.SimulationOptions{Horizon: 1974, Paths: 1}, func(b volatility.Block) {
		returns = append(returns, b.Returns[0])
	})
	return returns, err
}
