package lower

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// A morphism maps vectors to vectors. The product of two objects is their concatenation.
type morphism func(x rdc.Value) rdc.Value

func pair(parts ...rdc.Value) rdc.Value { return rdc.Concat(0, parts...) }

func from(start int, x rdc.Value) rdc.Value { return rdc.Slice(x, 0, start, math.MaxInt) }

// reverseOf is R[f] : A × B → A, for an A of n elements.
func reverseOf(t *testing.T, n int, f morphism) morphism {
	b := rdc.NewBuilder()
	d, err := b.Build(f(b.Input("", rdc.F64.Of(n))))
	require.NoError(t, err)
	d, err = rdc.VJP(d)
	require.NoError(t, err)
	return func(x rdc.Value) rdc.Value { return x.Builder().Inline(d, rdc.Split(x, 0, n, x.Dim(0)-n)...)[1] }
}

// forwardOf is D[f] : A × A → B, for an A of n elements and a B of m.
func forwardOf(t *testing.T, n, m int, f morphism) morphism {
	twice := reverseOf(t, n+m, reverseOf(t, n, f))
	return func(x rdc.Value) rdc.Value {
		return from(n, twice(pair(rdc.Slice(x, 0, 0, n), x.Builder().Full(rdc.F64.Of(m), 0), from(n, x))))
	}
}

func randomConstant(b *rdc.Builder, random *rand.Rand, t rdc.Type) rdc.Value {
	a := rdc.NewArray(t)
	for i := range a.Floats {
		a.Floats[i] = 2*random.Float64() - 1
	}
	return b.ConstArray(a)
}

// randomMorphism wraps a small random diagram in linear maps from and to n elements.
func randomMorphism(t *testing.T, random *rand.Rand, n int) morphism {
	for {
		d, err := randomDiagram(random.Uint64(), rdc.F64, 5)
		require.NoError(t, err)
		unsuitable := func(label int32) bool { return d.TypeOf(label).Size() == 0 || d.TypeOf(label).Size() > 200 }
		if slices.ContainsFunc(d.Graph().WireLabels(), unsuitable) {
			continue
		}
		b := rdc.NewBuilder()
		mix := func(x rdc.Value, size int) rdc.Value {
			return rdc.MatMul(rdc.Reshape(x, -1), randomConstant(b, random, rdc.F64.Of(x.Type().Size(), size)))
		}
		x, y := b.Input("", rdc.F64.Of(n)), b.Full(rdc.F64.Of(n), 0)
		var inputs []rdc.Value
		for _, p := range d.Inputs() {
			inputs = append(inputs, rdc.Reshape(mix(x, p.Type.Size()), p.Type.Shape...))
		}
		for _, output := range b.Inline(d, inputs...) {
			y = rdc.Add(y, rdc.Div(mix(output, n), output.Type().Size()))
		}
		d, err = b.Build(y)
		require.NoError(t, err)
		return func(x rdc.Value) rdc.Value { return x.Builder().Inline(d, x)[0] }
	}
}

// The axioms are those of Cockett et al., "Reverse derivative categories" (CSL 2020).
func TestReverseDerivativeAxioms(t *testing.T) {
	const n = 3
	type value = rdc.Value
	for seed := range seeds() / 15 {
		random, builder := rand.New(rand.NewPCG(seed, 3)), rdc.NewBuilder()
		point := func() value { return randomConstant(builder, random, rdc.F64.Of(n)) }
		a, b, c, e, zero := point(), point(), point(), point(), builder.Full(rdc.F64.Of(n), 0)
		f, g := randomMorphism(t, random, n), randomMorphism(t, random, n)
		r := func(f morphism, x, cotangent value) value { return reverseOf(t, x.Dim(0), f)(pair(x, cotangent)) }
		thrice := reverseOf(t, 3*n, reverseOf(t, 2*n, reverseOf(t, n, f)))
		second := forwardOf(t, 2*n, n, forwardOf(t, n, n, f))

		for axiom, sides := range map[string][2]value{
			"RD.1 sums":           {r(func(x value) value { return rdc.Add(f(x), g(x)) }, a, b), rdc.Add(r(f, a, b), r(g, a, b))},
			"RD.1 zero":           {r(rdc.ZerosLike, a, b), zero},
			"RD.2 sums":           {r(f, a, rdc.Add(b, c)), rdc.Add(r(f, a, b), r(f, a, c))},
			"RD.2 zero":           {r(f, a, zero), zero},
			"RD.3 identity":       {r(func(x value) value { return x }, a, b), b},
			"RD.3 first":          {r(func(x value) value { return rdc.Slice(x, 0, 0, n) }, pair(a, b), c), pair(c, zero)},
			"RD.3 second":         {r(func(x value) value { return from(n, x) }, pair(a, b), c), pair(zero, c)},
			"RD.4 pairing":        {r(func(x value) value { return pair(f(x), g(x)) }, a, pair(b, c)), rdc.Add(r(f, a, b), r(g, a, c))},
			"RD.4 terminal":       {r(func(x value) value { return from(n, x) }, a, from(n, b)), zero},
			"RD.5 chain rule":     {r(func(x value) value { return g(f(x)) }, a, b), r(f, a, r(g, f(a), b))},
			"RD.6 linearity":      {from(2*n, thrice(pair(a, b, zero, zero, c))), r(f, a, c)},
			"RD.7 mixed partials": {second(pair(a, b, c, e)), second(pair(a, c, b, e))},
		} {
			d, err := builder.Build(sides[:]...)
			require.NoError(t, err)
			out, err := eval.Run(d)
			require.NoError(t, err)
			require.False(t, slices.ContainsFunc(out[0].Floats, math.IsNaN), "%s, seed %d", axiom, seed)
			require.InDeltaSlice(t, out[1].Floats, out[0].Floats, 1e-10, "%s, seed %d", axiom, seed)
		}
	}
}
