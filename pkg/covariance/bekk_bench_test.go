package covariance

import (
	"fmt"
	"testing"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/testing/reference"
)

// BenchmarkBEKKAndCholesky fits the first stocks of the Dow, with standard errors, on one core.
func BenchmarkBEKKAndCholesky(b *testing.B) {
	const file = "dow29-returns.csv"
	dow := Data{Assets: reference.Columns(b, file)}
	for _, name := range dow.Assets {
		dow.Returns = append(dow.Returns, reference.Returns(b, file, name, false))
	}
	for _, c := range []struct {
		name, members string
		most          int
	}{
		{"scalar", `"type": "bekk"`, 29},
		{"diagonal", `"type": "bekk", "form": "diagonal"`, 29},
		{"full", `"type": "bekk", "form": "full"`, 8},
		{"full-untargeted", `"type": "bekk", "form": "full", "targeting": false`, 8},
		{"cholesky", `"type": "cholesky_bekk"`, 29},
		{"cholesky-full", `"type": "cholesky_bekk", "form": "full"`, 10},
	} {
		for _, n := range []int{3, c.most} {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				spec, data := gaussian(b, c.members), dow.columns(lists.Range(n)...)
				for b.Loop() {
					fit(b, spec, data, FitOptions{})
				}
			})
		}
	}
}
