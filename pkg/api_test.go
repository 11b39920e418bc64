// Package pkg_test checks what the packages below it promise together.
package pkg_test

import (
	"flag"
	"fmt"
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	// It imports all the others, so that a change in any package outdates a cached result.
	"github.com/riskd/riskd/internal/testing/assert"
	_ "github.com/riskd/riskd/pkg/backtest"
)

const module = "github.com/riskd/riskd/"

var record = flag.Bool("record", false, "add the new exported names to api.txt")

func TestPromisedNamesStand(t *testing.T) {
	text, err := os.ReadFile("api.txt")
	assert.NoError(t, err)
	promised := strings.FieldsFunc(string(text), func(c rune) bool { return c == '\n' || c == '\r' })
	present := exportedLines(t)
	if *record {
		promised = slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, present))))
		assert.NoError(t, os.WriteFile("api.txt", []byte(strings.Join(promised, "\n")+"\n"), 0o600))
	}
	if len(promised) == 0 {
		t.Fatal("api.txt is empty")
	}
	for _, line := range promised {
		if !slices.Contains(present, line) {
			t.Errorf("removed or changed, which breaks callers: %s", line)
		}
	}
	for _, line := range present {
		if strings.Contains(line, module+"internal/") || strings.Contains(line, unexported) {
			t.Errorf("callers cannot name a type in: %s", line)
		}
		if !slices.Contains(promised, line) {
			t.Logf("new, and guarded once recorded: %s", line)
		}
	}
}

// exportedLines has a line for each exported name, field and method, from the compiler's own record.
func exportedLines(t *testing.T) (lines []string) {
	files := map[string]string{}
	listed := runGo(t, "list", "-export", "-f", "{{if .GoFiles}}{{.ImportPath}} {{.Export}}{{end}}", "./...")
	for line := range strings.Lines(listed) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(files[path])
	})
	for path := range files {
		p, err := compiled.Import(path)
		assert.NoError(t, err)
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describe(object)...)
			}
		}
	}
	return lines
}

// describe returns the lines of api.txt for one exported name.
func describe(object types.Object) []string {
	name := qualify(object.Pkg()) + "." + object.Name()
	switch object := object.(type) {
	case *types.Const:
		line := name + " const " + typeString(object.Type())
		if object.Val().Kind() == constant.String { // A number is a limit, which may rise.
			line += " = " + object.Val().ExactString()
		}
		return []string{line}
	case *types.TypeName:
		return describeType(name, object.Type())
	case *types.Var:
		return []string{name + " var " + typeString(object.Type())}
	default:
		return []string{name + " " + typeString(object.Type())}
	}
}

// describeType gives each field a line, so that a struct may grow, and an interface one for all its
// methods, so that it may not.
func describeType(name string, t types.Type) []string {
	lines := []string{name + " type " + typeString(t.Underlying())}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		lines[0] = name + " type struct"
		for i := range fields.NumFields() {
			if f := fields.Field(i); f.Exported() || f.Embedded() {
				lines = append(lines, name+"."+describeField(f, reflect.StructTag(fields.Tag(i))))
			}
		}
	}
	onValue := types.NewMethodSet(t)
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m := method.Obj(); m.Exported() {
			kind := " method "
			if onValue.Lookup(m.Pkg(), m.Name()) == nil {
				kind = " pointer method "
			}
			lines = append(lines, name+"."+m.Name()+kind+typeString(m.Type()))
		}
	}
	return lines
}

// describeField gives a field's name and type, and its name in JSON if it has one.
func describeField(f *types.Var, tag reflect.StructTag) string {
	kind := " field "
	if f.Embedded() {
		kind = " embedded "
	}
	line := f.Name() + kind + typeString(f.Type())
	key, _, _ := strings.Cut(tag.Get("json"), ",")
	if key != "" {
		line += " json:" + key
	}
	return line
}

// unexported marks a type that callers cannot name.
const unexported = "unexported:"

// typeString writes a type without the names of parameters, which callers do not depend on.
func typeString(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if t.Obj().Pkg() != nil && !t.Obj().Exported() {
			return unexported + t.String()
		}
	case *types.Pointer:
		return "*" + typeString(t.Elem())
	case *types.Slice:
		return "[]" + typeString(t.Elem())
	case *types.Map:
		return "map[" + typeString(t.Key()) + "]" + typeString(t.Elem())
	case *types.Interface:
		var methods []string
		for m := range t.Methods() {
			methods = append(methods, m.Name()+" "+typeString(m.Type()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	case *types.Signature:
		params, results := tupleString(t.Params()), tupleString(t.Results())
		if t.Variadic() {
			params += "..."
		}
		return strings.TrimSuffix(fmt.Sprintf("func(%s) (%s)", params, results), " ()")
	}
	return types.TypeString(t, qualify)
}

func tupleString(list *types.Tuple) string {
	var each []string
	for v := range list.Variables() {
		each = append(each, typeString(v.Type()))
	}
	return strings.Join(each, ", ")
}

func qualify(p *types.Package) string { return strings.TrimPrefix(p.Path(), module+"pkg/") }

// runGo runs the go command, and returns what it prints.
func runGo(t *testing.T, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}
