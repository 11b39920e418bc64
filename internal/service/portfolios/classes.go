package portfolios

import (
	"slices"

	"github.com/agnivade/levenshtein"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/names"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/pkg/fault"
)

// maxClassBytes bounds the name of a user's own class.
const maxClassBytes = 100

// readClasses returns the standard class for each word of a request, or nil if it has none.
func readClasses(given contract.AssetClasses) (ordered.Members[portfolio.Class], error) {
	if given == nil {
		return nil, nil
	}
	classes := make(ordered.Members[portfolio.Class], 0, len(given))
	for _, word := range given {
		class := portfolio.Class(word.Value).Standard()
		if err := checkClass(fault.PathOf("asset_classes").Member(faults.Clip(word.Name)), class); err != nil {
			return nil, err
		}
		classes.Add(word.Name, class)
	}
	return classes, nil
}

// checkClass refuses a class of the user's own that is no name, or is one letter from a known class.
func checkClass(at fault.Path, class portfolio.Class) error {
	known := portfolio.KnownClasses()
	if slices.Contains(known, class) {
		return nil
	}
	if err := names.Check(at, string(class), maxClassBytes); err != nil {
		return err
	}
	for _, meant := range known {
		// Many a word is one letter from "fx".
		if meant != portfolio.ForeignExchange && levenshtein.ComputeDistance(string(class), string(meant)) == 1 {
			return fault.ErrorAt(fault.InvalidValue, at, "%s is too like a known class to be one of your own%s",
				faults.Quote(string(class)), faults.Offer(string(meant)))
		}
	}
	return nil
}

// CheckClasses refuses the class of an asset that is not held, which is likely a slip in its name.
func CheckClasses(classes ordered.Members[portfolio.Class], held ordered.Members[float64]) error {
	return CheckAssets(fault.PathOf("asset_classes"), classes, held.Names())
}
