package conformance

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

type value = rdc.Value

func indices(x value) value {
	return x.Builder().ConstArray(rdc.Array{Type: rdc.I32.Of(3), Ints: []int64{2, 0, 2}})
}

func filter(x value) value { return rdc.Reshape(rdc.Sin(x), 4, 3, 2) }

// definite makes two positive definite matrices, with eigenvalues well apart.
func definite(x value) value {
	rows := x.Builder().Iota(rdc.F32.Of(3, 1))
	diagonal := rdc.Select(rdc.Equal(rows, rdc.Transpose(rows)), rdc.Add(rows, 1), 0)
	return rdc.Add(diagonal, rdc.Mul(rdc.Slice(x, 2, 0, 3), 0.25))
}

// notInONNX names what the exporter refuses first in the trial of a primitive.
var notInONNX = map[prim.Kind]prim.Kind{
	prim.Cholesky: prim.Cholesky, prim.Solve: prim.Solve, prim.SolveLower: prim.SolveLower, prim.SolveUpper: prim.SolveUpper,
	prim.LogDet: prim.LogDet, prim.Eigh: prim.Eigh,
	prim.Det: prim.Solve, // in its derivative
}

var pairs = rdc.Window{Size: []int{2}}

// examples use each primitive that is not elementwise, or that has static arguments,
// on an x of type f32[2, 3, 4]. The primitive may appear only in the derivative.
var examples = map[prim.Kind]func(x value) value{
	prim.Copy:         rdc.Square,
	prim.Discard:      rdc.ZerosLike,
	prim.Call:         rdc.ReLU,
	prim.Variable:     func(x value) value { return rdc.Mul(x, x.Builder().Variable("w", x.Type())) },
	prim.Assign:       func(x value) value { x.Builder().Assign("w", rdc.Sin(x)); return x },
	prim.StopGradient: func(x value) value { return rdc.Mul(x, rdc.StopGradient(x)) },
	prim.Barrier: func(x value) value {
		results := x.Builder().Apply(&rdc.Op{Kind: prim.Barrier}, rdc.Sin(x), rdc.Sum(x))
		return rdc.Mul(results[0], results[1])
	},
	prim.Scan: func(x value) value {
		_, ys := rdc.Scan([]value{rdc.Sum(x, 0)}, []value{x}, func(h, x []value) (next, y []value) {
			return []value{rdc.Sin(rdc.Mul(h[0], x[0]))}, h
		})
		return ys[0]
	},
	prim.Const:   func(x value) value { return rdc.Mul(x, 3) },
	prim.Iota:    func(x value) value { return rdc.Mul(x, x.Builder().Iota(x.Type())) },
	prim.Cast:    func(x value) value { return rdc.Cast(rdc.Cast(rdc.Mul(x, 9), rdc.I32), rdc.F32) },
	prim.InRange: func(x value) value { return rdc.Select(rdc.OneHot(indices(x), 4), x, 0) },
	prim.Random:  func(x value) value { return rdc.Dropout(x, x.Builder().Full(rdc.I64.Of(), 7), 0.5) },
	prim.Select:  func(x value) value { return rdc.Select(rdc.Less(x, 0.5), x, rdc.Neg(x)) },

	prim.Reshape:   func(x value) value { return rdc.Reshape(x, 6, 4) },
	prim.Broadcast: func(x value) value { return rdc.Broadcast(x, 5, 2, 3, 4) },
	prim.Transpose: func(x value) value { return rdc.Transpose(x, 1, 2, 0) },
	prim.Slice:     func(x value) value { return rdc.Add(rdc.SliceStep(x, 2, -1, 0, -2), rdc.Slice(x, 2, 1, 3)) },
	prim.Concat:    func(x value) value { return rdc.Concat(1, x, rdc.Sin(x)) },
	prim.Sum:       func(x value) value { return rdc.Sum(x, 0, 2) },
	prim.Max:       func(x value) value { return rdc.Max(x, 1) },
	prim.Min:       func(x value) value { return rdc.Min(x, 2) },

	prim.MatMul:     func(x value) value { return rdc.MatMul(x, rdc.SwapAxes(x, 1, 2)) },
	prim.Gather:     func(x value) value { return rdc.Add(rdc.Gather(x, indices(x), 1), rdc.Gather(x, indices(x), 1)) },
	prim.ScatterAdd: func(x value) value { return rdc.ScatterAdd(x, indices(x), 1, 5) },
	prim.CumSum:     func(x value) value { return rdc.CumSum(x, 1) },
	prim.Scatter: func(x value) value {
		return rdc.UpdateSlice(x, 2, x.Builder().Full(rdc.I32.Of(), 1), rdc.Sin(rdc.Slice(x, 2, 0, 2)))
	},
	prim.ArgSort: func(x value) value {
		largest, _ := rdc.TopK(x, 2, 2)
		return rdc.Concat(2, rdc.Sort(x, 1, false), largest)
	},

	prim.Cholesky:   func(x value) value { return rdc.Cholesky(definite(x)) },
	prim.Solve:      func(x value) value { return rdc.Solve(rdc.Reverse(definite(x), 1), x) },
	prim.SolveLower: func(x value) value { return rdc.SolveTriangular(definite(x), x, false) },
	prim.SolveUpper: func(x value) value { return rdc.SolveTriangular(definite(x), x, true) },
	prim.Det:        func(x value) value { return rdc.Det(rdc.Reverse(definite(x), 1)) },
	prim.LogDet:     func(x value) value { return rdc.Mul(rdc.LogDet(rdc.Neg(definite(x)))) },
	prim.Eigh: func(x value) value {
		w, v := rdc.Eigh(definite(x))
		return rdc.Mul(rdc.Unsqueeze(w, 1), v)
	},

	prim.Conv:       func(x value) value { return rdc.Conv(x, filter(x), rdc.Window{}, 1) },
	prim.ConvInput:  func(x value) value { return rdc.Conv(x, filter(x), rdc.Window{Stride: []int{2}}, 1) },
	prim.ConvFilter: func(x value) value { return rdc.Conv(x, filter(x), rdc.Window{Padding: []int{1}}, 1) },
	prim.PoolIndex:  func(x value) value { return rdc.MaxPool(x, pairs) },
	prim.Pool:       func(x value) value { return rdc.SumPool(x, pairs) },
	prim.Unpool:     func(x value) value { return rdc.MaxPool(x, rdc.Window{Size: []int{3}, Stride: []int{1}}) },
}

