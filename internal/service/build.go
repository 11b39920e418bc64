package service

import (
	"cmp"
	"runtime/debug"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/num/kernel"
)

// version is set by the linker in a release or an image. Other builds take it from Go.
var version string

// Build names this program and the kernel that is in use.
func Build() contract.Build {
	build := contract.Build{Version: cmp.Or(version, "(devel)"), Kernel: kernel.Active().String()}
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "" {
		build.Version = info.Main.Version
	}
	return build
}
