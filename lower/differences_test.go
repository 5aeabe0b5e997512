package lower_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// domains are where the operations that need one are smooth; the rest take -2 to 2.
var domains = map[string][2]float64{
	"sqrt": {0.2, 3}, "rsqrt": {0.2, 3}, "log": {0.2, 3}, "log1p": {-0.8, 3}, "acosh": {1.2, 4}, "div": {0.2, 3},
	"asin": {-0.9, 0.9}, "acos": {-0.9, 0.9}, "atanh": {-0.9, 0.9}, "tan": {-1.3, 1.3},
}

func TestEveryOperationPassesFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for group, operations := range []map[string]operationFunc{operationsOnRows, operationsOnAnything, operationsOnNumbers, operationsOnFloats} {
		for _, name := range slices.Sorted(maps.Keys(operations)) {
			if name == "stop gradient" {
				continue // it is meant to disagree
			}
			length := func() int { return 2 + random.IntN(6) }
			shapes := [][]int{{length(), length()}, {length(), length()}, {1, length()}, {length(), 1}, {0, length()}, {length(), 0}}
			for _, shape := range shapes[:min(5+group, 6)] {
				t.Run(fmt.Sprint(name, shape), func(t *testing.T) {
					b, operand := rdc.NewBuilder(), rdc.F64.Of(shape...)
					d, err := b.Build(operations[name](b.Input("x", operand), b.Input("y", operand)))
					require.NoError(t, err)
					inputs := drawnFor(d.Inputs(), random, cmp.Or(domains[name], [2]float64{-2, 2}))
					for range 2 {
						d, inputs = compareWithDifferences(t, d, inputs, random)
					}
				})
			}
		}
	}
}

// drawnFor returns an array for each float port.
func drawnFor(ports []rdc.Port, random *rand.Rand, domain [2]float64) (arrays []rdc.Array) {
	for _, p := range ports {
		if a := rdc.NewArray(p.Type); p.Type.DType.IsFloat() {
			for i := range a.Floats {
				a.Floats[i] = domain[0] + (domain[1]-domain[0])*random.Float64()
			}
			arrays = append(arrays, a)
		}
	}
	return arrays
}

// compareWithDifferences checks d's compiled VJP along a random direction in
// each input. It returns the VJP and its inputs.
func compareWithDifferences(t *testing.T, d *rdc.Diagram, inputs []rdc.Array, random *rand.Rand) (*rdc.Diagram, []rdc.Array) {
	const step = 1e-6
	reverse, err := rdc.VJP(d)
	require.NoError(t, err)
	cotangents := drawnFor(d.Outputs(), random, [2]float64{0.5, 1.5})
	results, err := operationRun(reverse, lower.Options{}, slices.Concat(inputs, cotangents))
	require.NoError(t, err)
	tolerance := 1e-6
	if hasFloat32(reverse) {
		tolerance = 1e-4
	}
	for i, direction := range drawnFor(d.Inputs(), random, [2]float64{-1, 1}) {
		outputsAt := func(distance float64) []rdc.Array {
			moved := slices.Clone(inputs)
			moved[i].Floats = floats.AddScaledTo(slices.Clone(direction.Floats), inputs[i].Floats, distance, direction.Floats)
			outputs, err := eval.Run(d, moved...)
			require.NoError(t, err)
			return slices.DeleteFunc(outputs, func(a rdc.Array) bool { return !a.Type.DType.IsFloat() })
		}
		above, below, want := outputsAt(step), outputsAt(-step), 0.0
		for k, cotangent := range cotangents {
			for j, weight := range cotangent.Floats {
				// A reduction of nothing is a constant, but not a finite one.
				if x, y := above[k].Floats[j], below[k].Floats[j]; len(inputs[0].Floats) > 0 || !math.IsNaN(x-y) {
					want += weight * (x - y) / (2 * step)
				}
			}
		}
		got := floats.Dot(results[len(d.Outputs())+i].Floats, direction.Floats)
		require.InDelta(t, want, got, tolerance*max(1, math.Abs(want)), "input %d of\n%v", i, d)
		require.False(t, math.IsNaN(got), "input %d of\n%v", i, d)
	}
	return reverse, slices.Concat(inputs, cotangents)
}

func hasFloat32(d *rdc.Diagram) bool {
	return slices.ContainsFunc(d.Graph().WireLabels(), func(l int32) bool { return d.TypeOf(l).DType == rdc.F32 })
}
