package apitest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// PositionsFile returns a CSV of random portfolios in the series of Assets.
func PositionsFile(portfolios, positions, assets int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	classes := []string{"equity", "debt", "fx", "commodity"}
	var file strings.Builder
	file.WriteString("portfolio,asset,amount,class\n")
	for p := range portfolios {
		for _, asset := range rng.Perm(assets)[:positions] {
			fmt.Fprintf(&file, "P%05d,A%d,%.0f,%s\n", p, asset, 1e6*(rng.Float64()-0.3), classes[asset%len(classes)])
		}
	}
	return file.String()
}
