package lower_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

// matrices returns a batch whose elements are rounded to its type.
func matrices(d rdc.DType, count, rows, cols int, element func(i, j int) float64) rdc.Array {
	a := rdc.NewArray(d.Of(count, rows, cols))
	for k := range a.Floats {
		a.Floats[k] = element(k/cols%rows, k%cols)
		if d == rdc.F32 {
			a.Floats[k] = float64(float32(a.Floats[k]))
		}
	}
	return a
}

// dominantSystem returns well-conditioned matrices, with right-hand sides.
func dominantSystem(d rdc.DType, count, n, cols int) []rdc.Array {
	random := rand.New(rand.NewPCG(1, 2))
	a := matrices(d, count, n, n, func(i, j int) float64 {
		if i == j {
			return 1
		}
		return (random.Float64() - 0.5) / math.Sqrt(float64(2*n))
	})
	return []rdc.Array{a, matrices(d, count, n, cols, func(_, _ int) float64 { return random.NormFloat64() })}
}

// exactly compiles a diagram, and returns its outputs on each kernel set. They must
// be the same at any number of threads, and a run must allocate nothing.
func exactly(t *testing.T, d *rdc.Diagram, inputs []rdc.Array) map[string][]rdc.Array {
	results := map[string][]rdc.Array{}
	for _, kernels := range runtime.KernelSets() {
		alone, err := operationRun(d, lower.Options{Kernels: kernels, Threads: 1}, inputs)
		require.NoError(t, err)
		shared, err := operationRun(d, lower.Options{Kernels: kernels}, inputs)
		require.NoError(t, err)
		operationCompare(t, alone, shared, 0, kernels+" with threads")
		results[kernels] = alone
	}
	instance := bound(t, d, inputs)
	// The count is of the whole process, so it takes several runs to round away what Go itself allocates.
	assert.Zero(t, testing.AllocsPerRun(10, func() { _ = instance.Run() }))
	return results
}

func bound(t testing.TB, d *rdc.Diagram, inputs []rdc.Array) *runtime.Instance {
	program, err := lower.Compile(d, lower.Options{})
	require.NoError(t, err)
	tensors := make([]*tensor.Dense, len(inputs))
	for i, a := range inputs {
		tensors[i], err = a.Tensor()
		require.NoError(t, err)
	}
	instance, err := program.Bind(tensors...)
	require.NoError(t, err)
	return instance
}

func everyRoutine(a, b rdc.Value) []rdc.Value {
	shuffled := rdc.Reverse(a, -2) // so that elimination must exchange rows
	log, sign := rdc.LogDet(shuffled)
	eigenvalues, _ := rdc.Eigh(a)
	return []rdc.Value{
		rdc.Cholesky(a), rdc.Solve(shuffled, b), rdc.SolveTriangular(a, b, false), rdc.SolveTriangular(a, b, true),
		rdc.Det(shuffled), log, sign, eigenvalues,
	}
}

func roundings(d rdc.DType, count float64) float64 {
	if d == rdc.F32 {
		return count * 0x1p-23
	}
	return count * 0x1p-52
}

func TestLinearAlgebraMatchesLAPACK(t *testing.T) {
	// The sizes lie on both sides of each block and tile.
	sizes := [][3]int{{300, 2, 1}, {3, 16, 5}, {2, 17, 2}, {1, 33, 1}, {2, 49, 400}, {1, 150, 40}, {2, 0, 2}, {0, 3, 1}, {2, 3, 0}}
	for _, dtype := range []rdc.DType{rdc.F32, rdc.F64} {
		for _, size := range sizes {
			t.Run(fmt.Sprint(dtype, size), func(t *testing.T) {
				inputs := dominantSystem(dtype, size[0], size[1], size[2])
				d := numericsBuild(t, inputs, everyRoutine)
				want, err := eval.Run(d, inputs...)
				require.NoError(t, err)
				for kernels, got := range exactly(t, d, inputs) {
					operationCompare(t, want, got, roundings(dtype, 200), kernels)
				}
			})
		}
	}
}

