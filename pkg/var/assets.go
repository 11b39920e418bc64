package valueatrisk

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// UnknownAsset is an error: a holding, a trade or a shock names an asset that the model does not have.
const UnknownAsset fault.Code = "unknown_asset"

// universe gives the place of each asset's name.
type universe map[string]int

func newUniverse(assets []string) universe {
	u := make(universe, len(assets))
	for i, name := range assets {
		u[name] = i
	}
	return u
}

// assetsOf returns the assets that may be held: the model's or, without one, the sample's.
func (s Settings) assetsOf(model *covariance.Model) (universe, error) {
	switch method := s.request().Method; {
	case model != nil:
		return newUniverse(model.Assets), nil
	case method != Historical:
		return nil, fault.Errorf(fault.InvalidValue, "method", "%s needs a model", method)
	}
	return newUniverse(s.Sample.Assets), checkSample(s.Sample)
}

func (u universe) check(field string, holdings []Holding) error {
	for _, h := range holdings {
		if _, known := u[h.Asset]; !known {
			return fault.Errorf(UnknownAsset, assetField(field, h.Asset), "there is no asset %.100q; %s",
				h.Asset, u.hint(h.Asset))
		}
	}
	return nil
}

func (u universe) hint(unknown string) string {
	const shown = 10
	names := make([]string, 0, len(u))
	for name := range u {
		names = append(names, name)
	}
	slices.Sort(names)
	if i := slices.IndexFunc(names, func(name string) bool {
		return strings.EqualFold(name, strings.TrimSpace(unknown))
	}); i >= 0 {
		return fmt.Sprintf("did you mean %q?", names[i])
	}
	if len(names) > shown {
		return fmt.Sprintf("the assets are %s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return "the assets are " + strings.Join(names, ", ")
}

func (p Portfolio) checkAssets(known universe, a Analysis) error {
	holdings, field := p.holdings()
	return cmp.Or(known.check(field, holdings), known.check("trade", a.Trade))
}

func (r PortfolioRequest) checkShocked(known universe) error {
	for i, s := range r.Stresses {
		if err := known.check(stressField(i)+".shocks", s.shocked()); err != nil {
			return err
		}
	}
	return nil
}

// assetsInUse returns the assets that are held, and the others that the analysis needs, each by name.
func (p Portfolio) assetsInUse(a Analysis) (held, others []string) {
	holdings, _ := p.holdings()
	for _, h := range holdings {
		if h.Size != 0 {
			held = append(held, h.Asset)
		} else if a.Components {
			others = append(others, h.Asset)
		}
	}
	for _, h := range a.Trade {
		if h.Size != 0 {
			others = append(others, h.Asset)
		}
	}
	slices.Sort(held)
	slices.Sort(others)
	return held, slices.DeleteFunc(slices.Compact(others), func(name string) bool {
		_, found := slices.BinarySearch(held, name)
		return found
	})
}

// narrow returns the smallest model that covers the assets. Where the others can be dropped, they
// come last in its Cholesky factors, and so change nothing in the rows of the held ones.
func narrow(model *covariance.Model, held, others []string) (*covariance.Model, error) {
	core, err := model.Subset(held)
	if err != nil || len(others) == 0 || len(core.Assets) > len(held) {
		return core, err
	}
	both, err := model.Subset(slices.Concat(held, others))
	if err != nil {
		return nil, err
	}
	reordered := *both
	last := newUniverse(others)
	rank := func(i int) int {
		if _, found := last[both.Assets[i]]; found {
			return 1
		}
		return 0
	}
	reordered.Order = slices.SortedStableFunc(slices.Values(both.Order), func(i, j int) int {
		return rank(i) - rank(j)
	})
	return &reordered, nil
}

// regressorsFor leaves out the regressors that serve only assets which narrowing dropped.
func regressorsFor(narrowed, whole *covariance.Model, all []volatility.Regressor) []volatility.Regressor {
	uses := func(m *covariance.Model, name string) bool {
		return slices.ContainsFunc(m.Margins, func(margin *volatility.Model) bool {
			return slices.Contains(margin.Spec.Mean.Regressors, name) ||
				slices.Contains(margin.Spec.Volatility.Regressors, name)
		})
	}
	return slices.DeleteFunc(slices.Clone(all), func(r volatility.Regressor) bool {
		return uses(whole, r.Name) && !uses(narrowed, r.Name)
	})
}

func checkSample(data covariance.Data) error {
	switch n := len(data.Assets); {
	case n == 0 || n != len(data.Returns):
		return fault.Errorf(fault.TooFewObservations, "data.series",
			"the returns that the model has seen are needed, one series an asset")
	case len(newUniverse(data.Assets)) < n:
		return fault.Errorf(fault.InvalidValue, "data.series", "two series have the same name")
	case n*len(data.Returns[0]) > covariance.MaxValues:
		return fault.Errorf(fault.LimitExceeded, "data.series", "%d assets × %d days are above the limit of %d",
			n, len(data.Returns[0]), covariance.MaxValues)
	}
	for i, column := range data.Returns {
		if len(column) != len(data.Returns[0]) {
			return fault.Errorf(fault.InvalidValue, faults.SeriesField(i),
				"%.100s has %d returns and %.100s has %d: align them on the same days",
				data.Assets[i], len(column), data.Assets[0], len(data.Returns[0]))
		}
	}
	return nil
}

func errNoReturns(asset string) error {
	return fault.Errorf(fault.InvalidValue, "data.series", "the returns of %q are missing", asset)
}
