package models_test

import (
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/servicetest"
)

func TestAJobStoresTheFitOfTheDirectCall(t *testing.T) {
	s := servicetest.New(t)
	for _, assets := range []int{1, 3} {
		direct := servicetest.StoreModel(t, s, "direct", assets)
		request := servicetest.Request[contract.ModelRequest](t, `{"data": %s}`, servicetest.Market(t, assets, 500))
		queued := servicetest.Await[contract.Model](t, s, assert.Must(s.Models.Submit(t.Context(), request, nil)))
		assert.Equal(t, "the job's fit", apitest.JSON(t, queued.Fit), apitest.JSON(t, direct.Fit))
	}
}

func TestAListHasAllOfAFitButWhatGrowsWithTheAssets(t *testing.T) {
	s := servicetest.New(t)
	single := servicetest.StoreModel(t, s, "single", 1)
	joint := servicetest.StoreModel(t, s, "joint", 3)
	assert.Equal(t, "margins", len(joint.Margins), 3)
	joint.Margins, joint.Alignment = nil, nil
	joint.ParamCovariance = nil
	page := assert.Must(s.Models.List(t.Context(), contract.ListModelsParams{}))
	assert.Equal(t, "the list", apitest.JSON(t, page.Models), apitest.JSON(t, []contract.Model{joint, single}))
}

func TestANameMeansTheVersionBeforeADeletedOne(t *testing.T) {
	s := servicetest.New(t)
	first := servicetest.StoreModel(t, s, "desk", 1)
	second := servicetest.StoreModel(t, s, "desk", 1)
	assert.Equal(t, "the latest", assert.Must(s.Models.Get(t.Context(), "desk")).ID, second.ID)
	assert.NoError(t, s.Models.Delete(t.Context(), "desk@2"))
	assert.Equal(t, "after the delete", assert.Must(s.Models.Get(t.Context(), "desk")).ID, first.ID)
	_, err := s.Models.Get(t.Context(), second.ID)
	assert.Refused(t, err, models.NotFound, "ref")
}
