package lower

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

// gradientSteps checks a gradient against the interpreter, with each pass on
// and off, and describes the steps of its program.
func gradientSteps(t *testing.T, b *rdc.Builder, y rdc.Value) []string {
	d, err := b.Build(rdc.Sum(rdc.Sin(y)))
	require.NoError(t, err)
	d, err = rdc.Gradient(d)
	require.NoError(t, err)
	c := trialOf(t, d, 1e-10)
	for _, kernels := range runtime.KernelSets() {
		c.run(t, Options{Kernels: kernels}, passes, kernels)
		for i, p := range passes {
			if p.optional {
				c.run(t, Options{Kernels: kernels}, slices.Delete(slices.Clone(passes), i, i+1), kernels+" without "+p.name)
			}
		}
	}
	program, err := Compile(c.diagram, Options{})
	require.NoError(t, err)
	var steps []string
	for _, s := range program.Code().Steps {
		steps = append(steps, runtime.Describe(s))
	}
	return steps
}

func countOf(steps []string, prefix string) int {
	return len(slices.DeleteFunc(slices.Clone(steps), func(s string) bool { return !strings.HasPrefix(s, prefix) }))
}

func TestARecurrentWeightHasOneGradientProduct(t *testing.T) {
	const steps, batch, width = 6, 13, 37
	b := rdc.NewBuilder()
	h, w, bias := b.Input("h", rdc.F64.Of(batch, width)), b.Input("w", rdc.F64.Of(width, 2*width)), b.Input("b", rdc.F64.Of(2*width))
	for range steps {
		gates := rdc.Chunk(rdc.Add(rdc.MatMul(h, w), bias), 1, 2)
		h = rdc.Mul(rdc.Sigmoid(gates[0]), rdc.Tanh(gates[1]))
	}
	described := gradientSteps(t, b, h)
	require.Equal(t, 2*steps+1, countOf(described, "matmul"), described)
	require.Equal(t, 1, countOf(described, "loop: reduce_sum"), described)
}

func TestPartialSumsThatAreUsedStayApart(t *testing.T) {
	b := rdc.NewBuilder()
	product := func() rdc.Value { return rdc.MatMul(b.Input("", rdc.F64.Of(9, 2)), b.Input("", rdc.F64.Of(2, 9))) }
	partial := rdc.Add(product(), product())
	described := gradientSteps(t, b, rdc.Mul(rdc.Add(partial, product()), partial))
	require.Equal(t, 9, countOf(described, "matmul"), described)
}

func TestImagesKeepTheirLayoutBetweenConvolutions(t *testing.T) {
	for _, pool := range []rdc.Window{{Size: []int{2}}, {Size: []int{3}, Stride: []int{2}, Padding: []int{1}}} {
		b := rdc.NewBuilder()
		x := b.Input("x", rdc.F64.Of(3, 1, 13, 11))
		for _, channels := range []int{5, 1} {
			// A filter of one input or output channel needs no reordering either.
			w := b.Input("", rdc.F64.Of(channels, x.Dim(1), 1, 1))
			x = rdc.Add(rdc.Conv(x, w, rdc.Window{}, 1), b.Input("", rdc.F64.Of(channels, 1, 1)))
			x = rdc.MaxPool(rdc.ReLU(x), pool)
		}
		described := gradientSteps(t, b, x)
		require.NotContains(t, described, "loop", "an image was copied")
		require.Equal(t, 2, countOf(described, "conv: add max"), described)
		require.Zero(t, countOf(described, "pick_pool"), described)
		require.Contains(t, described, "conv_input: less_equal equal select")
		first := slices.Index(described, "conv_input: less_equal equal select")
		require.Equal(t, "loop: reduce_sum", described[first+1], "a bias's gradient is summed before it is unpooled")
	}
}

func TestAttentionHeadsAreNeverCopied(t *testing.T) {
	b := rdc.NewBuilder()
	const batch, positions, heads, width = 2, 7, 3, 5
	qkv := rdc.Chunk(b.Input("qkv", rdc.F64.Of(batch, positions, 3*heads*width)), 2, 3)
	for i, v := range qkv {
		qkv[i] = rdc.SwapAxes(rdc.Reshape(v, batch, positions, heads, width), 1, 2)
	}
	mixed := rdc.Reshape(rdc.SwapAxes(rdc.Attention(qkv[0], qkv[1], qkv[2]), 1, 2), batch, positions, heads*width)
	described := gradientSteps(t, b, rdc.MatMul(mixed, b.Input("out", rdc.F64.Of(heads*width, 4))))
	require.NotContains(t, described, "loop")
}

