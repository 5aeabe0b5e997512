package onnx

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

var specialValues = []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), 1, -1, 0.5, -0.5, -3, 0x1p40, -0x1p70}

// specialCases are functions of two vectors, which hold every pair of special values.
var specialCases = func() map[string]func(x, y rdc.Value) rdc.Value {
	type value = rdc.Value
	pairs := func(x, y value) value { return rdc.Stack(1, x, y) }
	image := func(x, y value) value { return rdc.Reshape(pairs(x, y), -1, 1, 1, 2) }
	window := rdc.Window{Size: []int{1, 2}}
	cases := map[string]func(x, y value) value{
		"add": rdc.Add[value, value], "sub": rdc.Sub[value, value], "mul": rdc.Mul[value, value], "div": rdc.Div[value, value],
		"pow": rdc.Pow[value, value], "rem": rdc.Rem[value, value], "mod": rdc.Mod[value, value], "atan2": rdc.Atan2[value, value],
		"maximum": rdc.Maximum[value, value], "minimum": rdc.Minimum[value, value],
		"equal": rdc.Equal[value, value], "less": rdc.Less[value, value], "less_equal": rdc.LessEqual[value, value],
		"select":   func(x, y value) value { return rdc.Select(rdc.Less(y, 0), x, y) },
		"sum":      func(x, y value) value { return rdc.Sum(pairs(x, y), 1) },
		"max":      func(x, y value) value { return rdc.Max(pairs(x, y), 1) },
		"min":      func(x, y value) value { return rdc.Min(pairs(x, y), 1) },
		"argmax":   func(x, y value) value { return rdc.ArgMax(pairs(x, y), 1) },
		"cumsum":   func(x, y value) value { return rdc.CumSum(pairs(x, y), 1) },
		"argsort":  func(x, y value) value { return rdc.ArgSort(pairs(x, y), 1, false) },
		"sort":     func(x, y value) value { return rdc.Sort(pairs(x, y), 1, true) },
		"softmax":  func(x, y value) value { return rdc.Softmax(pairs(x, y), 1) },
		"max_pool": func(x, y value) value { return rdc.MaxPool(image(x, y), window) },
		"arg_pool": func(x, y value) value { return rdc.ArgMaxPool(image(x, y), window) },
	}
	for name, f := range map[string]func(value) value{
		"neg": rdc.Neg, "abs": rdc.Abs, "sign": rdc.Sign, "sqrt": rdc.Sqrt, "exp": rdc.Exp, "log": rdc.Log, "tanh": rdc.Tanh,
		"sigmoid": rdc.Sigmoid, "erf": rdc.Erf, "expm1": rdc.Expm1, "log1p": rdc.Log1p, "floor": rdc.Floor, "round": rdc.Round,
		"relu": rdc.ReLU, "softplus": rdc.Softplus, "atan": rdc.Atan, "asin": rdc.Asin, "acos": rdc.Acos,
		"sin": rdc.Sin, "cos": rdc.Cos,
		"to_i32":  func(x value) value { return rdc.Cast(x, rdc.I32) },
		"to_i64":  func(x value) value { return rdc.Cast(x, rdc.I64) },
		"to_bool": func(x value) value { return rdc.Cast(x, rdc.Bool) },
	} {
		cases[name] = func(x, _ value) value { return f(x) }
	}
	return cases
}()

// spellAll spells each element, as a float32 with the sign of a zero.
func spellAll(a rdc.Array, digits int) (words []string) {
	for _, x := range a.Floats {
		words = append(words, strconv.FormatFloat(float64(float32(x)), 'g', digits, 32))
	}
	for _, i := range a.Ints {
		words = append(words, fmt.Sprint(i))
	}
	return words
}

func TestExportsKeepSignedZerosInfinitiesAndNaN(t *testing.T) {
	x := rdc.Array{Type: rdc.F32.Of(len(specialValues) * len(specialValues))}
	y := rdc.Array{Type: x.Type, Floats: slices.Repeat(specialValues, len(specialValues))}
	for _, special := range specialValues {
		x.Floats = append(x.Floats, slices.Repeat([]float64{special}, len(specialValues))...)
	}
	expected := map[string][]string{"x": spellAll(x, 9), "y": spellAll(y, 9)}
	for name, f := range specialCases {
		b := rdc.NewBuilder()
		d, err := b.Build(f(b.Input("x", x.Type), b.Input("y", y.Type)))
		require.NoError(t, err, name)
		want, err := eval.Run(d, x, y)
		require.NoError(t, err, name)
		file, err := Export(d, ExportOptions{})
		require.NoError(t, err, name)
		m, err := Parse(file)
		require.NoError(t, err, name)
		imported, arrays, err := m.Diagram(map[string]rdc.Array{"x": x, "y": y})
		require.NoError(t, err, name)
		got, err := eval.Run(imported, arrays...)
		require.NoError(t, err, name)
		assert.Equal(t, spellAll(want[0], 5), spellAll(got[0], 5), name)
		expected[name] = spellAll(want[0], 9)
		if *keep != "" {
			require.NoError(t, os.WriteFile(filepath.Join(*keep, "special_"+name+".onnx"), file, 0o666))
		}
	}
	// bench/peers/oracle/check_special.py compares ONNX Runtime with these.
	if *keep != "" {
		text, err := json.Marshal(expected)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(*keep, "special.json"), text, 0o666))
	}
}
