package valueatrisk

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// UnknownAsset is an error: a holding, a trade or a shock names an asset that the model does not have.
const UnknownAsset fault.Code = "unknown_asset"

// assetIndex gives the place of each asset's name in a list.
type assetIndex map[string]int

// assetsOf returns the assets that may be held: the model's or, without one, the sample's.
func (s Settings) assetsOf(model *covariance.Model) (assetIndex, error) {
	if model != nil {
		return lists.Places(model.Assets), nil
	}
	p := s.plan()
	if err := cmp.Or(p.checkModel(false), checkSample(s.Sample)); err != nil {
		return nil, err
	}
	return lists.Places(s.Sample.Assets), nil
}

// check refuses a holding of an asset that is not in the index.
func (x assetIndex) check(at fault.Path, holdings []Holding) error {
	for _, h := range holdings {
		if _, known := x[h.Asset]; !known {
			return fault.ErrorAt(UnknownAsset, assetPath(at, h.Asset), "there is no asset %.100q; %s",
				h.Asset, x.hint(h.Asset))
		}
	}
	return nil
}

// hint offers the name that differs from an unknown one only by case or outer spaces, or else lists the first few.
func (x assetIndex) hint(unknown string) string {
	names := slices.Sorted(maps.Keys(x))
	for _, name := range names {
		if strings.EqualFold(name, strings.TrimSpace(unknown)) {
			return fmt.Sprintf("did you mean %q?", name)
		}
	}
	return "the assets are " + faults.List(names)
}

func (p Portfolio) checkAssets(known assetIndex, a Analysis) error {
	holdings, at := p.holdings()
	return cmp.Or(known.check(at, holdings), known.check(tradePath, a.Trade))
}

func (r PortfolioRequest) checkShocked(known assetIndex) error {
	for i, s := range r.Stresses {
		if err := known.check(stressPath(i).Member("shocks"), s.shocked()); err != nil {
			return err
		}
	}
	return nil
}

// assetsInUse returns the assets that are held, and the others that the analysis needs, each in rising order.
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
	others = slices.DeleteFunc(slices.Compact(others), func(name string) bool {
		_, found := slices.BinarySearch(held, name)
		return found
	})
	return held, others
}

// arrange returns the assets in use as newMarket takes them. A simulation counts the traded ones as held, so that
// its paths are those which the portfolio gets once the trade is entered.
func (r PortfolioRequest) arrange(held, others []string) (first, behind []string) {
	p := r.plan()
	if !p.simulated() {
		return held, others
	}
	traded := make(map[string]bool, len(r.Trade))
	for _, h := range r.Trade {
		traded[h.Asset] = h.Size != 0
	}
	first = slices.Clone(held)
	for _, name := range others {
		if traded[name] {
			first = append(first, name)
		} else {
			behind = append(behind, name)
		}
	}
	slices.Sort(first)
	return first, behind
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
	isOther := lists.Places(others)
	var first, behind []int
	for _, i := range both.Order {
		if _, found := isOther[both.Assets[i]]; found {
			behind = append(behind, i)
		} else {
			first = append(first, i)
		}
	}
	reordered := *both
	reordered.Order = slices.Concat(first, behind)
	return &reordered, nil
}

// regressorsFor leaves out the regressors that serve only assets which narrowing dropped.
func regressorsFor(narrowed, original *covariance.Model, all []volatility.Regressor) []volatility.Regressor {
	uses := func(m *covariance.Model, name string) bool {
		return slices.ContainsFunc(m.Margins, func(margin *volatility.Model) bool {
			return slices.Contains(margin.Spec.Mean.Regressors, name) ||
				slices.Contains(margin.Spec.Volatility.Regressors, name)
		})
	}
	return slices.DeleteFunc(slices.Clone(all), func(r volatility.Regressor) bool {
		return uses(original, r.Name) && !uses(narrowed, r.Name)
	})
}
