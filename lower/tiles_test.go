package lower

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

// An attention mixes values, and has queries, keys and values of shape [batch, heads, positions, features].
type attention func(q, k, v rdc.Value) rdc.Value

func scoresOf(q, k rdc.Value) rdc.Value { return rdc.MatMul(q, rdc.SwapAxes(k, -1, -2)) }

func causal(q, k rdc.Value) rdc.Value { return q.Builder().CausalMask(q.Dim(-2), k.Dim(-2)) }

// storedCausal is a causal mask as an ONNX file has it: a constant that is added.
func storedCausal(q, k rdc.Value, hidden float64) rdc.Value {
	a := rdc.NewArray(q.DType().Of(q.Dim(-2), k.Dim(-2)))
	for i := range a.Floats {
		if i%k.Dim(-2) > i/k.Dim(-2) {
			a.Floats[i] = hidden
		}
	}
	return q.Builder().ConstArray(a)
}

func softmaxByHand(x rdc.Value) rdc.Value {
	e := rdc.Exp(rdc.Sub(x, rdc.Unsqueeze(rdc.Max(x, -1), -1)))
	return rdc.Div(e, rdc.Unsqueeze(rdc.Sum(e, -1), -1))
}

// keyMask hides some keys of each example, which are known only when the program runs.
func keyMask(k rdc.Value) rdc.Value {
	return rdc.Less(k.Builder().Input("padding", k.DType().Of(k.Dim(0), 1, 1, k.Dim(-2))), 0.3)
}

var attentions = map[string]struct {
	attention
	skips, storesScores bool
}{
	"plain":  {attention: func(q, k, v rdc.Value) rdc.Value { return rdc.Attention(q, k, v) }},
	"padded": {attention: func(q, k, v rdc.Value) rdc.Value { return rdc.Attention(q, k, v, keyMask(k)) }},
	"causal": {skips: true, attention: func(q, k, v rdc.Value) rdc.Value { return rdc.Attention(q, k, v, causal(q, k)) }},
	"causal and padded": {skips: true, attention: func(q, k, v rdc.Value) rdc.Value {
		padding := rdc.Cast(rdc.Select(keyMask(k), 0, math.Inf(-1)), q.DType())
		return rdc.Attention(q, k, v, causal(q, k), padding)
	}},
	"sliding window": {skips: true, attention: func(q, k, v rdc.Value) rdc.Value {
		b := q.Builder()
		age := rdc.Sub(b.Iota(rdc.I32.Of(q.Dim(-2), 1)), b.Iota(rdc.I32.Of(k.Dim(-2))))
		return rdc.Attention(q, k, v, rdc.Less(rdc.Abs(age), 40))
	}},
	"by hand": {skips: true, attention: func(q, k, v rdc.Value) rdc.Value {
		return rdc.MatMul(softmaxByHand(rdc.Select(causal(q, k), rdc.Div(scoresOf(q, k), 3), math.Inf(-1))), v)
	}},
	"with the heads in the batch": {skips: true, attention: func(q, k, v rdc.Value) rdc.Value {
		flat := func(x rdc.Value) rdc.Value { return rdc.Reshape(x, -1, x.Dim(-2), x.Dim(-1)) }
		scores := rdc.Reshape(scoresOf(flat(q), flat(k)), q.Dim(0), q.Dim(1), q.Dim(2), k.Dim(2))
		weights := rdc.Softmax(rdc.Add(scores, storedCausal(q, k, -1e9)), -1)
		return rdc.Reshape(rdc.MatMul(flat(weights), flat(v)), q.Shape()...)
	}},
	"shared keys": {attention: func(q, k, v rdc.Value) rdc.Value {
		return rdc.Attention(q, rdc.Slice(k, 1, 0, 1), rdc.Reverse(rdc.Slice(v, 1, 0, 1), 2))
	}},
	"divided last": {attention: func(q, k, v rdc.Value) rdc.Value {
		e := rdc.Exp(rdc.Tanh(scoresOf(q, k)))
		return rdc.Div(rdc.MatMul(e, v), rdc.Unsqueeze(rdc.Sum(e, -1), -1))
	}},
	"einsum": {attention: func(q, k, v rdc.Value) rdc.Value {
		return rdc.Einsum("bhke,bhqk->bhqe", v, rdc.Softmax(rdc.Einsum("bhqd,bhkd->bhqk", q, k), -1))
	}},
	"dropout": {skips: true, attention: func(q, k, v rdc.Value) rdc.Value {
		return rdc.MatMul(rdc.Dropout(rdc.AttentionWeights(q, k, causal(q, k)), q.Builder().Full(rdc.I64.Of(), 7), 0.25), v)
	}},
	"learned bias": {storesScores: true, attention: func(q, k, v rdc.Value) rdc.Value {
		return rdc.Attention(q, k, v, q.Builder().Input("bias", q.DType().Of(q.Dim(1), q.Dim(2), k.Dim(2))))
	}},
	"weights used elsewhere": {storesScores: true, attention: func(q, k, v rdc.Value) rdc.Value {
		weights := rdc.AttentionWeights(q, k, causal(q, k))
		return rdc.Mul(rdc.MatMul(weights, v), rdc.Mean(rdc.Max(weights, -2)))
	}},
}

