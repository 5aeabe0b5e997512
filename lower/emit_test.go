package lower

import (
	"bytes"
	"fmt"
	"go/format"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	goruntime "runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower/emit"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// randomModule has a function for each of some random diagrams, whose inputs and
// outputs are all variables, and then [picker]. It also returns the right value for each output.
func randomModule(t *testing.T, diagrams int) (m emit.Module, outputs []string, want [][]float64, tolerances []float64) {
	m = emit.Module{Name: "main", Variables: map[string][]byte{}}
	for seed := uint64(0); len(m.Functions) < diagrams; seed++ {
		c := newTrial(t, seed)
		if seed == 0 { // random diagrams are too small to have several tiles
			c = trialOf(t, attentionShape{1, 2, 140, 140, 2}.gradientOf(t, attentions["causal"].attention, rdc.F32), 2e-5)
		} else if seed == 3 {
			c = gradientOfLayers(t, rdc.F32, 5e-5)
		} else if seed == 1 {
			c = matricesAndSorts(t)
		} else if seed%3 == 0 && seed < 48 {
			c = nestedTrial(t, seed, rdc.F32)
		} else if c == nil || seed%3 == 0 { // the variables of a Go model have one float type
			continue
		}
		b := rdc.NewBuilder()
		b.Input("unused", rdc.F32.Of(1))
		var in []rdc.Value
		for i, a := range c.inputs {
			name := fmt.Sprintf(`%d"*/ in%d\??/`, seed, i)
			in = append(in, b.Input(name, a.Type))
			if data, err := a.Tensor(); err == nil && a.Type.Size() > 0 {
				m.Variables[name] = data.Raw
			}
		}
		first := len(outputs)
		for i, a := range c.want {
			outputs, want, tolerances = append(outputs, fmt.Sprint(seed, "out", i)), append(want, a.Floats), append(tolerances, c.tolerance)
		}
		d, err := b.Build(b.Inline(c.diagram, in...)...)
		require.NoError(t, err)
		program, err := Compile(d.WithOutputNames(outputs[first:]...), Options{})
		require.NoError(t, err)
		name := string([]byte{'F', 'a' + byte(len(m.Functions)/26), 'a' + byte(len(m.Functions)%26)})
		m.Functions = append(m.Functions, emit.Function{Name: name, Doc: "is random.", Arguments: []string{"x"}, Codes: []*runtime.Code{program.Code()}})
	}
	m.Functions = append(m.Functions, infiniteConvolutions(t), picker(t))
	nan, inf := math.NaN(), math.Inf(1)
	outputs = append(outputs, "forward", "transposed", "count")
	want = append(want, []float64{nan, inf}, []float64{inf, nan}, []float64{2, 2, 2, 2})
	return m, outputs, want, append(tolerances, 0, 0, 0)
}

// matricesAndSorts has the steps that random diagrams lack, on matrices of several blocks.
func matricesAndSorts(t *testing.T) *trial {
	const n = 40
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(2, n, n))
	index := b.Iota(rdc.F32.Of(n))
	a := rdc.Add(rdc.Div(x, n), rdc.Select(rdc.Equal(index, rdc.Unsqueeze(index, 1)), rdc.Add(index, 1), 0))
	logDet, sign := rdc.LogDet(rdc.Reverse(a, 1))
	eigenvalues, eigenvectors := rdc.Eigh(a)
	largest, _ := rdc.TopK(x, 2, 3)
	d, err := b.Build(rdc.Cholesky(a), rdc.Solve(rdc.Reverse(a, 1), x), rdc.SolveTriangular(a, x, true), logDet, sign,
		eigenvalues, eigenvectors, largest, rdc.Sort(x, 1, false), rdc.UpdateSlice(x, 2, b.Full(rdc.I32.Of(), 5), largest))
	require.NoError(t, err)
	return trialOf(t, d, 1e-4)
}

// infiniteConvolutions has an infinite weight meet the padding, in both directions.
func infiniteConvolutions(t *testing.T) emit.Function {
	b := rdc.NewBuilder()
	signal := func(values ...float64) rdc.Value {
		return b.ConstArray(rdc.Array{Type: rdc.F32.Of(1, 1, len(values)), Floats: values})
	}
	x := rdc.Add(b.Input("zero", rdc.F32.Of(1)), signal(1, 2))
	w, window := signal(math.Inf(1), 1, 1), rdc.Window{Padding: []int{1}}
	d, err := b.Build(rdc.Conv(x, w, window, 1), rdc.ConvTranspose(x, w, window, 1))
	require.NoError(t, err)
	program, err := Compile(d.WithOutputNames("forward", "transposed"), Options{})
	require.NoError(t, err)
	return emit.Function{Name: "Convolve", Doc: "meets the padding.", Arguments: []string{"x"}, Codes: []*runtime.Code{program.Code()}}
}

func runIn(t *testing.T, dir string, command ...string) string {
	cmd := exec.Command(command[0], command[1:]...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "%v: %.3000s", command, &stderr)
	return string(out)
}

// needCompiler skips under emulation, where the compiler is for another CPU than the test.
func needCompiler(t *testing.T, name string) {
	if _, err := exec.LookPath(name); err != nil || testing.Short() {
		t.Skip("it runs", name)
	}
	if host, err := exec.Command("go", "env", "GOHOSTARCH").Output(); err != nil || strings.TrimSpace(string(host)) != goruntime.GOARCH {
		t.Skip("it cannot run under emulation")
	}
}

func folderOf(t *testing.T, files map[string][]byte) string {
	dir := t.TempDir()
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o666))
	}
	return dir
}

