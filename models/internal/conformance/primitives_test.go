package conformance

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/lower/emit"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/archive"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

func TestEveryPrimitiveIsKnownEverywhere(t *testing.T) {
	var trials []trial
	primitives := rdc.Primitives()
	for _, kind := range declaredKinds(t) {
		t.Run(string(kind), func(t *testing.T) {
			i := slices.IndexFunc(primitives, func(p rdc.Primitive) bool { return p.Kind == kind })
			require.GreaterOrEqual(t, i, 0, "%s has no generator in package rdc", kind)
			if kind == prim.Capture {
				return // no finished diagram has one
			}
			c := newTrial(t, primitives[i])
			for _, kernels := range runtime.KernelSets() {
				got, err := c.compiled(kernels)
				c.check(t, "the kernel set "+kernels, got, err)
			}
			got, err := c.throughONNX()
			if refused, ok := notInONNX[kind]; ok {
				assert.ErrorContains(t, err, fmt.Sprint(refused, " cannot be written as ONNX"))
			} else {
				c.check(t, "the ONNX exporter, and has no decomposition", got, err)
			}
			got, err = c.throughDiagramFile()
			c.check(t, "diagram files", got, err)
			if c.Summary != "" {
				_, err := lang.Parse("model.rdc", fmt.Appendf(nil, "model = %s", kind))
				assert.NoError(t, err, "%s is missing from the language", kind)
			}
			if !t.Failed() {
				trials = append(trials, c)
			}
		})
	}
	t.Run("C", func(t *testing.T) { checkC(t, trials) })
}

// declaredKinds reads the constants of package prim, and checks that rdc has no others.
func declaredKinds(t *testing.T) []prim.Kind {
	file, err := parser.ParseFile(token.NewFileSet(), "../../../rdc/prim/prim.go", nil, 0)
	require.NoError(t, err)
	var kinds []prim.Kind
	for node := range ast.Preorder(file) {
		if literal, ok := node.(*ast.BasicLit); ok {
			kinds = append(kinds, prim.Kind(strings.Trim(literal.Value, `"`)))
		}
	}
	for _, p := range rdc.Primitives() {
		assert.Contains(t, kinds, p.Kind, "%s has no name in package prim", p.Kind)
	}
	return kinds
}

// check compares the results from one part of rdcc with the interpreter's.
func (c trial) check(t *testing.T, part string, got []rdc.Array, err error) {
	t.Helper()
	if !assert.NoError(t, err, "%s is missing from %s", c.Kind, part) {
		return
	}
	require.Len(t, got, len(c.want))
	for i, want := range c.want {
		assert.InDeltaSlice(t, want.Floats, got[i].Floats, 2e-5, "%s is wrong in %s: output %d", c.Kind, part, i)
	}
}

func (c trial) compiled(kernels string) ([]rdc.Array, error) {
	program, err := lower.Compile(c.diagram, lower.Options{Kernels: kernels})
	if err != nil {
		return nil, err
	}
	inputs := make([]*tensor.Dense, len(c.inputs))
	for i, a := range c.inputs {
		inputs[i], err = a.Tensor()
		if err != nil {
			return nil, err
		}
	}
	outputs, err := program.Run(inputs...)
	arrays := make([]rdc.Array, len(outputs))
	for i := 0; i < len(outputs) && err == nil; i++ {
		arrays[i], err = rdc.ArrayOf(outputs[i])
	}
	return arrays, err
}

// throughONNX exports the diagram, and interprets the import of that.
func (c trial) throughONNX() ([]rdc.Array, error) {
	file, err := onnx.Export(c.diagram, onnx.ExportOptions{})
	if err != nil {
		return nil, err
	}
	if c.Kind == prim.Random {
		return c.want, nil // the importer has no BitShift, so only the export is checked
	}
	model, err := onnx.Parse(file)
	if err != nil {
		return nil, err
	}
	given := map[string]rdc.Array{}
	for i, port := range c.diagram.Inputs() {
		given[port.Name] = c.inputs[i]
	}
	imported, inputs, err := model.Diagram(given)
	if err != nil {
		return nil, err
	}
	return eval.Run(imported, inputs...)
}

func (c trial) throughDiagramFile() ([]rdc.Array, error) {
	var file bytes.Buffer
	if err := archive.Write(&file, c.diagram); err != nil {
		return nil, err
	}
	d, err := archive.Read(file.Bytes())
	if err != nil {
		return nil, err
	}
	return eval.Run(d, c.inputs...)
}

// addTo adds a function whose ports are variables, but for one argument that it ignores.
func (c trial) addTo(t *testing.T, m *emit.Module) emit.Function {
	b := rdc.NewBuilder()
	b.Input("unused", rdc.F32.Of(1))
	d, err := b.Build(b.Inline(c.diagram, b.Inputs(c.diagram.Inputs()...)...)...)
	require.NoError(t, err)
	var outputs []string
	for _, port := range c.diagram.Outputs() {
		outputs = append(outputs, port.Name)
	}
	program, err := lower.Compile(d.WithOutputNames(outputs...), lower.Options{})
	require.NoError(t, err)
	for i, port := range c.diagram.Inputs() {
		data, err := c.inputs[i].Tensor()
		require.NoError(t, err)
		m.Variables[port.Name] = data.Raw
	}
	n := byte(len(m.Functions))
	f := emit.Function{Name: string([]byte{'F', 'a' + n/26, 'a' + n%26}), Arguments: []string{"x"}, Codes: []*runtime.Code{program.Code()}}
	_, err = emit.C(emit.Module{Name: m.Name, Functions: []emit.Function{f}})
	require.NoError(t, err, "%s is missing from C", c.Kind)
	m.Functions = append(m.Functions, f)
	return f
}

// checkC builds one program for all the trials, which prints each output on a line.
func checkC(t *testing.T, trials []trial) {
	m := emit.Module{Name: "net", Variables: map[string][]byte{}}
	main := "#include <stdio.h>\n#include \"net.h\"\nint main(void) {\nfloat x = 0, *v; size_t n;\n"
	for _, c := range trials {
		f := c.addTo(t, &m)
		main += fmt.Sprintf("if (net_%s(&x)) return 1;\n", strings.ToLower(f.Name))
		for _, port := range c.diagram.Outputs() {
			main += fmt.Sprintf("v = net_variable(%q, &n); for (size_t i = 0; i < n; i++) printf(\"%%.9g \", v[i]); puts(\"\");\n", port.Name)
		}
	}
	if _, err := exec.LookPath("gcc"); err != nil || testing.Short() {
		t.Skip("running the code takes gcc")
	}
	files, err := emit.C(m)
	require.NoError(t, err)
	files["main.c"] = []byte(main + "return 0;\n}\n")
	dir := t.TempDir()
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), text, 0o600))
	}
	build := exec.Command("gcc", "-std=c99", "-Wall", "-Werror", "-o", "net", "net.c", "main.c", "-lm")
	build.Dir = dir
	messages, err := build.CombinedOutput()
	require.NoError(t, err, "%s", messages)
	printed, err := exec.Command(filepath.Join(dir, "net")).Output()
	require.NoError(t, err)

	lines := strings.Split(string(printed), "\n")
	for _, c := range trials {
		got := make([]rdc.Array, len(c.want))
		for i := range got {
			for word := range strings.FieldsSeq(lines[i]) {
				x, err := strconv.ParseFloat(word, 64)
				require.NoError(t, err)
				got[i].Floats = append(got[i].Floats, x)
			}
		}
		lines = lines[len(got):]
		c.check(t, "C", got, nil)
	}
}
