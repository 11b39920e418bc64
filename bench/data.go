package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

// inputs are the DEM/GBP and Dow returns, or simulated ones of the same size.
type inputs struct {
	returns []float64
	dow     covariance.Data
	// returnsSource and dowSource say in the report which they are.
	returnsSource, dowSource string
}

// loadInputs reads the reference folder, and simulates what it lacks.
func loadInputs() (*inputs, error) {
	in := &inputs{returnsSource: "1,974 DEM/GBP returns", dowSource: "29 Dow stocks"}
	demGBP, err := readReference("dem-gbp-returns.csv")
	switch {
	case errors.Is(err, fs.ErrNotExist):
		in.returnsSource = "1,974 simulated returns"
		in.returns = simulateReturns(1974)
	case err != nil:
		return nil, err
	default:
		in.returns = demGBP.Returns[0]
	}
	in.dow, err = readReference("dow29-returns.csv")
	if errors.Is(err, fs.ErrNotExist) {
		in.dowSource = "29 simulated assets"
		in.dow = simulateAssets(29, 2785)
		return in, nil
	}
	return in, err
}

// readReference reads a file with a header and one column an asset.
func readReference(name string) (data covariance.Data, err error) {
	folder := cmp.Or(os.Getenv("RISKD_REFERENCE_DIR"), "../shared")
	file, err := os.Open(filepath.Join(folder, "data", name))
	if err != nil {
		return data, err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return data, fmt.Errorf("%s: %w", name, err)
	}
	if len(rows) < 2 {
		return data, fmt.Errorf("%s: it has no returns", name)
	}
	data = covariance.Data{Assets: rows[0], Returns: make([][]float64, len(rows[0]))}
	for t, row := range rows[1:] {
		for i, cell := range row {
			r, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return data, fmt.Errorf("%s, line %d: %w", name, t+2, err)
			}
			data.Returns[i] = append(data.Returns[i], r)
		}
	}
	return data, nil
}

// simulateReturns draws from a GARCH(1,1) with t errors that is near that of DEM/GBP. The model and the options are
// constants, so an error is a mistake in this function, and panics.
func simulateReturns(days int) (returns []float64) {
	m, err := volatility.Define(volatility.Spec{Distribution: dist.StudentT, Fixed: []volatility.Param{
		{Name: "mu"},
		{Name: "omega", Value: 0.01},
		{Name: "alpha1", Value: 0.15},
		{Name: "beta1", Value: 0.81},
		{Name: "nu", Value: 6},
	}}, 0)
	if err != nil {
		panic(err)
	}
	keep := func(b volatility.Block) { returns = append(returns, b.Returns[0]) }
	for seed := uint64(0); len(returns) < days; seed++ {
		options := volatility.SimulateOptions{Horizon: min(days-len(returns), 2500), Paths: 1, Seed: seed}
		if err := m.Simulate(context.Background(), options, keep); err != nil {
			panic(err)
		}
	}
	return returns
}

// simulateAssets draws GARCH(1,1) series whose loadings on one factor drift, so that their
// correlations move.
func simulateAssets(assets, days int) (data covariance.Data) {
	for i := range assets {
		data.Assets = append(data.Assets, "A"+strconv.Itoa(i))
		data.Returns = append(data.Returns, make([]float64, days))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	variances := slices.Repeat([]float64{1}, assets)
	drift := 0.0
	for t := range days {
		drift = 0.97*drift + 0.1*rng.NormFloat64()
		factor := rng.NormFloat64()
		for i, h := range variances {
			loading := math.Tanh(0.4 + 0.1*float64(i%5) + drift)
			r := math.Sqrt(h) * (loading*factor + math.Sqrt(1-loading*loading)*rng.NormFloat64())
			data.Returns[i][t] = r
			variances[i] = 0.05 + 0.1*r*r + 0.85*h
		}
	}
	return data
}
