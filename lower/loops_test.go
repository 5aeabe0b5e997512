package lower

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

// nesting draws a random program of nested loops and branches, on matrices of one type. From one
// seed it draws the same function whether or not it unrolls them. Each body has a seed of its own.
type nesting struct {
	unroll        bool
	b             *rdc.Builder
	state         rdc.Type
	weights, bias []rdc.Value
}

func nestedDiagram(seed uint64, unroll bool) (*rdc.Diagram, error) {
	return nestedDiagramOf(rdc.F64, seed, unroll)
}

func nestedDiagramOf(dtype rdc.DType, seed uint64, unroll bool) (*rdc.Diagram, error) {
	r := rand.New(rand.NewPCG(seed, 3))
	shape := [][]int{{1, 1}, {1, 1}, {1, 3}, {2, 2}, {3, 5}, {17, 4}, {32, 16}}[r.IntN(7)]
	n := &nesting{unroll: unroll, b: rdc.NewBuilder(), state: dtype.Of(shape...)}
	scope := []rdc.Value{n.b.Input("x", n.state), n.b.Input("y", n.state)}
	for range 2 {
		n.weights = append(n.weights, rdc.Div(n.b.Input("", dtype.Of(shape[1], shape[1])), shape[1]))
		n.bias = append(n.bias, n.b.Input("", dtype.Of(shape[1])))
	}
	scope = append(scope, n.control(r, 0, scope)...)
	return n.b.Build(n.block(r.Uint64(), 0, scope, 2)...)
}

func recent(r *rand.Rand, scope []rdc.Value, count int) []rdc.Value {
	picked := make([]rdc.Value, count)
	for i := range picked {
		picked[i] = scope[max(0, len(scope)-1-int(r.ExpFloat64()*2))]
	}
	return picked
}

// block computes so many values from those in scope.
func (n *nesting) block(seed uint64, depth int, scope []rdc.Value, count int) []rdc.Value {
	r := rand.New(rand.NewPCG(seed, 4))
	scope = slices.Clone(scope)
	for range r.IntN(6) {
		if r.IntN(2+2*depth) == 0 && depth < 3 {
			scope = append(scope, n.control(r, depth, scope)...)
		} else {
			scope = append(scope, n.arithmetic(r, recent(r, scope, 2)))
		}
	}
	return recent(r, scope, count)
}

func (n *nesting) arithmetic(r *rand.Rand, in []rdc.Value) rdc.Value {
	x, y := in[0], in[1]
	weight, bias := n.weights[r.IntN(2)], n.bias[r.IntN(2)]
	switch r.IntN(10) {
	case 0:
		return rdc.Sin(x)
	case 1:
		return rdc.Mul(rdc.Tanh(x), y)
	case 2:
		return rdc.Mul(rdc.Sub(x, y), 0.5)
	case 3:
		return rdc.Tanh(rdc.Add(rdc.MatMul(x, weight), bias))
	case 4:
		return rdc.Add(rdc.MatMul(x, rdc.Transpose(weight)), rdc.MatMul(y, weight))
	case 5:
		return rdc.Softmax(x, r.IntN(2))
	case 6:
		return rdc.Reverse(x, r.IntN(2))
	case 7:
		return rdc.Mul(x, rdc.Cos(rdc.Mean(y)))
	case 8:
		return n.b.Full(n.state, 0.25)
	}
	return recomputedSine(x, y)
}

func recomputedSine(x, y rdc.Value) rdc.Value {
	return x.Builder().Recompute([]rdc.Value{x, y}, func(_ *rdc.Builder, in []rdc.Value) []rdc.Value {
		return []rdc.Value{rdc.Sin(rdc.Mul(in[0], in[1]))}
	})[0]
}

