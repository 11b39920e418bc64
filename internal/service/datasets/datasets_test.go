package datasets_test

import (
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
)

func TestAnExtensionIsANewVersionUnlessItAddsNothing(t *testing.T) {
	s := servicetest.New(t)
	upload := func(rows string, params contract.CreateDatasetParams) contract.Dataset {
		stored, _, err := s.Datasets.Create(t.Context(), strings.NewReader("date,A,B\n"+rows), params)
		assert.NoError(t, err)
		return stored
	}
	first := upload("2024-01-02,100,50\n2024-01-03,101,51\n",
		contract.CreateDatasetParams{Name: "prices", Holds: "prices"})
	second := upload("2024-01-04,102,52\n", contract.CreateDatasetParams{Extends: "prices"})
	assert.Equal(t, "the parent", second.ParentID, first.ID)
	assert.Equal(t, "the rows", second.Rows, 3)

	again := upload("2024-01-04,102,52\n", contract.CreateDatasetParams{Extends: "prices"})
	assert.Equal(t, "the id", again.ID, second.ID)
	assert.Equal(t, "the warning", assert.Warned(again.Warnings, datasets.NothingAdded), true)

	listed := assert.Must(s.Datasets.List(t.Context(), contract.ListDatasetsParams{})).Datasets[0]
	assert.Equal(t, "columns counted in a list", listed.ColumnCount, 2)
	assert.Equal(t, "columns described in a list", listed.Columns == nil, true)
}
