// Command gen writes the AVX2 and AVX-512 forms of the loops of package kernel, whose comment explains the
// words used here. It is a module of its own, so that riskd does not depend on the assembler avo.
//
// Each formula stands once, for both instruction sets, in one of two ways:
//
//   - Most kernels call the vector operations of unit.go, each of which emits its instruction at once, inside
//     the loops of loop.go. A file of kernels has the name of the file in package kernel that defines them.
//   - The kernels of firstorder*.go are built as formulas (expression.go). The generator differentiates these
//     (derivative.go), and then orders their steps and gives them registers (compile.go, instructions.go).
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

// write generates the unit's two files: the assembly, and the Go declarations with the Path that lists them.
func (u *unit) write(dir string) error {
	u.Context = build.NewContext()
	u.constants = map[uint64]vector{}
	u.emitKernels()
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
	if err := u.checkRegisters(string(assembly)); err != nil {
		return err
	}
	stubs, err := printer.NewStubs(config).Print(file)
	if err != nil {
		return err
	}
	name := strings.ToLower(u.name)
	stubs = fmt.Appendf(stubs, "\nvar path%s = &Path{\nname: %q,\nlanes: %d,\n%s}\n", u.name, name, u.lanes, u.fields)
	stubs, err = format.Source(stubs)
	if err != nil {
		return err
	}
	base := filepath.Join(dir, name+"_amd64")
	if err := os.WriteFile(base+".s", assembly, 0o600); err != nil {
		return err
	}
	return os.WriteFile(base+".go", stubs, 0o600)
}

// emitKernels emits every kernel. Each lists itself under its field of Path.
func (u *unit) emitKernels() {
	u.combineKernel()
	u.dotKernel()
	u.logKernel()
	u.expKernel()
	u.invertKernel()
	u.describeKernel()
	u.garchKernels()
	u.firstOrderKernels()
	u.mixKernel()
	u.rotateKernel()
	u.tileKernel()
	u.subtractProductsKernel()
	u.scaleLanesKernel()
	u.transposeKernel("toLanes", true)
	u.transposeKernel("fromLanes", false)
	u.scanPairsKernel("scanPairs", true)
	u.scanPairsKernel("scanNormalPairs", false)
	u.invertRootsKernel()
	u.stepRowKernel("stepRow", 1)
	u.stepRowKernel("stepRowSloped", 2)
}

// upperRegister matches the registers that avo may hand out but AVX2 lacks.
var upperRegister = regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b`)

// checkRegisters names the first kernel that was given a register which the unit lacks.
func (u *unit) checkRegisters(assembly string) error {
	match := upperRegister.FindStringIndex(assembly)
	if u.registers > 16 || match == nil {
		return nil
	}
	start := strings.LastIndex(assembly[:match[0]], "TEXT ")
	kernel, _, _ := strings.Cut(assembly[start:], "(")
	return fmt.Errorf("%s needs more than %d registers", kernel, u.registers)
}
