package lower

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

// randomInputs draws a diagram's float inputs from -½ to ½, and leaves the others 0.
func randomInputs(d *rdc.Diagram) (inputs []rdc.Array) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, p := range d.Inputs() {
		a := rdc.NewArray(p.Type)
		for i := range a.Floats {
			a.Floats[i] = float64(random.Float32() - 0.5)
		}
		inputs = append(inputs, a)
	}
	return inputs
}

func trialOf(t *testing.T, d *rdc.Diagram, tolerance float64) *trial {
	c := &trial{diagram: d, inputs: randomInputs(d), tolerance: tolerance}
	var err error
	c.want, err = eval.Run(d, c.inputs...)
	require.NoError(t, err)
	return c
}

func indexList(x rdc.Value, indices ...int64) rdc.Value {
	return x.Builder().ConstArray(rdc.Array{Type: rdc.I32.Of(len(indices)), Ints: indices})
}

// A pieceOf takes six elements from near position t of x, whose shape is [2, n, 3].
type pieceOf func(x rdc.Value, t int) rdc.Value

var pieces = map[string]pieceOf{
	"index": func(x rdc.Value, t int) rdc.Value { return rdc.Index(x, 1, t) },
	"overlapping windows": func(x rdc.Value, t int) rdc.Value {
		return rdc.Sum(rdc.Slice(x, 1, t, t+4), 1)
	},
	"strided": func(x rdc.Value, t int) rdc.Value { return rdc.Sum(rdc.SliceStep(x, 1, t, t+7, 3), 1) },
	"backwards": func(x rdc.Value, t int) rdc.Value {
		return rdc.Sum(rdc.SliceStep(rdc.Slice(x, 1, t, math.MaxInt), 1, 4, math.MinInt, -2), 1)
	},
	"several axes": func(x rdc.Value, t int) rdc.Value {
		return rdc.Tile(rdc.Index(rdc.Index(x, 0, t%2), 0, t), 0, 2)
	},
	"transposed": func(x rdc.Value, t int) rdc.Value { return rdc.Index(rdc.Transpose(x, 1, 2, 0), 0, t) },
	"transposed and flattened": func(x rdc.Value, t int) rdc.Value {
		return rdc.Slice(rdc.Reshape(rdc.Transpose(x, 2, 1, 0), -1), 0, 5*t, 5*t+6)
	},
	"gathered": func(x rdc.Value, t int) rdc.Value {
		return rdc.Sum(rdc.Gather(x, indexList(x, int64(t), int64(t/2), int64(t)), 1), 1)
	},
	"gathered from a transposition": func(x rdc.Value, t int) rdc.Value {
		return rdc.Gather(rdc.Transpose(x, 1, 2, 0), indexList(x, int64(t)), 0)
	},
	"gathered from a slice": func(x rdc.Value, t int) rdc.Value {
		return rdc.Gather(rdc.Index(x, 0, t%2), indexList(x, int64(t), 0), 0)
	},
	"from a broadcast": func(x rdc.Value, t int) rdc.Value {
		return rdc.Sum(rdc.Index(rdc.Broadcast(x, 2, 2, x.Dim(1), 3), 2, t), 1)
	},
	"negated": func(x rdc.Value, t int) rdc.Value {
		return rdc.Sub(rdc.Index(x, 1, t), rdc.Gather(rdc.Neg(rdc.Index(x, 1, t/2)), indexList(x, 1, 0), 0))
	},
}

// recurrence is a loss that reads n pieces of x. Some have the same cotangent as a piece of y.
func recurrence(t *testing.T, piece pieceOf, n int) *rdc.Diagram {
	b := rdc.NewBuilder()
	x, y := b.Input("x", rdc.F64.Of(2, n, 3)), b.Input("y", rdc.F64.Of(2, n, 3))
	h := b.Full(rdc.F64.Of(6), 0)
	for position := range n {
		input := piece(x, position)
		if position%3 == 0 {
			input = rdc.Add(input, piece(y, position))
		}
		h = rdc.Tanh(rdc.Add(h, rdc.Reshape(input, 6)))
	}
	d, err := b.Build(rdc.Add(rdc.Sum(h), rdc.Sum(rdc.Sin(x))))
	require.NoError(t, err)
	return d
}

// prefixSums writes a table a row at a time, and reads each row back to make the next.
func prefixSums(t *testing.T, n int) *rdc.Diagram {
	b := rdc.NewBuilder()
	table := rdc.Sin(b.Input("table", rdc.F64.Of(n, 6)))
	for row := 1; row < n; row++ {
		table = rdc.Add(table, rdc.Pad(rdc.Tanh(rdc.Slice(table, 0, row-1, row)), 0, row, n-row-1, 0))
	}
	d, err := b.Build(rdc.Sum(rdc.Sin(table)))
	require.NoError(t, err)
	return d
}

