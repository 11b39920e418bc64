package store

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"
)

// Coverage says what a model has seen, so that it can be found by its assets. Only a save reads it.
type Coverage struct {
	// Assets are the names of its series, if they have any.
	Assets []string
	// LastDay is that of the last return, YYYY-MM-DD, or empty.
	LastDay string
	// Differences says that the returns are differences of prices.
	Differences bool
}

// assetsAsText returns the assets as the database keeps them, each once.
func (c Coverage) assetsAsText() []string {
	assets := make([]string, 0, len(c.Assets))
	for _, asset := range c.Assets {
		if asset != "" {
			assets = append(assets, asText(asset))
		}
	}
	slices.Sort(assets)
	return slices.Compact(assets)
}

// cover records the coverage of a model.
func (tx *Tx) cover(ctx context.Context, model uuid.UUID, c Coverage) error {
	for part := range slices.Chunk(c.assetsAsText(), rowsPerStatement) {
		var args arguments
		shared := args.bind(model) + ", " + args.bind(c.LastDay) + ", " + args.bind(c.Differences)
		rows := commaList(part, func(asset string) string { return "(" + shared + ", " + args.bind(asset) + ")" })
		insert := `INSERT INTO model_assets (model_id, last_day, differences, asset) VALUES ` + rows
		if err := tx.exec(ctx, insert, args...); err != nil {
			return err
		}
	}
	return nil
}

// AsBatchFit is the Companion of a model that a batch fitted for itself.
func AsBatchFit(ctx context.Context, tx *Tx, m Model) error {
	return tx.exec(ctx, `INSERT INTO batch_fits (model_id) VALUES ($1)`, m.ID)
}

// isBatchFit holds for a row of models that was saved AsBatchFit.
const isBatchFit = `EXISTS (SELECT 1 FROM batch_fits WHERE model_id = models.id)`

// AssetModel is a model that has some asset.
type AssetModel struct {
	Asset, LastDay string
	// Name is empty for a model without one.
	ID       uuid.UUID
	Name     string
	Version  int64
	BatchFit bool
}

// LaterModel returns a model that has seen one of the assets after a day, or ErrNotFound.
func (s *Store) LaterModel(ctx context.Context, assets []string, day string) (AssetModel, error) {
	return s.findByAsset(ctx, assets, func(args *arguments) string { return `last_day > ` + args.bind(day) })
}

// ModelOfDifferences returns a model of the price differences of one of the assets, or ErrNotFound.
func (s *Store) ModelOfDifferences(ctx context.Context, assets []string) (AssetModel, error) {
	return s.findByAsset(ctx, assets, func(*arguments) string { return `differences` })
}

// findByAsset returns a model that has one of the assets and meets a condition. It prefers the latest data.
func (s *Store) findByAsset(
	ctx context.Context, assets []string, condition func(*arguments) string,
) (AssetModel, error) {
	scan := func(row scanner) (m AssetModel, err error) {
		err = row.Scan(&m.Asset, &m.LastDay, &m.ID, &m.Name, &m.Version, &m.BatchFit)
		return m, err
	}
	for part := range slices.Chunk(Coverage{Assets: assets}.assetsAsText(), rowsPerStatement) {
		var args arguments
		query := `SELECT asset, last_day, id, COALESCE(name, ''), version, ` + isBatchFit + `
			FROM (SELECT model_id AS found, asset, last_day FROM model_assets
				WHERE asset IN ` + bindAll(&args, part) + ` AND ` + condition(&args) + `
				ORDER BY last_day DESC, model_id DESC, asset LIMIT 1) AS best
			JOIN models ON id = found`
		m, err := readOne(ctx, s, "find a model by its assets", scan, query, args...)
		if !errors.Is(err, ErrNotFound) {
			return m, err
		}
	}
	return AssetModel{}, ErrNotFound
}
