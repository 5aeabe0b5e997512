package rdc_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// overBatch returns a diagram that maps d over the inputs that a bit mask chooses:
// by Vmap, or by a copy of d for each example.
func overBatch(t *testing.T, d *rdc.Diagram, mask, size int, unrolled bool) *rdc.Diagram {
	b := rdc.NewBuilder()
	var in, batches []value
	for i, p := range d.Inputs() {
		if mask>>i&1 == 0 {
			in = append(in, b.Input("", p.Type))
			continue
		}
		in = append(in, b.Input("", p.Type.DType.Of(append(shape{size}, p.Type.Shape...)...)))
		batches = append(batches, in[i])
	}
	f := func(example []value) []value {
		operands := slices.Clone(in)
		for i := range operands {
			if mask>>i&1 == 1 {
				operands[i], example = example[0], example[1:]
			}
		}
		return b.Inline(d, operands...)
	}
	if !unrolled {
		return must(b.Build(rdc.Vmap(f, batches...)...))(t)
	}
	columns := make([][]value, len(d.Outputs()))
	for k := range size {
		var example []value
		for _, x := range batches {
			example = append(example, rdc.Index(x, 0, k))
		}
		for j, y := range f(example) {
			columns[j] = append(columns[j], y)
		}
	}
	var out []value
	for _, column := range columns {
		out = append(out, rdc.Stack(0, column...))
	}
	return must(b.Build(out...))(t)
}

// varied makes a batch of unequal examples from one: floats are scaled, and integers rotated.
func varied(a rdc.Array, size int) rdc.Array {
	batch := rdc.Array{Type: a.Type.DType.Of(append(shape{size}, a.Type.Shape...)...)}
	for k := range size {
		for _, x := range a.Floats {
			batch.Floats = append(batch.Floats, x/float64(1+k*k))
		}
		for i := range a.Ints {
			batch.Ints = append(batch.Ints, a.Ints[(i+k)%len(a.Ints)])
		}
	}
	return batch
}

func withCotangents(d *rdc.Diagram, in arrays) arrays {
	random := rand.New(rand.NewPCG(3, 4))
	in = slices.Clone(in)
	for _, p := range d.Outputs() {
		if p.Type.DType.IsFloat() {
			in = append(in, rdc.NewArray(p.Type))
			copy(in[len(in)-1].Floats, drawn(random, p.Type.Shape...).Floats)
		}
	}
	return in
}

// assertBatches compares Vmap, and its VJP, with a copy for each example, for every choice of batched inputs.
func assertBatches(t *testing.T, d *rdc.Diagram, example arrays) {
	t.Helper()
	const size = 3
	same := func(want, got *rdc.Diagram, in arrays) {
		results := must(eval.Run(got, in...))(t)
		for i, a := range must(eval.Run(want, in...))(t) {
			assertClose(t, a, results[i], 1e-12)
		}
	}
	for mask := 1; mask < min(1<<len(example), 16); mask++ {
		in := slices.Clone(example)
		for i, a := range in {
			if mask>>i&1 == 1 {
				in[i] = varied(a, size)
			}
		}
		want, got := overBatch(t, d, mask, size, true), overBatch(t, d, mask, size, false)
		same(want, got, in)
		if len(onlyFloats(in)) > 0 && len(withCotangents(d, nil)) > 0 {
			same(must(rdc.VJP(want))(t), must(rdc.VJP(got))(t), withCotangents(want, in))
		}
		assert.Equal(t, d.Contains(isScan), got.Contains(isScan), "a primitive lacks its batch rule")
	}
	for _, p := range overBatch(t, d, 1, 0, false).Outputs() {
		assert.Zero(t, p.Type.Shape[0])
	}
}

func isScan(op *rdc.Op) bool { return op.Kind == prim.Scan }

// assertBatchesWithItsReverse also batches the derivative, which has the primitives that only reverse rules use.
func assertBatchesWithItsReverse(t *testing.T, d *rdc.Diagram, example arrays) {
	t.Helper()
	assertBatches(t, d, example)
	if len(onlyFloats(example)) > 0 && len(withCotangents(d, nil)) > 0 {
		assertBatches(t, must(rdc.VJP(d))(t), withCotangents(d, example))
	}
}

func TestVmapOfEveryOperation(t *testing.T) {
	for _, c := range smooth {
		if len(c.in) > 0 {
			t.Run(c.name, func(t *testing.T) { assertBatchesWithItsReverse(t, build(t, c.f, c.in...), c.in) })
		}
	}
}

func TestVmapOfWindowsAndLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	window := rdc.Window{Stride: shape{2}, Padding: shape{1}}
	list := func(vs ...value) []value { return vs }
	// A square root of the negative numbers, or a root of no root, would be NaN.
	root := func(x, scale value) value {
		return rdc.Cond(rdc.Less(1, x),
			func() []value { return list(rdc.Mul(rdc.Sqrt(rdc.Sub(x, 1)), scale)) },
			func() []value { return list(rdc.Log(rdc.Sub(1, x))) })[0]
	}
	for name, c := range map[string]struct {
		f  function
		in arrays
	}{
		"grouped convolution": {two(func(x, w value) value { return rdc.Conv(x, w, window, 2) }),
			arrays{drawn(random, 2, 4, 5), drawn(random, 6, 2, 3)}},
		"max pool": {one(func(x value) value { return rdc.MaxPool(x, rdc.Window{Size: shape{2}}) }), arrays{drawn(random, 2, 2, 4)}},
		"branch":   {two(root), arrays{scalar(3), scalar(0.7)}},
		"scan": {func(in []value) value {
			final, ys := rdc.ScanReverse(list(in[0], in[0]), in[1:2], func(h, x []value) (next, y []value) {
				return list(rdc.Tanh(rdc.Add(rdc.MatMul(in[2], h[1]), x[0])), h[0]), list(rdc.Square(h[1]))
			})
			return rdc.Add(ys[0], final[0])
		}, arrays{drawn(random, 2), drawn(random, 4, 2), drawn(random, 2, 2)}},
		"while around a branch": {two(func(x, limit value) value {
			return rdc.While(list(x), 9,
				func(c []value) value { return rdc.Less(c[0], limit) },
				func(c []value) []value { return list(rdc.Add(rdc.Mul(c[0], 1.5), rdc.Abs(root(c[0], limit)))) })[0]
		}), arrays{scalar(1.3), scalar(6)}},
		"recompute": {two(func(x, w value) value {
			return x.Builder().Recompute(list(x), func(_ *rdc.Builder, in []value) []value { return list(rdc.Sin(rdc.Mul(in[0], w))) })[0]
		}), arrays{vec(1, 2), vec(3, 4)}},
		"vmap": {two(func(xs, y value) value {
			return rdc.Vmap(func(x []value) []value { return list(root(rdc.Mul(x[0], y), y)) }, xs)[0]
		}), arrays{vec(0.3, 4), scalar(1.1)}},
	} {
		t.Run(name, func(t *testing.T) { assertBatchesWithItsReverse(t, build(t, c.f, c.in...), c.in) })
	}
}

func TestVmapChecksEachExamplesOwnRange(t *testing.T) {
	d := overBatch(t, build(t, gather(0), vec(1, 2), ints(0)), 3, 2, false)
	_, err := eval.Run(d, floats(shape{2, 2}, 1, 2, 3, 4), typed(rdc.I32, shape{2, 1}, 2, 0))
	assert.ErrorContains(t, err, "index 2 is out of range")
}

func TestVmapErrors(t *testing.T) {
	identity := func(x []value) []value { return x }
	for want, f := range map[string]func(x value) []value{
		"needs a function": func(x value) []value { return rdc.Vmap(nil, x) },
		"of one length":    func(x value) []value { return rdc.Vmap(identity, x, rdc.Slice(x, 0, 0, 1)) },
		"a first axis":     func(x value) []value { return rdc.Vmap(identity, rdc.Sum(x)) },
		"variable count": func(x value) []value {
			return rdc.Vmap(func(e []value) []value { e[0].Builder().Assign("count", e[0]); return e }, x)
		},
	} {
		b := rdc.NewBuilder()
		_, err := b.Build(f(b.Input("x", rdc.F64.Of(2)))[0])
		assert.ErrorContains(t, err, want)
	}
}

func TestHessianHasABlockForEachPair(t *testing.T) {
	b := rdc.NewBuilder()
	x, s := b.Input("x", rdc.F64.Of(2)), b.Input("s", rdc.F64.Of())
	d := must(rdc.Hessian(must(b.Build(rdc.Mul(rdc.Sum(rdc.Pow(x, 3)), rdc.Square(s))))(t)))(t)
	results := must(eval.Run(d, vec(1, 2), scalar(3)))(t)[3:]
	for i, want := range (arrays{floats(shape{2, 2}, 54, 0, 0, 108), vec(18, 72), vec(18, 72), scalar(18)}) {
		assertClose(t, want, results[i], 1e-14)
	}
	assert.Equal(t, "hessian.s.x", d.Outputs()[5].Name)
}

func TestAWideJacobianTakesSomeRowsAtATime(t *testing.T) {
	const wide = 1 << 21 // two rows fit at once
	f := func(x value) value { return rdc.Mul(x, rdc.Index(rdc.Broadcast(rdc.Sum(x), wide), 0, 0)) }
	d := must(rdc.Jacobian(build(t, one(f), vec(1, 2, 3))))(t)
	require.True(t, d.Contains(isScan))
	assertClose(t, floats(shape{3, 3}, 7, 1, 1, 2, 8, 2, 3, 3, 9), must(eval.Run(d, vec(1, 2, 3)))(t)[1], 0)
}