// stackedPads overlaps and adds n windows, as a total over a stack of them.
func stackedPads(t *testing.T, n int) *rdc.Diagram {
	b := rdc.NewBuilder()
	var padded []rdc.Value
	for i, window := range rdc.Unstack(rdc.Sin(b.Input("windows", rdc.F64.Of(n, 4))), 0) {
		padded = append(padded, rdc.Pad(window, 0, i, n-i, 0))
	}
	d, err := b.Build(rdc.Sum(rdc.Sin(rdc.Sum(rdc.Stack(0, padded...), 0))))
	require.NoError(t, err)
	return d
}

// elementsMoved counts what the steps read and write. A table counts by the rows that are touched.
func elementsMoved(code *runtime.Code) int {
	total := 0
	for _, step := range code.Steps {
		reads, writes := runtime.Operands(step)
		switch s := step.(type) {
		case *runtime.Gather:
			reads = nil
		case *runtime.ScatterAdd:
			if s.Accumulate {
				writes = nil
			}
		}
		for _, v := range slices.Concat(reads, writes) {
			total += rdc.F64.Of(v.Shape...).Size()
		}
	}
	return total
}

func TestDerivativesOfLoopsOverPiecesAreLinear(t *testing.T) {
	losses := map[string]func(n int) *rdc.Diagram{"partial sums": func(n int) *rdc.Diagram { return prefixSums(t, n) }}
	losses["a stack of pads"] = func(n int) *rdc.Diagram { return stackedPads(t, n) }
	for name, piece := range pieces {
		losses[name] = func(n int) *rdc.Diagram { return recurrence(t, piece, n) }
	}
	derivatives := map[string]func(*rdc.Diagram, ...int) (*rdc.Diagram, error){"gradient": rdc.Gradient, "JVP": rdc.JVP, "HVP": rdc.HVP}
	for name, loss := range losses {
		for kind, derivative := range derivatives {
			t.Run(fmt.Sprint(kind, " of ", name), func(t *testing.T) {
				var arena, moved []int
				for _, n := range []int{13, 24, 96} {
					d, err := derivative(loss(n))
					require.NoError(t, err)
					if n == 13 {
						c := trialOf(t, d, 1e-12)
						c.run(t, Options{}, passes, "with every pass")
						c.run(t, Options{}, slices.DeleteFunc(slices.Clone(passes), func(p pass) bool { return p.optional }), "with the fewest")
						continue
					}
					program, err := Compile(d, Options{})
					require.NoError(t, err)
					arena = append(arena, program.Code().ArenaBytes)
					moved = append(moved, elementsMoved(program.Code()))
				}
				// Four times the pieces would take 16 times as much if the growth were quadratic.
				require.LessOrEqual(t, arena[1], 6*arena[0], "bytes in the arena")
				require.LessOrEqual(t, moved[1], 5*moved[0], "elements moved")
			})
		}
	}
}

func TestATableIsUpdatedOnlyInTheRowsTouched(t *testing.T) {
	const rows, width = 1000, 5
	b := rdc.NewBuilder()
	table := b.Input("table", rdc.F64.Of(rows, width))
	first, second := indexList(table, 3, 999, 3), indexList(table, 0, 3)
	step := func(indices rdc.Value) rdc.Value {
		return rdc.ScatterAdd(rdc.Mul(rdc.Sin(rdc.Gather(table, indices, 0)), 0.1), indices, 0, rows)
	}
	d, err := b.Build(rdc.Sub(table, rdc.Add(step(first), step(second))))
	require.NoError(t, err)
	c := trialOf(t, d, 1e-15)
	c.inPlace = map[int]int{0: 0}
	c.run(t, Options{}, passes, "in place")

	program, err := Compile(d, Options{InPlace: c.inPlace})
	require.NoError(t, err)
	require.Less(t, elementsMoved(program.Code()), rows, program.Code())
	require.Less(t, program.Code().ArenaBytes, rows)
}

func TestALoopOverEveryPositionCompilesAsUnstackDoes(t *testing.T) {
	const n = 40
	var moved []int
	for _, unstacks := range []bool{false, true} {
		b := rdc.NewBuilder()
		x := b.Input("x", rdc.F64.Of(2, n, 3))
		parts := rdc.Unstack(x, 1)
		h := b.Full(rdc.F64.Of(2, 3), 0)
		for position, part := range parts {
			if !unstacks {
				part = rdc.Index(x, 1, position)
			}
			h = rdc.Tanh(rdc.Add(h, part))
		}
		d, err := b.Build(rdc.Sum(h))
		require.NoError(t, err)
		d, err = rdc.Gradient(d)
		require.NoError(t, err)
		trialOf(t, d, 1e-12).run(t, Options{}, passes, "the gradient")
		program, err := Compile(d, Options{})
		require.NoError(t, err)
		moved = append(moved, elementsMoved(program.Code()))
	}
	require.Equal(t, moved[1], moved[0])
}