func (n *nesting) control(r *rand.Rand, depth int, scope []rdc.Value) []rdc.Value {
	carries := 1 + r.IntN(3)
	init, seed := recent(r, scope, carries), r.Uint64()
	body := func(seed uint64, count int, in ...rdc.Value) []rdc.Value {
		return n.block(seed, depth+1, slices.Concat(scope, in), count)
	}
	holds := func(carry []rdc.Value) rdc.Value {
		return rdc.Less(rdc.Sin(rdc.Add(rdc.Mul(rdc.Sum(carry[0]), 5), 1)), 0.4)
	}
	rounds := r.IntN(5)
	switch r.IntN(4) {
	case 0:
		return n.cond(holds(init), func() []rdc.Value { return body(seed, carries) }, func() []rdc.Value { return body(seed+1, carries) })
	case 1:
		return n.while(init, rounds, holds, func(carry []rdc.Value) []rdc.Value { return body(seed, carries, carry...) })
	}
	ramp := rdc.Cos(n.b.Iota(n.state.DType.Of(rounds, 1, 1)))
	xs := rdc.Mul(ramp, recent(r, scope, 1)[0])
	final, ys := n.scan(r.IntN(2) == 0, init, xs, func(carry, x []rdc.Value) (next, y []rdc.Value) {
		out := body(seed, carries+1, slices.Concat(x, carry)...)
		return out[1:], out[:1]
	})
	return append(final, rdc.Sum(rdc.Mul(ys, ramp), 0))
}

func (n *nesting) cond(p rdc.Value, then, otherwise func() []rdc.Value) []rdc.Value {
	if !n.unroll {
		return rdc.Cond(p, then, otherwise)
	}
	results := then()
	for i, other := range otherwise() {
		results[i] = rdc.Select(p, results[i], other)
	}
	return results
}

func (n *nesting) while(carry []rdc.Value, bound int, holds func([]rdc.Value) rdc.Value, body func([]rdc.Value) []rdc.Value) []rdc.Value {
	if !n.unroll {
		return rdc.While(carry, bound, holds, body)
	}
	for range bound {
		carry = n.cond(holds(carry), func() []rdc.Value { return body(carry) }, func() []rdc.Value { return carry })
	}
	return carry
}

func (n *nesting) scan(reverse bool, carry []rdc.Value, xs rdc.Value, body func(carry, x []rdc.Value) (next, y []rdc.Value)) ([]rdc.Value, rdc.Value) {
	if !n.unroll {
		scan := rdc.Scan
		if reverse {
			scan = rdc.ScanReverse
		}
		final, ys := scan(carry, []rdc.Value{xs}, body)
		return final, ys[0]
	}
	ys := make([]rdc.Value, xs.Dim(0))
	if len(ys) == 0 {
		return carry, xs
	}
	for t := range ys {
		if reverse {
			t = len(ys) - 1 - t
		}
		next, y := body(carry, []rdc.Value{rdc.Index(xs, 0, t)})
		carry, ys[t] = next, y[0]
	}
	return carry, rdc.Stack(0, ys...)
}

func drawInputs(r *rand.Rand, d *rdc.Diagram) (inputs []rdc.Array) {
	for _, p := range d.Inputs() {
		a := rdc.NewArray(p.Type)
		for i := range a.Floats {
			a.Floats[i] = float64(2*r.Float32() - 1)
		}
		inputs = append(inputs, a)
	}
	return inputs
}

// nestedTrial is a program with loops, differentiated up to twice either way, and the answer of its unrolled form.
func nestedTrial(t *testing.T, seed uint64, dtype rdc.DType) *trial {
	var forms [2]*rdc.Diagram
	for i := range forms {
		r := rand.New(rand.NewPCG(seed, 5))
		d, err := nestedDiagramOf(dtype, seed, i == 1)
		require.NoError(t, err)
		for range r.IntN(3) {
			derivative := []func(*rdc.Diagram, ...int) (*rdc.Diagram, error){rdc.VJP, rdc.VJP, rdc.JVP}[r.IntN(3)]
			d, err = derivative(d, [][]int{nil, {0}, {2, 3}}[r.IntN(3)]...)
			require.NoError(t, err)
		}
		forms[i] = d
	}
	c := &trial{diagram: forms[0], inputs: drawInputs(rand.New(rand.NewPCG(seed, 6)), forms[0])}
	var err error
	c.want, err = eval.Run(forms[1], c.inputs...)
	require.NoError(t, err)
	precision := map[rdc.DType]float64{rdc.F32: 1e-4, rdc.F64: 1e-10}[dtype]
	for _, a := range c.want {
		c.tolerance = max(c.tolerance, precision*(1+floats.Norm(a.Floats, math.Inf(1))))
	}
	return c
}