// The product is large enough to prefetch, and its sides fill no vector.
func TestALargeProductIsStoredInAnyOrder(t *testing.T) {
	for _, order := range [][]int{{0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		b := rdc.NewBuilder()
		y := rdc.Transpose(rdc.MatMul(b.Input("x", rdc.F32.Of(3, 53, 101)), b.Input("w", rdc.F32.Of(3, 101, 67))), order...)
		d, err := b.Build(rdc.Concat(1, b.Input("before", y.Type()), y))
		require.NoError(t, err)
		c := &trial{diagram: d} // sums of small integers are exact
		random := rand.New(rand.NewPCG(1, 2))
		for _, p := range d.Inputs() {
			a := rdc.NewArray(p.Type)
			for i := range a.Floats {
				a.Floats[i] = float64(random.IntN(9) - 4)
			}
			c.inputs = append(c.inputs, a)
		}
		c.want, err = eval.Run(d, c.inputs...)
		require.NoError(t, err)
		for _, kernels := range runtime.KernelSets() {
			for _, threads := range []int{1, 2} {
				c.run(t, Options{Kernels: kernels, Threads: threads}, passes, kernels)
			}
		}
		program, err := Compile(d, Options{})
		require.NoError(t, err)
		require.True(t, slices.ContainsFunc(program.Code().Steps, func(s runtime.Step) bool {
			product, ok := s.(*runtime.MatMul)
			return ok && product.Out.Offset > 0
		}), "the product was copied into the order %v", order)
	}
}

func TestAnLSTMsGatesAreStackedOnce(t *testing.T) {
	const steps, batch, width = 6, 2, 8
	b := rdc.NewBuilder()
	weight := b.Input("weight", rdc.F64.Of(width, 2*width))
	state := b.Input("state", rdc.F64.Of(batch, width))
	for _, input := range rdc.Unstack(rdc.Sin(b.Input("x", rdc.F64.Of(steps, batch, 2*width))), 0) {
		gates := rdc.Chunk(rdc.Add(input, rdc.MatMul(state, weight)), 1, 2)
		state = rdc.Mul(rdc.Tanh(gates[0]), rdc.Sigmoid(gates[1]))
	}
	described := gradientSteps(t, b, state)
	require.Less(t, countOf(described, "loop")-countOf(described, "loop:"), steps/2, "each step's gates were copied: %q", described)
}

func TestAFiltersGradientIsTransposedOnceForItsOptimizer(t *testing.T) {
	b := rdc.NewBuilder()
	x, filter := b.Input("x", rdc.F64.Of(1, 24, 3, 3)), b.Input("filter", rdc.F64.Of(24, 24, 3, 3))
	_, g := rdc.Grad(func(w rdc.Value) rdc.Value { return rdc.Conv(x, w, rdc.Window{}, 1) }, filter)
	d, err := b.Build(rdc.Div(rdc.Add(filter, rdc.Mul(g, 0.1)), rdc.Add(rdc.Exp(filter), rdc.Square(g))))
	require.NoError(t, err)
	trialOf(t, d, 1e-12).run(t, Options{}, passes, "")
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	steps := program.Code().Steps
	require.Equal(t, "loop", runtime.Describe(steps[len(steps)-2]))
	require.Equal(t, "conv_filter", runtime.Describe(steps[len(steps)-3]))
}

func TestAConstantPowersDerivativeHasNoGuards(t *testing.T) {
	b := rdc.NewBuilder()
	described := gradientSteps(t, b, rdc.Pow(b.Input("x", rdc.F64.Of(300)), 3))
	require.NotContains(t, strings.Join(described, " "), "equal")
}

func TestNearestUpsamplingNeedsNoGather(t *testing.T) {
	for times, gathers := range map[int]int{2: 0, 5: 0, -2: 1} {
		b := rdc.NewBuilder()
		x := b.Input("x", rdc.F64.Of(2, 4, 3))
		indices := rdc.Div(b.Iota(rdc.I32.Of(4*max(times, -times))), max(times, -times))
		if times < 0 {
			indices = rdc.Reverse(indices)
		}
		described := gradientSteps(t, b, rdc.Gather(x, indices, 1))
		require.Equal(t, gathers, countOf(described, "gather"), described)
		require.Equal(t, gathers, countOf(described, "scatter_add"), described)
	}
}

func TestTheGradientOfRepeatedPixelsIsNoReduction(t *testing.T) {
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Sum(b.Input("x", rdc.F64.Of(32, 2, 32, 2, 4)), 1, 3))
	require.NoError(t, err)
	trialOf(t, d, 1e-15).run(t, Options{}, passes, "")
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	require.Equal(t, "loop: add", runtime.Describe(program.Code().Steps[0]))
}

func TestColumnTotalsOfOneValueShareALoop(t *testing.T) {
	b := rdc.NewBuilder()
	x, y := b.Input("x", rdc.F64.Of(300, 7)), b.Input("y", rdc.F64.Of(300, 7))
	d, err := b.Build(rdc.Sum(x, 0), rdc.Sum(rdc.Mul(x, y), 0))
	require.NoError(t, err)
	trialOf(t, d, 1e-12).run(t, Options{}, passes, "")
	program, err := Compile(d, Options{})
	require.NoError(t, err)
	require.Len(t, program.Code().Steps, 1, program.Code())
}