// requirePrinted compares a line of numbers for each output.
func requirePrinted(t *testing.T, printed string, outputs []string, want [][]float64, tolerances []float64) {
	lines := strings.Split(printed, "\n")
	for i, name := range outputs {
		words := strings.Fields(strings.Trim(lines[i], "[]"))
		require.Len(t, words, len(want[i]), name)
		for j, word := range words {
			x, err := strconv.ParseFloat(strings.Replace(word, "-nan", "nan", 1), 64)
			same := x == want[i][j] || math.IsNaN(x) && math.IsNaN(want[i][j])
			if err != nil || !same && !(math.Abs(x-want[i][j]) <= tolerances[i]) {
				t.Fatalf("%s[%d] is %s, not %v", name, j, word, want[i][j])
			}
		}
	}
}

func TestEmittedGoMatchesTheInterpreter(t *testing.T) {
	needCompiler(t, "go")
	m, outputs, want, tolerances := randomModule(t, 20)
	files, err := emit.Go(m)
	require.NoError(t, err)
	for name, text := range files {
		if filepath.Ext(name) == ".go" {
			formatted, err := format.Source(text)
			require.NoError(t, err)
			require.True(t, bytes.Equal(formatted, text), "%s is not formatted", name)
		}
	}
	calls := "for _, i := range []int32{0, 2, 1} { if _, err := m.Pick([]int32{i}); (err != nil) != (i == 2) { panic(i) } }\n"
	for _, f := range m.Functions[:len(m.Functions)-1] {
		calls += fmt.Sprintf("if err := m.%s([]float32{0}); err != nil { panic(err) }\n", f.Name)
	}
	files["go.mod"] = []byte("module emitted\n\ngo 1.26\n")
	files["main.go"] = fmt.Appendf(nil, "package main\nimport \"fmt\"\nfunc main() {\nm := New()\n%sfor _, name := range %#v { fmt.Println(m.Variables()[name]) }\n}", calls, outputs)
	dir := folderOf(t, files)
	requirePrinted(t, runIn(t, dir, "go", "run", "."), outputs, want, tolerances)
	runIn(t, dir, "go", "vet", ".")
}

func TestEmittedCMatchesTheInterpreter(t *testing.T) {
	needCompiler(t, "gcc")
	m, outputs, want, tolerances := randomModule(t, 36)
	m.Name = "net"
	files, err := emit.C(m)
	require.NoError(t, err)
	main := "#include <stdio.h>\n#include \"net.h\"\nint main(void) {\nfloat x = 0, *v; size_t n;\n" +
		"float row[2]; const int32_t at[] = {0, 2, 1};\nif (net_pick(at, row) || !net_pick(at + 1, row) || net_pick(at + 2, row)) return 1;\n"
	for _, f := range m.Functions[:len(m.Functions)-1] {
		main += fmt.Sprintf("if (net_%s(&x)) return 1;\n", strings.ToLower(f.Name))
	}
	for _, name := range outputs {
		main += fmt.Sprintf("v = net_variable(%q, &n); for (size_t i = 0; i < n; i++) printf(\"%%.9g \", v[i]); puts(\"\");\n", name)
	}
	files["main.c"] = []byte(main + "return 0;\n}\n")
	dir := folderOf(t, files)
	runIn(t, dir, "gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-o", "net", "net.c", "main.c", "-lm")
	requirePrinted(t, runIn(t, dir, filepath.Join(dir, "net")), outputs, want, tolerances)
}

// picker counts its calls in a variable, before it looks at its index. Its second
// call of three is to fail, and so leave the count alone.
func picker(t *testing.T) emit.Function {
	b := rdc.NewBuilder()
	index, count := b.Input("index", rdc.I32.Of(1)), rdc.Add(b.Input("count", rdc.F32.Of(2, 2)), 1)
	d, err := b.Build(rdc.Gather(rdc.MatMul(count, count), index, 0), count)
	require.NoError(t, err)
	program, err := Compile(d.WithOutputNames("row", "count"), Options{InPlace: map[int]int{1: 1}})
	require.NoError(t, err)
	return emit.Function{Name: "Pick", Doc: "counts.", Arguments: []string{"index"}, Results: []string{"row"}, Codes: []*runtime.Code{program.Code()}}
}

func TestEmittedGoHoldsOnlyWhatItsProgramsUse(t *testing.T) {
	emitted := func(f func(rdc.Value) rdc.Value) (text string) {
		b := rdc.NewBuilder()
		d, err := b.Build(f(b.Input("x", rdc.F32.Of(8, 8))))
		require.NoError(t, err)
		program, err := Compile(d, Options{})
		require.NoError(t, err)
		function := emit.Function{Name: "F", Doc: "is small.", Arguments: []string{"x"}, Results: []string{"y"}, Codes: []*runtime.Code{program.Code()}}
		files, err := emit.Go(emit.Module{Name: "small", Functions: []emit.Function{function}})
		require.NoError(t, err)
		return string(bytes.Join(slices.Collect(maps.Values(files)), nil))
	}
	routines := func(text, name string) int { return len(regexp.MustCompile(`TEXT ·\w*`+name).FindAllString(text, -1)) }

	exponential := emitted(rdc.Exp)
	assert.Positive(t, routines(exponential, "Exp"))
	assert.Zero(t, routines(exponential, "Tanh"))
	assert.Zero(t, routines(exponential, "gemm_"))
	assert.Zero(t, strings.Count(exponential, "window_"))
	assert.Zero(t, strings.Count(exponential, "exec_Map"))

	product := emitted(func(x rdc.Value) rdc.Value { return rdc.Exp(rdc.Cast(rdc.MatMul(x, x), rdc.F64)) })
	assert.Positive(t, routines(product, "Float32"))
	assert.Zero(t, routines(product, "Float64"))
}
