// Command gen writes the AVX2 and AVX-512 forms of riskd's kernels. Each formula
// stands once, in terms of the vector operations of unit.go.
package main

import (
	"flag"
	"fmt"
	"go/format"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

func main() {
	dir := flag.String("dir", ".", "folder of package kernel")
	flag.Parse()
	for _, u := range []*unit{
		{name: "AVX2", lanes: 4, registers: 16},
		{name: "AVX512", lanes: 8, registers: 32},
	} {
		if err := u.write(*dir); err != nil {
			log.Fatalf("%s: %v", u.name, err)
		}
	}
}

// upperRegister matches the registers that avo may hand out but AVX2 lacks.
var upperRegister = regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b`)

// write emits every kernel, and the Path that lists them.
func (u *unit) write(dir string) error {
	u.Context = build.NewContext()
	u.constants = map[uint64]vector{}
	var path strings.Builder
	fmt.Fprintf(&path, "var path%s = &Path{\nname: %q,\nlanes: %d,\n", u.name, strings.ToLower(u.name), u.lanes)
	for _, field := range [][2]string{
		{"combine", u.combineKernel()},
		{"dot", u.dotKernel()},
		{"log", u.logKernel()},
		{"exp", u.expKernel()},
		{"invert", u.invertKernel()},
		{"describe", u.describeKernel()},
		{"garch", u.garchKernels()},
		{"firstOrder", u.firstOrderKernels()},
		{"mix", u.mixKernel()},
		{"rotate", u.rotateKernel()},
		{"tile", u.tileKernel()},
		{"subtractProducts", u.subtractProductsKernel()},
		{"scaleLanes", u.scaleLanesKernel()},
		{"toLanes", u.transposeKernel("toLanes", true)},
		{"fromLanes", u.transposeKernel("fromLanes", false)},
		{"scanPairs", u.scanPairsKernel("scanPairs", true)},
		{"scanNormalPairs", u.scanPairsKernel("scanNormalPairs", false)},
		{"invertRoots", u.invertRootsKernel()},
		{"stepRow", u.stepRowKernel("stepRow", 1)},
		{"stepRowSloped", u.stepRowKernel("stepRowSloped", 2)},
	} {
		fmt.Fprintf(&path, "%s: %s,\n", field[0], field[1])
	}
	path.WriteString("}\n")

	file, err := u.Result()
	if err != nil {
		return err
	}
	file.Includes = append(file.Includes, "go_asm.h")
	if err := pass.Compile.Execute(file); err != nil {
		return err
	}
	config := printer.Config{Name: "gen", Pkg: "kernel"}
	assembly, err := printer.NewGoAsm(config).Print(file)
	if err != nil {
		return err
	}
	if u.registers == 16 && upperRegister.Match(assembly) {
		before := string(assembly[:upperRegister.FindIndex(assembly)[0]])
		kernel, _, _ := strings.Cut(before[strings.LastIndex(before, "TEXT "):], "(")
		return fmt.Errorf("%s needs more than %d registers", kernel, u.registers)
	}
	stubs, err := printer.NewStubs(config).Print(file)
	if err != nil {
		return err
	}
	if stubs, err = format.Source(append(stubs, "\n"+path.String()...)); err != nil {
		return err
	}
	base := filepath.Join(dir, strings.ToLower(u.name)+"_amd64")
	if err := os.WriteFile(base+".s", assembly, 0o600); err != nil {
		return err
	}
	return os.WriteFile(base+".go", stubs, 0o600)
}