type attentionShape struct{ batch, heads, queries, keys, features int }

// gradientOf splits the heads from the features, as a layer does.
func (s attentionShape) gradientOf(t *testing.T, f attention, dtype rdc.DType) *rdc.Diagram {
	b := rdc.NewBuilder()
	heads := func(name string, positions int) rdc.Value {
		return rdc.SwapAxes(b.Input(name, dtype.Of(s.batch, positions, s.heads, s.features)), 1, 2)
	}
	y := rdc.SwapAxes(f(heads("q", s.queries), heads("k", s.keys), heads("v", s.keys)), 1, 2)
	d, err := b.Build(rdc.Mean(rdc.Sin(rdc.Mul(y, 9))), y)
	require.NoError(t, err)
	d, err = rdc.VJP(d)
	require.NoError(t, err)
	return d
}

func mapsOf(t *testing.T, d *rdc.Diagram) (steps []*runtime.Map, arenaBytes int) {
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	for _, step := range program.Code().Steps {
		if m, ok := step.(*runtime.Map); ok {
			steps = append(steps, m)
		}
	}
	return steps, program.Code().ArenaBytes
}

func skipsColumns(m *runtime.Map) bool {
	return slices.ContainsFunc(m.Bodies, func(b runtime.Body) bool { return b.Fallback != nil })
}

func TestAttentionInTilesMatchesTheInterpreter(t *testing.T) {
	// One block, several blocks for several tasks, and several blocks in a task.
	shapes := []attentionShape{{2, 2, 17, 21, 3}, {1, 2, 130, 530, 2}, {1, 8, 300, 290, 1}}
	for i, name := range slices.Sorted(maps.Keys(attentions)) {
		for k, shape := range shapes {
			if k == 2 && i%4 != 1 {
				continue // the interpreter is slow
			}
			t.Run(fmt.Sprint(name, shape), func(t *testing.T) {
				dtype, tolerance := rdc.F64, 1e-11
				if (i+k)%2 == 0 {
					dtype, tolerance = rdc.F32, 2e-5
				}
				c := trialOf(t, shape.gradientOf(t, attentions[name].attention, dtype), tolerance)
				steps, _ := mapsOf(t, c.diagram)
				require.GreaterOrEqual(t, len(steps), 2)
				for _, kernels := range runtime.KernelSets() {
					alone := c.run(t, Options{Kernels: kernels, Threads: 1}, passes, kernels)
					require.True(t, slices.EqualFunc(alone, c.run(t, Options{Kernels: kernels}, passes, kernels), func(a, b rdc.Array) bool {
						return slices.Equal(a.Floats, b.Floats)
					}), "the result depends on the number of threads")
				}
			})
		}
	}
}

func TestAttentionTakesLinearMemoryAndSkipsWhatIsHidden(t *testing.T) {
	for name, a := range attentions {
		t.Run(name, func(t *testing.T) {
			const positions = 1100
			steps, arenaBytes := mapsOf(t, attentionShape{2, 4, positions, positions, 8}.gradientOf(t, a.attention, rdc.F32))
			for _, m := range steps {
				require.Equal(t, a.skips, skipsColumns(m))
			}
			if !a.storesScores {
				require.Len(t, steps, 2, "a forward and a reverse pass")
				require.Less(t, arenaBytes, 2*positions*positions, "one head's scores would take twice this")
			}
		})
	}
}