// Eigenvectors are not unique where eigenvalues are close, so this tests what defines them.
func TestEigenvectorsOfHardMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	onlyIf := func(condition bool, x float64) float64 { return map[bool]float64{true: x}[condition] }
	kinds := map[string]func(i, j int) float64{
		"random":    func(_, _ int) float64 { return random.NormFloat64() },
		"zeros":     func(_, _ int) float64 { return 0 },
		"rank one":  func(_, _ int) float64 { return 1 },
		"identity":  func(i, j int) float64 { return onlyIf(i == j, 1) },
		"path":      func(i, j int) float64 { return onlyIf(i == j+1, 1) },
		"blocks":    func(i, j int) float64 { return onlyIf(i/7 == j/7, float64(i*j%5)) },
		"Wilkinson": func(i, j int) float64 { return onlyIf(i == j, math.Abs(float64(i%21-10))) + onlyIf(i == j+1, 2) },
		"graded":    func(i, j int) float64 { return math.Ldexp(random.NormFloat64(), -i-j) },
		"rising":    func(i, j int) float64 { return math.Ldexp(random.NormFloat64(), (i+j)/2) },
		"Hilbert":   func(i, j int) float64 { return 1e-30 / float64(i+j+1) },
	}
	residuals := func(a, _ rdc.Value) []rdc.Value {
		w, v := rdc.Eigh(a)
		w, v, a = rdc.Cast(w, rdc.F64), rdc.Cast(v, rdc.F64), rdc.Cast(a, rdc.F64)
		rebuilt := rdc.Einsum("bik,bk,bjk->bij", v, w, v)
		difference := rdc.Sub(rebuilt, rdc.Mul(rdc.Add(a, rdc.SwapAxes(a, 1, 2)), 0.5))
		index := a.Builder().Iota(rdc.I32.Of(a.Dim(1)))
		identity := rdc.Cast(rdc.Equal(index, rdc.Unsqueeze(index, 1)), rdc.F64)
		return []rdc.Value{
			rdc.Div(rdc.Max(rdc.Abs(difference)), rdc.Add(rdc.Max(rdc.Abs(w)), 1e-300)),
			rdc.Max(rdc.Abs(rdc.Sub(rdc.Einsum("bki,bkj->bij", v, v), identity))),
			rdc.Max(rdc.Abs(rdc.Sub(w, rdc.Sort(w, 1, false)))),
		}
	}
	for _, dtype := range []rdc.DType{rdc.F32, rdc.F64} {
		for _, n := range []int{5, 30, 101} {
			for _, name := range slices.Sorted(maps.Keys(kinds)) {
				inputs := []rdc.Array{matrices(dtype, 1, n, n, kinds[name])}
				got, err := operationRun(numericsBuild(t, inputs, residuals), lower.Options{}, inputs)
				require.NoError(t, err)
				for i, what := range []string{"V·diag(w)·Vᵀ = A", "Vᵀ·V = I", "w ascends"} {
					assert.LessOrEqual(t, got[i].Floats[0], roundings(dtype, 100), "%s for %s %v", what, name, inputs[0].Type)
				}
			}
		}
	}
	inputs := dominantSystem(rdc.F64, 1, 130, 1)
	d := numericsBuild(t, inputs, func(a, _ rdc.Value) []rdc.Value { return []rdc.Value{rdc.Add(rdc.Eigh(a))} })
	want, err := eval.Run(d, inputs...)
	require.NoError(t, err)
	for kernels, got := range exactly(t, d, inputs) {
		operationCompare(t, want, got, 1e-10, kernels)
	}
}

