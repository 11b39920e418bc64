package handlers

import (
	"maps"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAListInAQueryHasCommasOrIsRepeated(t *testing.T) {
	r := onSQLite(t).start(t)
	forecast := "/v1/models/" + r.fit(apitest.Returns(1, 300), normal).ID + "/forecast?paths=1000&"
	want := r.Get(forecast + "bands=0.05,0.5,0.95").Forecast().Steps[0].Bands
	assert.Equal(t, "bands", len(want), 3)
	same(t, "repeated", r.Get(forecast + "bands=0.05&bands=0.5&bands=0.95").Forecast().Steps[0].Bands, want)
	same(t, "mixed", r.Get(forecast + "bands=0.05,0.5&bands=0.95").Forecast().Steps[0].Bands, want)

	isList := map[string]bool{}
	for path, item := range apitest.Contract(t).Paths.Map() {
		for _, operation := range item.Operations() {
			for _, p := range operation.Parameters {
				if p.Value.Schema.Value.Type.Is("array") {
					isList[p.Value.Name] = true
				} else if slices.Contains(listParameters, p.Value.Name) {
					t.Errorf("%s of %s is no list", p.Value.Name, path)
				}
			}
		}
	}
	same(t, "the contract's lists", slices.Sorted(maps.Keys(isList)), listParameters)
}
