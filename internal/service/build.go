package service

import (
	"cmp"
	"runtime/debug"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/service/document"
)

// version is set by the linker in a release or an image. Other builds take it from Go.
var version string

// Build names this program and the kernel that is in use.
func Build() document.Build {
	build := document.Build{Version: cmp.Or(version, "(devel)"), Kernel: kernel.Active().String()}
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "" {
		build.Version = info.Main.Version
	}
	return build
}