func TestABadMatrixSpoilsOnlyItsOwnResults(t *testing.T) {
	for _, dtype := range []rdc.DType{rdc.F32, rdc.F64} {
		for _, n := range []int{3, 40} {
			inputs := dominantSystem(dtype, 5, n, 2)
			matrix := func(k int) []float64 { return inputs[0].Floats[k*n*n:][:n*n] }
			clear(matrix(0))
			for i := range matrix(1) { // of rank 2, with pivots that only rounding keeps from 0
				matrix(1)[i] = float64(i + 1)
			}
			matrix(2)[n*n-1] = math.NaN()
			d := numericsBuild(t, inputs, func(a, b rdc.Value) []rdc.Value {
				log, sign := rdc.LogDet(a)
				eigenvalues, _ := rdc.Eigh(a)
				isNaN := func(x rdc.Value, axes ...int) rdc.Value {
					return rdc.Mean(rdc.Cast(rdc.NotEqual(x, x), rdc.F32), axes...)
				}
				return []rdc.Value{
					isNaN(rdc.Cholesky(a), 1, 2), isNaN(rdc.Solve(a, b), 1, 2), isNaN(rdc.SolveTriangular(a, b, true), 1, 2),
					isNaN(eigenvalues, 1), rdc.Cast(sign, rdc.F32), rdc.Cast(rdc.Slice(rdc.Stack(0, rdc.Det(a), log), 1, 0, 3), rdc.F32),
				}
			})
			nan, inf := math.NaN(), math.Inf(1)
			numericsExpect(t, d, inputs, numericsArrays{
				numericsVector(1, 1, 1, 0, 0), numericsVector(1, 1, 1, 0, 0), numericsVector(1, 0, 1, 0, 0),
				numericsVector(0, 0, 1, 0, 0), numericsVector(0, 0, nan, 1, 1), numericsOf([]int{2, 3}, 0, 0, nan, -inf, -inf, nan),
			})
		}
	}
}

func doubles(shape []int, xs ...float64) rdc.Array {
	return rdc.Array{Type: rdc.F64.Of(shape...), Floats: xs}
}

func TestBadScalingIsNotSingularity(t *testing.T) {
	inputs := numericsArrays{doubles([]int{4, 4}, 1e200, 0, 0, 0, 0, 1e200, 0, 0, 0, 0, 1e-200, 0, 0, 0, 0, 2e-200), doubles([]int{4}, 1e200, 0, 0, 1e-200)}
	d := numericsBuild(t, inputs, func(a, b rdc.Value) []rdc.Value { return []rdc.Value{rdc.Det(a), rdc.Solve(a, b)} })
	numericsExpect(t, d, inputs, numericsArrays{doubles(nil, 2), doubles([]int{4}, 1, 0, 0, 0.5)})
}

func TestLgammaKeepsItsDigits(t *testing.T) {
	xs := []float64{1e-300, 1e-9, 1 - 1e-9, 1 + 1e-12, 2 - 1e-9, 2 + 1e-12, 9.99, 10.01, 1e6, 1e300, -1e-9, -0.3, -7.001, -1000.5}
	for x := 0.01; x < 12; x += 0.03 {
		xs = append(xs, x)
	}
	inputs := numericsArrays{doubles([]int{len(xs)}, xs...)}
	d := numericsBuild(t, inputs, func(x, _ rdc.Value) []rdc.Value { return []rdc.Value{rdc.Lgamma(x)} })
	for kernels, got := range exactly(t, d, inputs) {
		for i, x := range xs {
			want, _ := math.Lgamma(x)
			assert.InDelta(t, want, got[0].Floats[i], 1e-13*math.Abs(want), "at %v on %s", x, kernels)
		}
	}
}

func BenchmarkLinearAlgebra(b *testing.B) {
	routines := map[string]func(a, b rdc.Value) rdc.Value{
		"cholesky":   func(a, _ rdc.Value) rdc.Value { return rdc.Cholesky(a) },
		"solve":      rdc.Solve,
		"triangular": func(a, _ rdc.Value) rdc.Value { return rdc.SolveTriangular(a, a, false) },
		"eigh":       func(a, _ rdc.Value) rdc.Value { _, v := rdc.Eigh(a); return v },
	}
	for _, name := range slices.Sorted(maps.Keys(routines)) {
		for _, size := range [][2]int{{10000, 3}, {1000, 16}, {1, 1000}} {
			b.Run(fmt.Sprintf("%s/%d of %d", name, size[0], size[1]), func(b *testing.B) {
				inputs := dominantSystem(rdc.F64, size[0], size[1], 1)
				builder := rdc.NewBuilder()
				d, err := builder.Build(routines[name](builder.Input("a", inputs[0].Type), builder.Input("b", inputs[1].Type)))
				require.NoError(b, err)
				instance := bound(b, d, inputs)
				for b.Loop() {
					require.NoError(b, instance.Run())
				}
			})
		}
	}
}