func TestRandomLoopsMatchTheirUnrolledForms(t *testing.T) {
	for seed := range seeds() / 3 {
		c := nestedTrial(t, seed, []rdc.DType{rdc.F64, rdc.F64, rdc.F32}[seed%3])
		got, err := eval.Run(c.diagram, c.inputs...)
		require.NoError(t, err)
		for i, want := range c.want {
			require.InDeltaSlice(t, want.Floats, got[i].Floats, c.tolerance, fmt.Sprint("seed ", seed))
		}
		if seed < seeds()/10 {
			c.runEveryWay(t, seed)
		}
	}
}

func TestRandomLoopsPassFiniteDifferences(t *testing.T) {
	const step = 1e-7
	for seed := range seeds() / 3 {
		r := rand.New(rand.NewPCG(seed, 7))
		d, err := nestedDiagram(seed, false)
		require.NoError(t, err)
		vjp, err := rdc.VJP(d)
		require.NoError(t, err)
		in, direction := drawInputs(r, vjp), drawInputs(r, d)
		at := func(distance float64) (sum float64) {
			moved := slices.Clone(in[:len(direction)])
			for i, a := range direction {
				moved[i].Floats = floats.AddScaledTo(slices.Clone(a.Floats), in[i].Floats, distance, a.Floats)
			}
			out, err := eval.Run(d, moved...)
			require.NoError(t, err)
			for j, cotangent := range in[len(direction):] {
				sum += floats.Dot(out[j].Floats, cotangent.Floats)
			}
			return sum
		}
		out, err := eval.Run(vjp, in...)
		require.NoError(t, err)
		got := 0.0
		for i, gradient := range out[len(d.Outputs()):] {
			got += floats.Dot(gradient.Floats, direction[i].Floats)
		}
		want := (at(step) - at(-step)) / (2 * step)
		require.InDelta(t, want, got, 1e-5*(1+math.Abs(want)), "seed %d", seed)
	}
}

// inALoop makes a trial's diagram the body of a loop. Each input is carried, scanned or
// invariant, and is the same in every round. Each output is stacked or averaged.
func (c *trial) inALoop(t *testing.T, r *rand.Rand) *trial {
	const rounds = 4
	b := rdc.NewBuilder()
	in := b.Inputs(c.diagram.Inputs()...)
	var init, xs []rdc.Value
	var carried, scanned []int
	for i, v := range in {
		switch r.IntN(3) {
		case 0:
			init, carried = append(init, v), append(carried, i)
		case 1:
			xs, scanned = append(xs, rdc.Stack(0, v, v, v, v)), append(scanned, i)
		}
	}
	for _, p := range c.diagram.Outputs() {
		init = append(init, b.Full(p.Type, 0))
	}
	final, ys := rdc.Scan(init, append(xs, b.Iota(rdc.I32.Of(rounds))), func(carry, x []rdc.Value) (next, y []rdc.Value) {
		in := slices.Clone(in)
		for k, i := range carried {
			in[i] = carry[k]
			next = append(next, rdc.Reverse(rdc.Neg(rdc.Reverse(rdc.Neg(carry[k])))))
		}
		for k, i := range scanned {
			in[i] = x[k]
		}
		y = x[0].Builder().Inline(c.diagram, in...)
		for j, v := range y {
			next = append(next, rdc.Add(carry[len(carried)+j], v))
		}
		return next, y
	})
	for j := range ys {
		ys[j] = []rdc.Value{rdc.Index(ys[j], 0, r.IntN(rounds)), rdc.Div(final[len(carried)+j], rounds)}[r.IntN(2)]
	}
	d, err := b.Build(ys...)
	require.NoError(t, err)
	return &trial{diagram: d, inputs: c.inputs, want: c.want, tolerance: c.tolerance, inPlace: c.inPlace}
}

func TestRandomDiagramsRunWithinLoops(t *testing.T) {
	sets := runtime.KernelSets()
	for seed := range seeds() / 2 {
		if c := newTrial(t, seed); c != nil {
			options := Options{Kernels: sets[int(seed)%len(sets)]}
			c.inALoop(t, rand.New(rand.NewPCG(seed, 10))).run(t, options, passes, fmt.Sprint("seed ", seed))
		}
	}
}
