package contract

import (
	"fmt"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// UnknownAsset refuses a name that is not among the assets, and offers one that differs only by
// case or outer spaces.
func UnknownAsset(field, name string, assets []string) error {
	for _, asset := range assets {
		if strings.EqualFold(strings.TrimSpace(asset), strings.TrimSpace(name)) {
			return fault.Errorf(valueatrisk.UnknownAsset, field, "there is no asset %s%s", Quote(name), offer(asset))
		}
	}
	return fault.Errorf(valueatrisk.UnknownAsset, field, "there is no asset %s; the assets are %s", Quote(name), List(assets))
}

// List joins the first few names for a message.
func List(names []string) string {
	const shown = 10
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
