package store

import (
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/migrations"
)

func TestTheMigrationFindsTheAssetsAndBatchFitsOfEarlierModels(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s := open(t, cfg)
		ctx := t.Context()
		single := save(t, s, ModelContent{Name: "single", Listing: []byte(
			`{"data":{"name":"oil","return_type":"difference","last_date":"2020-01-02T10:00:00"}}`)})
		save(t, s, ModelContent{Name: "nameless", Listing: []byte(`{"data":{"return_type":"log"}}`)})
		key := "batch\n" + single.ID.String() + "\n0"
		joint := ModelContent{Listing: []byte(
			`{"assets":["oil","a\u0000"],"data":{"return_type":"log","last_date":"2020-01-03"}}`)}
		fit, _, err := s.SaveModel(ctx, joint, nil, Idempotency{Key: key, RequestHash: []byte(key)}, nil)
		assert.NoError(t, err)

		execute(t, s, `DROP TABLE model_assets`)
		execute(t, s, `DROP TABLE batch_fits`)
		folder := "sqlite"
		if s.postgres != nil {
			folder = "postgres"
		}
		script := assert.Must(migrations.Files.ReadFile(folder + "/00015_model_assets.sql"))
		for statement := range strings.SplitSeq(strings.TrimSuffix(string(script), ";\n"), ";\n") {
			execute(t, s, statement)
		}

		wantRows(t, s, "model_assets", 3)
		assert.Equal(t, "the later model", assert.Must(s.LaterModel(ctx, []string{"a\x00", "gas"}, "2020-01-02")),
			AssetModel{Asset: "a\uFFFD", LastDay: "2020-01-03", ID: fit.ID, Version: 1, BatchFit: true})
		assert.Equal(t, "that of differences", assert.Must(s.ModelOfDifferences(ctx, []string{"oil"})),
			AssetModel{Asset: "oil", LastDay: "2020-01-02", ID: single.ID, Name: "single", Version: 1})
		listed, _, err := s.ListModels(ctx, ModelQuery{Page: Page{Limit: 10}})
		assert.NoError(t, err)
		assert.Equal(t, "models in the list", len(listed), 2)
	})
}
