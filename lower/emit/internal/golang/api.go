package golang

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/lower/emit/internal/module"
	"github.com/rdcc/rdcc/runtime"
)

var goTypes = [...]string{runtime.F32: "float32", runtime.F64: "float64", runtime.I32: "int32", runtime.I64: "int64", runtime.Bool: "bool"}

const modelSource = `// Package %[1]s is a compiled model. It needs only the standard library.
package %[1]s

import (
	_ "embed"
	"fmt"
	"sync"
)

//go:embed weights.bin
var weights string

// Model has weights of its own. It is safe for concurrent use.
type Model struct {
	mutex     sync.RWMutex
	variables [][]byte
	kept      []byte
}

// New returns the model with the weights that it was compiled with.
func New() *Model {
	m, rest := new(Model), weights[%[3]d:] // after the line that says what made the file
	for _, v := range variables {
		data := standalone_Allocate(v.bytes)[:v.bytes]
		if v.stored {
			rest = rest[copy(data, rest):]
		}
		m.variables = append(m.variables, data)
	}
	return m
}

// Variables returns the model's own memory for each of its float variables, by
// name. It may be read or set between calls.
func (m *Model) Variables() map[string][]%[2]s {
	named := map[string][]%[2]s{}
	for i, v := range variables {
		if v.float {
			named[v.name] = standalone_Cast[%[2]s](m.variables[i])
		}
	}
	return named
}

// keep copies the variables of these numbers, for restore.
func (m *Model) keep(numbers ...int) {
	m.kept = m.kept[:0]
	for _, i := range numbers {
		m.kept = append(m.kept, m.variables[i]...)
	}
}

func (m *Model) restore(numbers ...int) {
	rest := m.kept
	for _, i := range numbers {
		rest = rest[copy(m.variables[i], rest):]
	}
}

func checkLength(name string, length, want int) error {
	if length != want {
		return fmt.Errorf("%%s has %%d elements, but needs %%d", name, length, want)
	}
	return nil
}

var variables = []struct {
	name          string
	bytes         int
	stored, float bool
}{
`

// api writes the part of the package that its users see.
func api(m *module.Module, variables []module.Variable) string {
	float := runtime.F32
	if slices.ContainsFunc(variables, func(v module.Variable) bool { return v.DType == runtime.F64 }) {
		float = runtime.F64
	}
	var out strings.Builder
	fmt.Fprintf(&out, modelSource, m.Name, goTypes[float], len(Header))
	for _, v := range variables {
		fmt.Fprintf(&out, "{%+q, %d, %t, %t},\n", v.Name, v.Len*v.DType.Size(), v.Data != nil, v.DType == float)
	}
	out.WriteString("}\n")
	for _, f := range m.Functions {
		method(&out, &f, variables)
	}
	return out.String()
}

func comment(text string) string { return "// " + strings.ReplaceAll(text, "\n", "\n// ") + "\n" }

// parameter is an argument or a result.
type parameter struct {
	name, element string
	size          int // of the whole, or of one row
	isScalar      bool
}

func parametersOf(f *module.Function) (arguments, results []parameter) {
	names := slices.Concat(f.Arguments, f.Results)
	var all []parameter
	for i, p := range f.CallerPorts(f.Last()) {
		b := f.Last().Buffers[p.Buffer]
		all = append(all, parameter{names[i], goTypes[b.DType], b.Len, len(p.Shape) == 0 && i >= len(f.Arguments)})
	}
	return all[:len(f.Arguments)], all[len(f.Arguments):]
}

func (p parameter) String() string {
	if p.isScalar {
		return p.name + " " + p.element
	}
	return p.name + " []" + p.element
}

func joined(parameters []parameter, each func(parameter) string) string {
	var out strings.Builder
	for _, p := range parameters {
		out.WriteString(each(p) + ", ")
	}
	return out.String()
}

func method(out *strings.Builder, f *module.Function, variables []module.Variable) {
	arguments, results := parametersOf(f)
	all, scope := slices.Concat(arguments, results), "in a call of"
	if f.Rowwise {
		scope = "for each row in a call of"
	}
	fmt.Fprintf(out, "\n// The numbers of elements %s [Model.%s].\nconst (\n", scope, f.Name)
	for _, p := range all {
		fmt.Fprintf(out, "%s%s%sSize = %d\n", f.Name, strings.ToUpper(p.name[:1]), p.name[1:], p.size)
	}
	fmt.Fprintf(out, ")\n\n%sfunc (m *Model) %s(%s) (%serr error) {\n", comment(f.Name+" "+f.Doc), f.Name,
		joined(arguments, parameter.String), joined(results, parameter.String))
	rows, call := "", fmt.Sprintf("routines%s[0].Call(m.variables, 0, 1, ", f.Name)
	if f.Rowwise {
		fmt.Fprintf(out, "rows := (len(%s) + %d) / %d\n", arguments[0].name, arguments[0].size-1, arguments[0].size)
		rows, call = "rows*", fmt.Sprintf("standalone_CallRows(routines%s, m.variables, rows, ", f.Name)
	}
	for _, p := range arguments {
		fmt.Fprintf(out, "if err = checkLength(%[1]q, len(%[1]s), %[2]s%[3]d); err != nil {\nreturn\n}\n", p.name, rows, p.size)
	}
	for _, p := range results {
		fmt.Fprintf(out, "%s_ := make([]%s, %s%d)\n", p.name, p.element, rows, p.size)
	}
	lock := "R"
	if len(f.Last().Outputs) > len(results) {
		lock = ""
	}
	fmt.Fprintf(out, "m.mutex.%[1]sLock()\ndefer m.mutex.%[1]sUnlock()\n%[2]s", lock, rollback(f, variables))
	fmt.Fprintf(out, "err = %s%s%s)\nreturn %serr\n}\n", call,
		joined(arguments, func(p parameter) string { return "standalone_Cast[byte](" + p.name + ")" }),
		joined(results, func(p parameter) string { return "standalone_Cast[byte](" + p.name + "_)" }),
		joined(results, func(p parameter) string { return p.name + map[bool]string{true: "_[0]", false: "_"}[p.isScalar] }))
}

// rollback writes what undoes a call that fails.
func rollback(f *module.Function, variables []module.Variable) string {
	atRisk, numbers := f.AtRisk(), ""
	for i, v := range variables {
		if slices.Contains(atRisk, v.Name) {
			numbers += fmt.Sprint(i, ",")
		}
	}
	if numbers == "" {
		return ""
	}
	return fmt.Sprintf("m.keep(%[1]s)\ndefer func() {\nif err != nil {\nm.restore(%[1]s)\n}\n}()\n", numbers)
}
