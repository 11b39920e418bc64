package store

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/assert"
)

// describe shows what each read of portfolios must get right: which rows, and which of their two blobs.
func describe(t *testing.T, portfolios ...Portfolio) (text string) {
	t.Helper()
	for _, p := range portfolios {
		assert.Equal(t, "the zone", p.CreatedAt.Location(), time.UTC)
		text += fmt.Sprintf("%s@%d(%s,%s)", p.Name, p.Version, p.Listing, p.Document)
	}
	return text
}

func TestEveryReadOfPortfoliosPassesOverDeletedVersions(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, ctx := open(t, cfg), t.Context()
		for _, put := range [][2]string{{"b", "x"}, {"a", "x"}, {"a", "y"}, {"a", "y"}, {"a", "z"}} {
			_, _, err := s.PutPortfolio(ctx, put[0], []byte("l"), []byte(put[1]), nil)
			assert.NoError(t, err)
		}
		assert.NoError(t, s.DeletePortfolio(ctx, "a", 0))

		assert.Equal(t, "the latest", describe(t, assert.Must(s.GetPortfolio(ctx, "a", 0))), "a@2(l,y)")
		_, err := s.GetPortfolio(ctx, "a", 3)
		assert.ErrorIs(t, err, ErrNotFound)

		assert.Equal(t, "the list", describe(t, assert.Must(s.ListPortfolios(ctx, "", 9))...), "a@2(l,)b@1(l,)")
		versions := assert.Must(s.ListPortfolioVersions(ctx, "a", math.MaxInt64, 9))
		assert.Equal(t, "the versions", describe(t, versions...), "a@2(l,)a@1(l,)")

		var visited []Portfolio
		assert.NoError(t, s.EachPortfolio(ctx, 9, func(p Portfolio) error {
			visited = append(visited, p)
			return nil
		}))
		assert.Equal(t, "the visits", describe(t, visited...), "a@2(,y)b@1(,x)")

		refs := []PortfolioRef{{"a", 0}, {"a", 1}, {"a", 3}, {"c", 0}}
		found := assert.Must(s.GetPortfolios(ctx, refs))
		assert.Equal(t, "the number found", len(found), 2)
		assert.Equal(t, "those found", describe(t, found[refs[0]], found[refs[1]]), "a@2(,y)a@1(,x)")
	})
}
