package lower

import (
	"context"
	"fmt"
	"math/rand/v2"
	goruntime "runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

// recurrentLayer returns the gradient of a recurrent layer that has all its work in the body.
func recurrentLayer(t *testing.T, rounds, rows, width int, mix func(h rdc.Value) rdc.Value) *rdc.Diagram {
	b := rdc.NewBuilder()
	xs, h := b.Input("xs", rdc.F32.Of(rounds, rows, 5)), b.Input("h", rdc.F32.Of(rows, width))
	u, w, bias := b.Input("u", rdc.F32.Of(5, width)), b.Input("w", rdc.F32.Of(width, width)), b.Input("bias", rdc.F32.Of(width))
	last, hs := rdc.Scan([]rdc.Value{h}, []rdc.Value{xs}, func(h, x []rdc.Value) (next, y []rdc.Value) {
		hidden := rdc.MatMul(mix(h[0]), rdc.Div(w, width))
		next = []rdc.Value{rdc.Tanh(rdc.Add(rdc.Add(rdc.MatMul(x[0], u), hidden), bias))}
		return next, next
	})
	d, err := b.Build(rdc.Add(rdc.Mean(last[0]), rdc.Mean(rdc.Square(hs[0]))), last[0])
	require.NoError(t, err)
	gradient, err := rdc.Gradient(d)
	require.NoError(t, err)
	return gradient
}

func unmixed(h rdc.Value) rdc.Value { return h }

func scansOf(t *testing.T, d *rdc.Diagram) (scans []*runtime.Scan) {
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	for _, step := range program.Code().Steps {
		if s, ok := step.(*runtime.Scan); ok {
			scans = append(scans, s)
		}
	}
	return scans
}

func TestOnlyTheRecurrentProductStaysInALoop(t *testing.T) {
	scans := scansOf(t, recurrentLayer(t, 50, 4, 32, unmixed))
	require.Len(t, scans, 2)
	for _, s := range scans {
		products := slices.DeleteFunc(slices.Clone(s.Body.Steps), func(step runtime.Step) bool { return step.Name() != "matmul" })
		assert.Len(t, products, 1, s.Body.String())
		assert.LessOrEqual(t, len(s.Body.Steps), 2, s.Body.String())
		assert.Len(t, s.Stacked, 1, "the state, or its cotangent")
		assert.Len(t, s.Carries, 1, "the weights' gradients are made afterwards")
	}
}

func TestDividingRowsAmongWorkersChangesNoBit(t *testing.T) {
	defer goruntime.GOMAXPROCS(goruntime.GOMAXPROCS(4))
	mixes := map[string]func(rdc.Value) rdc.Value{
		"independent": unmixed,
		"reversed":    func(h rdc.Value) rdc.Value { return rdc.Sin(rdc.Reverse(h, 0)) },
		"first row":   func(h rdc.Value) rdc.Value { return rdc.Mul(h, rdc.Index(h, 0, 0)) },
		"numbered":    func(h rdc.Value) rdc.Value { return rdc.Mul(h, rdc.Cos(h.Builder().Iota(h.Type()))) },
	}
	for name, mix := range mixes {
		for _, shape := range [][2]int{{9, 70}, {23, 33}} {
			d := recurrentLayer(t, 5, shape[0], shape[1], mix)
			c := &trial{diagram: d, inputs: drawInputs(rand.New(rand.NewPCG(1, 2)), d), tolerance: 1e-5}
			var err error
			c.want, err = eval.Run(d, c.inputs...)
			require.NoError(t, err)
			for _, kernels := range runtime.KernelSets() {
				what := fmt.Sprint(name, shape, " on ", kernels)
				alone := c.run(t, Options{Kernels: kernels, Threads: 1}, passes, what)
				for _, threads := range []int{2, 3, 4} {
					require.Equal(t, alone, c.run(t, Options{Kernels: kernels, Threads: threads}, passes, what), what)
				}
			}
		}
	}
}

// halving returns a loop that multiplies x by w until it is below 1.
func halving(t *testing.T, bound int) *rdc.Diagram {
	b := rdc.NewBuilder()
	x, w := b.Input("x", rdc.F64.Of()), b.Input("w", rdc.F64.Of())
	d, err := b.Build(rdc.While([]rdc.Value{x}, bound,
		func(x []rdc.Value) rdc.Value { return rdc.GreaterEqual(x[0], 1) },
		func(x []rdc.Value) []rdc.Value { return []rdc.Value{rdc.Mul(x[0], w)} })...)
	require.NoError(t, err)
	return d
}

func scalars(xs ...float64) (tensors []*tensor.Dense) {
	for _, x := range xs {
		tensors = append(tensors, tensor.New(tensor.FromScalar(x)))
	}
	return tensors
}

func TestAGenerousBoundCostsNoTime(t *testing.T) {
	gradient, err := rdc.Gradient(halving(t, 1000))
	require.NoError(t, err)
	forward := scansOf(t, gradient)[0]
	assert.True(t, forward.SkipsZeros)
	assert.Len(t, forward.Body.Steps, 1)
}

func TestAContextEndsACompiledLoop(t *testing.T) {
	program, err := Compile(halving(t, rdc.Unbounded), Options{})
	require.NoError(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	_, err = program.RunContext(ctx, scalars(5, 1)...)
	require.ErrorIs(t, err, context.DeadlineExceeded)

	instance, err := program.Bind(scalars(5, 0.5)...)
	require.NoError(t, err)
	require.NoError(t, instance.RunContext(t.Context()))
	assert.Equal(t, []float64{0.625}, instance.Outputs()[0].Float64s())
	assert.Zero(t, testing.AllocsPerRun(5, func() { _ = instance.RunContext(t.Context()) }))
}

func TestABadIndexFailsOnlyWhereItRuns(t *testing.T) {
	b := rdc.NewBuilder()
	x, index := b.Input("x", rdc.F64.Of()), rdc.Cast(b.Input("index", rdc.F64.Of()), rdc.I32)
	table := b.Iota(rdc.F64.Of(3))
	d, err := b.Build(rdc.While([]rdc.Value{x}, 9,
		func(x []rdc.Value) rdc.Value { return rdc.Less(x[0], 0) },
		func(x []rdc.Value) []rdc.Value { return []rdc.Value{rdc.Add(x[0], rdc.Gather(table, index, 0))} })...)
	require.NoError(t, err)
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	_, err = program.Run(scalars(-1, 7)...)
	require.ErrorContains(t, err, "index 7 is out of range")
	_, err = program.Run(scalars(1, 7)...)
	require.NoError(t, err)
}

// A chain of branches on a scalar, of which only the untaken make NaN.
func TestOnlyCheapBranchesBecomeSelections(t *testing.T) {
	chain := func(f func(rdc.Value) rdc.Value, depth int) *rdc.Diagram {
		b := rdc.NewBuilder()
		x := b.Input("x", rdc.F64.Of())
		var from func(step int) []rdc.Value
		from = func(step int) []rdc.Value {
			if step == 0 {
				return []rdc.Value{rdc.Square(x)}
			}
			return rdc.Cond(rdc.Greater(x, step),
				func() []rdc.Value { return []rdc.Value{f(rdc.Sub(x, step))} },
				func() []rdc.Value { return from(step - 1) })
		}
		d, err := b.Build(from(depth)...)
		require.NoError(t, err)
		gradient, err := rdc.Gradient(d)
		require.NoError(t, err)
		return gradient
	}
	costly := func(x rdc.Value) rdc.Value { return rdc.Sum(rdc.Sqrt(rdc.Mul(x, x.Builder().Iota(rdc.F64.Of(99))))) }
	assert.Empty(t, scansOf(t, chain(rdc.Sqrt, 1)))
	assert.NotEmpty(t, scansOf(t, chain(costly, 1)))
	for _, d := range []*rdc.Diagram{chain(rdc.Sqrt, 1), chain(rdc.Sqrt, 12), chain(costly, 3)} {
		program, err := Compile(d, Options{})
		require.NoError(t, err)
		out, err := program.Run(scalars(-3)...)
		require.NoError(t, err)
		assert.Equal(t, []float64{9, -6}, slices.Concat(out[0].Float64s(), out[1].Float64s()))
	}
}

func TestPreparedLoopsFollowTheirWeights(t *testing.T) {
	d := recurrentLayer(t, 6, 3, 8, unmixed)
	inputs := drawInputs(rand.New(rand.NewPCG(3, 4)), d)
	tensors := tensorsOf(t, inputs)
	for _, given := range []int{0, 2} {
		prepared, err := Prepare(d, tensors[given:], Options{})
		require.NoError(t, err)
		inputs[3].Floats[0]++
		tensors[3].Float32s()[0]++
		require.NoError(t, prepared.Refresh())
		got, err := prepared.Run(tensors[:given]...)
		require.NoError(t, err)
		want, err := eval.Run(d, inputs...)
		require.NoError(t, err)
		for i, a := range want {
			assert.InDeltaSlice(t, a.Floats, got[i].Float32s(), 1e-5)
		}
	}
}

func TestWorkOnWeightsIsPreparedOutsideBranches(t *testing.T) {
	b := rdc.NewBuilder()
	x, w := b.Input("x", rdc.F32.Of(1, 2, 20)), b.Input("w", rdc.F32.Of(2, 2, 3))
	unless := func(limit float64, then func() []rdc.Value) []rdc.Value {
		return rdc.Cond(rdc.Less(rdc.Sum(x), limit), then, func() []rdc.Value { return []rdc.Value{x} })
	}
	d, err := b.Build(unless(100, func() []rdc.Value {
		return unless(50, func() []rdc.Value {
			return []rdc.Value{rdc.Conv(x, rdc.Exp(w), rdc.Window{Padding: []int{1}}, 1)}
		})
	})...)
	require.NoError(t, err)
	inputs := drawInputs(rand.New(rand.NewPCG(5, 6)), d)
	want, err := eval.Run(d, inputs...)
	require.NoError(t, err)
	tensors := tensorsOf(t, inputs)
	prepared, err := Prepare(d, tensors[1:], Options{})
	require.NoError(t, err)
	assert.NotContains(t, prepared.Code().String(), " exp ")
	got, err := prepared.Run(tensors[0])
	require.NoError(t, err)
	assert.InDeltaSlice(t, want[0].Floats, got[0].Float32s(), 1e-5)

	compiled := scansOf(t, d)
	assert.Contains(t, compiled[0].Body.String(), " exp ", "without preparation it stays in its branch")
}

// BenchmarkRound times a round of some loops on scalars, and of their gradients.
func BenchmarkRound(b *testing.B) {
	const rounds = 10_000
	spring := func(c []rdc.Value, k rdc.Value) []rdc.Value {
		speed := rdc.Sub(c[1], rdc.Mul(rdc.Mul(k, c[0]), 0.001))
		return []rdc.Value{rdc.Add(c[0], rdc.Mul(speed, 0.001)), speed}
	}
	repeat := func(init []rdc.Value, body func(i rdc.Value, c []rdc.Value) []rdc.Value) rdc.Value {
		final, _ := rdc.Repeat(rounds, init, func(i rdc.Value, c []rdc.Value) (next, y []rdc.Value) { return body(i, c), nil })
		return final[0]
	}
	for name, f := range map[string]func(x, k rdc.Value) rdc.Value{
		"spring": func(x, k rdc.Value) rdc.Value {
			return repeat([]rdc.Value{x, x}, func(_ rdc.Value, c []rdc.Value) []rdc.Value { return spring(c, k) })
		},
		"series": func(x, k rdc.Value) rdc.Value {
			return repeat([]rdc.Value{x, x}, func(i rdc.Value, c []rdc.Value) []rdc.Value {
				term := rdc.Mul(c[1], rdc.Div(rdc.Cast(rdc.Add(i, 1), rdc.F64), rdc.Add(rdc.Cast(i, rdc.F64), k)))
				return []rdc.Value{rdc.Add(c[0], term), term}
			})
		},
		"while": func(x, k rdc.Value) rdc.Value {
			holds := func(c []rdc.Value) rdc.Value { return rdc.Less(c[0], 1e9) }
			return rdc.While([]rdc.Value{x, x}, rounds, holds, func(c []rdc.Value) []rdc.Value { return spring(c, k) })[0]
		},
		"branch": func(x, k rdc.Value) rdc.Value {
			return repeat([]rdc.Value{x, x}, func(_ rdc.Value, c []rdc.Value) []rdc.Value {
				return rdc.Cond(rdc.Less(c[0], 0), func() []rdc.Value { return spring(c, k) }, func() []rdc.Value { return spring(c, x) })
			})
		},
	} {
		builder := rdc.NewBuilder()
		d, err := builder.Build(f(builder.Input("x", rdc.F64.Of()), builder.Input("k", rdc.F64.Of())))
		require.NoError(b, err)
		gradient, err := rdc.Gradient(d)
		require.NoError(b, err)
		for what, d := range map[string]*rdc.Diagram{"value": d, "gradient": gradient} {
			program, err := Compile(d, Options{})
			require.NoError(b, err)
			instance, err := program.Bind(scalars(1, 2)...)
			require.NoError(b, err)
			b.Run(name+"/"+what, func(b *testing.B) {
				for b.Loop() {
					require.NoError(b, instance.Run())
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rounds), "ns/round")
			})
		}
	}
}
