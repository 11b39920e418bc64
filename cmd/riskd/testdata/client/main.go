// This is a user's program. It is built beside a client that oapi-codegen has made from the contract.
// It fits a model to the prices of a request file, and prints the model's VaR as JSON.
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"

	"example.com/desk/riskd"
)

func main() {
	ctx := context.Background()
	url := os.Args[1]
	file := os.Args[2]
	var given struct{ Data riskd.Data }
	if err := json.Unmarshal(must(os.ReadFile(file)), &given); err != nil {
		log.Fatal(err)
	}
	client := must(riskd.NewClientWithResponses(url))

	fit := must(client.CreateModelWithResponse(ctx, nil, riskd.ModelRequest{
		Name: new("desk"),
		Data: given.Data,
		Spec: &riskd.Spec{Volatility: &riskd.VolatilitySpec{Type: new(riskd.VolatilityType("gjr"))}},
	}))
	if fit.JSON201 == nil {
		log.Fatalf("%s", fit.Body)
	}
	risk := must(client.ComputeVarWithResponse(ctx, fit.JSON201.Id, nil, riskd.VarRequest{
		Confidence: &[]float64{0.975},
		Value:      new(1e6),
	}))
	if risk.JSON200 == nil {
		log.Fatalf("%s", risk.Body)
	}
	if err := json.NewEncoder(os.Stdout).Encode(risk.JSON200.Results); err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
