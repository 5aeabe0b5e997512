package lower_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/runtime"
)

func TestSortsOfLongRowsAreStable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	special := []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), 0x1p-140, -1, 1, 3e18, -3e18}
	x := rdc.NewArray(rdc.F64.Of(9, 700))
	for i := range x.Floats {
		x.Floats[i] = float64(float32(100 * random.NormFloat64()))
		if i%2 == 0 {
			x.Floats[i] = float64(float32(special[random.IntN(len(special))]))
		}
	}
	inputs := []rdc.Array{x}
	d := numericsBuild(t, inputs, func(x, _ rdc.Value) (orders []rdc.Value) {
		for _, dtype := range []rdc.DType{rdc.F32, rdc.F64, rdc.I32, rdc.I64} {
			y := rdc.Cast(x, dtype)
			_, few := rdc.TopK(y, 1, 50)
			orders = append(orders, few, rdc.ArgSort(y, 1, false), rdc.ArgSort(y, 1, true), rdc.ArgSort(y, 0, false))
		}
		return orders
	})
	want, err := eval.Run(d, inputs...)
	require.NoError(t, err)
	for kernels, got := range exactly(t, d, inputs) {
		operationCompare(t, want, got, 0, kernels)
	}
}

// cacheUpdate writes two rows of a cache, from a position on.
func cacheUpdate(t *testing.T, alsoReturn func(before, between, after, at rdc.Value) rdc.Value) *rdc.Diagram {
	b := rdc.NewBuilder()
	before, row, at := b.Input("cache", rdc.F32.Of(2, 100, 8)), b.Input("row", rdc.F32.Of(2, 1, 8)), b.Input("at", rdc.I32.Of())
	between := rdc.UpdateSlice(before, 1, at, row)
	after := rdc.UpdateSlice(between, 1, rdc.Add(at, 1), rdc.Neg(row))
	d, err := b.Build(after, alsoReturn(before, between, after, at))
	require.NoError(t, err)
	return d
}

func TestUpdateSliceIsInPlaceWhereThatIsSafe(t *testing.T) {
	inPlace := lower.Options{InPlace: map[int]int{0: 0}}
	for name, c := range map[string]struct {
		also   func(before, between, after, at rdc.Value) rdc.Value
		copies bool
	}{
		"reads the new":       {func(_, _, after, at rdc.Value) rdc.Value { return rdc.DynamicSlice(after, 1, at, 2) }, false},
		"reads the old":       {func(before, _, _, at rdc.Value) rdc.Value { return rdc.DynamicSlice(before, 1, at, 2) }, false},
		"compares with old":   {func(before, _, after, _ rdc.Value) rdc.Value { return rdc.Sum(rdc.Sub(after, before), 1) }, true},
		"compares with first": {func(_, between, after, _ rdc.Value) rdc.Value { return rdc.Sum(rdc.Sub(after, between), 1) }, true},
	} {
		d := cacheUpdate(t, c.also)
		inputs := operationInputs(d)
		inputs[2].Ints[0] = 98
		want, err := eval.Run(d, inputs...)
		require.NoError(t, err)
		got, err := operationRun(d, inPlace, inputs)
		require.NoError(t, err)
		operationCompare(t, want, got, 0, name)

		program, err := lower.Compile(d, inPlace)
		require.NoError(t, err)
		assert.Equal(t, c.copies, passesOver(program.Code(), inputs[0]), name)
	}
}

func TestALoopOfUpdatesAndItsGradientCopyNoTable(t *testing.T) {
	const rows = 50
	fill := func(x rdc.Value) rdc.Value {
		final, _ := rdc.Repeat(rows-1, []rdc.Value{x}, func(i rdc.Value, carry []rdc.Value) (next, y []rdc.Value) {
			table := rdc.UpdateSlice(carry[0], 0, rdc.Add(i, 1), rdc.Sin(rdc.DynamicSlice(carry[0], 0, i, 1)))
			table = rdc.UpdateSlice(table, 0, i, rdc.Cos(rdc.DynamicSlice(table, 0, rdc.Add(i, 1), 1)))
			return []rdc.Value{table}, nil
		})
		return final[0]
	}
	inputs := []rdc.Array{rdc.NewArray(rdc.F64.Of(rows, 4))}
	d := numericsBuild(t, inputs, func(x, _ rdc.Value) []rdc.Value {
		y, gradient := rdc.Grad(fill, x)
		return []rdc.Value{y, gradient}
	})
	inputs = operationInputs(d)
	want, err := eval.Run(d, inputs...)
	require.NoError(t, err)
	numericsExpect(t, d, inputs, want)

	program, err := lower.Compile(d, lower.Options{})
	require.NoError(t, err)
	loops := 0
	for _, step := range program.Code().Steps {
		if scan, isScan := step.(*runtime.Scan); isScan {
			loops++
			assert.False(t, passesOver(&scan.Body, inputs[0]), "%v", &scan.Body)
		}
	}
	assert.Equal(t, 2, loops)
}

// passesOver reports whether a loop of the code is as large as a table.
func passesOver(code *runtime.Code, table rdc.Array) bool {
	return slices.ContainsFunc(code.Steps, func(step runtime.Step) bool {
		loop, isLoop := step.(*runtime.Loop)
		return isLoop && loop.Rows*loop.Cols >= table.Type.Size()
	})
}

func TestASliceOutOfRangeIsAnError(t *testing.T) {
	d := cacheUpdate(t, func(_, _, _, at rdc.Value) rdc.Value { return at })
	inputs := operationInputs(d)
	for start, message := range map[int64]string{-2: "index -2 is out of range", 99: "index 100 is out of range"} {
		inputs[2].Ints[0] = start
		_, err := eval.Run(d, inputs...)
		require.ErrorContains(t, err, message)
		_, err = operationRun(d, lower.Options{}, inputs)
		require.ErrorContains(t, err, message)
	}
}

func TestEachExampleUpdatesAtItsOwnPosition(t *testing.T) {
	inputs := numericsArrays{numericsOf([]int{2, 2, 3}, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12), numericsIndices(2, 0)}
	d := numericsBuild(t, inputs, func(x, starts rdc.Value) []rdc.Value {
		return rdc.Vmap(func(in []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.UpdateSlice(in[0], 1, in[1], rdc.Neg(rdc.DynamicSlice(in[0], 1, in[1], 1)))}
		}, x, starts)
	})
	numericsExpect(t, d, inputs, numericsArrays{numericsOf([]int{2, 2, 3}, 1, 2, -3, 4, 5, -6, -7, 8, 9, -10, 11, 12)})

	inputs[1].Ints[0] = 3 // which would be the next row of the table
	_, err := operationRun(d, lower.Options{}, inputs)
	require.ErrorContains(t, err, "index 3 is out of range")
}