func TestSkippingHiddenScoresChangesNoInfOrNaN(t *testing.T) {
	const positions = 150
	for _, name := range []string{"causal", "by hand", "with the heads in the batch"} {
		d := attentionShape{1, 2, positions, positions, 2}.gradientOf(t, attentions[name].attention, rdc.F64)
		steps, _ := mapsOf(t, d)
		require.True(t, skipsColumns(steps[0]), name)
		// The inputs are the queries, keys and values, and two cotangents.
		for _, input := range []int{0, 1, 2, 4} {
			for i, special := range []float64{math.NaN(), math.Inf(1), -1e12} {
				c := trialOf(t, d, 0)
				elements := c.inputs[input].Floats
				elements[(i+input)%2*(len(elements)-1)] = special // at the first position or the last
				requireLikeTheInterpreter(t, d, c.inputs, fmt.Sprint(name, " with ", special, " in input ", input))
			}
		}
	}
}

// requireLikeTheInterpreter wants NaN in the same places, and a run that allocates nothing.
func requireLikeTheInterpreter(t *testing.T, d *rdc.Diagram, inputs []rdc.Array, what string) {
	want, err := eval.Run(d, inputs...)
	require.NoError(t, err)
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	instance, err := program.Bind(tensorsOf(t, inputs)...)
	require.NoError(t, err)
	require.Zero(t, testing.AllocsPerRun(2, func() { err = instance.Run() }), what)
	require.NoError(t, err)
	for i, output := range instance.Outputs() {
		got, err := rdc.ArrayOf(output)
		require.NoError(t, err)
		for j, x := range want[i].Floats {
			require.Equal(t, math.IsNaN(x), math.IsNaN(got.Floats[j]), "%s: output %d[%d]", what, i, j)
		}
	}
}

func TestSecondDerivativesOfAttentionAreTiled(t *testing.T) {
	d, err := rdc.VJP(attentionShape{1, 2, 140, 140, 2}.gradientOf(t, attentions["causal"].attention, rdc.F64))
	require.NoError(t, err)
	trialOf(t, d, 1e-10).run(t, Options{}, passes, "second derivative")

	const positions = 1100
	d, err = rdc.VJP(attentionShape{2, 4, positions, positions, 8}.gradientOf(t, attentions["causal"].attention, rdc.F32))
	require.NoError(t, err)
	_, arenaBytes := mapsOf(t, d)
	require.Less(t, arenaBytes, 8*positions*positions, "the scores would take four times this")
}

func TestDenseLayersAreNotTiled(t *testing.T) {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(512, 32))
	hidden := rdc.Standardize(rdc.MatMul(x, b.Input("w1", rdc.F32.Of(32, 64))), 1e-5, 1)
	logits := rdc.MatMul(hidden, b.Input("w2", rdc.F32.Of(64, 5000)))
	d, err := b.Build(rdc.Mean(rdc.CrossEntropy(logits, b.Input("labels", rdc.I32.Of(512)))))
	require.NoError(t, err)
	d, err = rdc.Gradient(d)
	require.NoError(t, err)
	steps, _ := mapsOf(t, d)
	require.Empty(t, steps)
}

// The interpreter is too slow for masks that are computed in blocks, and for rows that
// are too long for one loop, so the reference here is the program without tiles.
func TestLongAttentionMatchesTheUntiledProgram(t *testing.T) {
	untiled := slices.DeleteFunc(slices.Clone(passes), func(p pass) bool { return p.name == "tile attention" })
	for _, name := range []string{"causal and padded", "dropout", "sliding window"} {
		for _, shape := range []attentionShape{{1, 2, 1030, 1030, 2}, {2, 1, 250, 4300, 2}} {
			c := &trial{diagram: shape.gradientOf(t, attentions[name].attention, rdc.F32), tolerance: 2e-5}
			c.inputs = randomInputs(c.diagram)
			reference, err := compile(c.diagram, Options{}, untiled)
			require.NoError(t, err)
			outputs, err := reference.Run(tensorsOf(t, c.inputs)...)
			require.NoError(t, err)
			for _, output := range outputs {
				a, err := rdc.ArrayOf(output)
				require.NoError(t, err)
				c.want = append(c.want, a)
			}
			c.run(t, Options{}, passes, fmt.Sprint(name, shape))
		}
	}
}

func tensorsOf(t *testing.T, arrays []rdc.Array) []*tensor.Dense {
	tensors := make([]*tensor.Dense, len(arrays))
	for i, a := range arrays {
		var err error
		tensors[i], err = a.Tensor()
		require.NoError(t, err)
	}
	return tensors
}