// A trial is a diagram that uses a primitive, with its derivative, and the
// interpreter's answer. Its ports are all f32, and have names of their own.
type trial struct {
	rdc.Primitive
	diagram      *rdc.Diagram
	inputs, want []rdc.Array
}

// applyEverywhere applies an elementwise primitive to each type that it takes.
func applyEverywhere(p rdc.Primitive, x value) []value {
	operands := []value{x, rdc.Reverse(x), rdc.Reverse(x, 0)}[:p.Arity]
	var results []value
	for _, dtype := range []rdc.DType{rdc.F32, rdc.F64, rdc.I32, rdc.I64, rdc.Bool} {
		probe := rdc.NewBuilder()
		if !p.Apply(slices.Repeat([]value{probe.Full(dtype.Of(), 1)}, p.Arity)...).Valid() {
			continue
		}
		cast := make([]value, len(operands))
		for i, operand := range operands {
			if !dtype.IsFloat() {
				operand = rdc.Floor(rdc.Sub(rdc.Mul(operand, 4), 1)) // from -1 to 2
			}
			cast[i] = rdc.Cast(operand, dtype)
		}
		results = append(results, rdc.Cast(p.Apply(cast...), rdc.F32))
	}
	return results
}

func newTrial(t *testing.T, p rdc.Primitive) trial {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(2, 3, 4))
	var outputs []value
	if example := examples[p.Kind]; example != nil {
		outputs = []value{example(x)}
	} else if p.Elementwise {
		outputs = applyEverywhere(p, x)
	}
	require.NotEmpty(t, outputs, "%s has no entry among the examples of this test", p.Kind)
	built, err := b.Build(outputs...)
	require.NoError(t, err, "%s has no working type rule in package rdc", p.Kind)
	opened, err := built.Open()
	require.NoError(t, err)
	derivative, err := rdc.VJP(opened)
	require.NoError(t, err, "%s has no working reverse rule in package rdc", p.Kind)

	c := trial{Primitive: p, diagram: withOwnNames(t, derivative, p.Kind)}
	isOfKind := func(op *rdc.Op) bool { return op.Kind == p.Kind }
	expanded, err := c.diagram.Expand()
	require.NoError(t, err)
	require.True(t, built.Contains(isOfKind) || expanded.Contains(isOfKind), "the example of %s does not use it", p.Kind)

	// Most functions are defined and smooth between 0 and 1.
	random := rand.New(rand.NewPCG(1, 2))
	for _, port := range c.diagram.Inputs() {
		a := rdc.NewArray(port.Type)
		for i := range a.Floats {
			a.Floats[i] = float64(0.125 + 0.75*random.Float32())
		}
		c.inputs = append(c.inputs, a)
	}
	c.want, err = eval.Run(c.diagram, c.inputs...)
	require.NoError(t, err, "%s is missing from the interpreter, rdc/eval", p.Kind)
	return c
}

// withOwnNames names every port after the primitive, so that all trials fit in one C module.
func withOwnNames(t *testing.T, d *rdc.Diagram, kind prim.Kind) *rdc.Diagram {
	b := rdc.NewBuilder()
	var inputs []value
	for i, port := range d.Inputs() {
		inputs = append(inputs, b.Input(fmt.Sprint(kind, "_in", i), port.Type))
	}
	var names []string
	for i := range d.Outputs() {
		names = append(names, fmt.Sprint(kind, "_out", i))
	}
	renamed, err := b.Build(b.Inline(d, inputs...)...)
	require.NoError(t, err)
	return renamed.WithOutputNames(names...)
}
