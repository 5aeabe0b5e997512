package rdc_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// printWithSlope prints a function of a scalar, and its derivative.
func printWithSlope(f func(x rdc.Value) rdc.Value, at float64) {
	b := rdc.NewBuilder()
	d, err := b.Build(f(b.Input("x", rdc.F64.Of())))
	if err != nil {
		log.Fatal(err)
	}
	gradient, err := rdc.Gradient(d)
	if err != nil {
		log.Fatal(err)
	}
	out, err := eval.Run(gradient, rdc.Array{Type: rdc.F64.Of(), Floats: []float64{at}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %.4f\n", out[0].Floats[0], out[1].Floats[0])
}

// Horner's rule gives 2x² + 3x + 4.
func ExampleScan() {
	printWithSlope(func(x rdc.Value) rdc.Value {
		coefficients := x.Builder().ConstArray(rdc.Array{Type: rdc.F64.Of(3), Floats: []float64{2, 3, 4}})
		total, _ := rdc.Scan([]rdc.Value{rdc.ZerosLike(x)}, []rdc.Value{coefficients}, func(sum, c []rdc.Value) (next, y []rdc.Value) {
			return []rdc.Value{rdc.Add(rdc.Mul(sum[0], x), c[0])}, nil
		})
		return total[0]
	}, 10)
	// Output: 234.0000 43.0000
}

// Twenty terms of Taylor's series give the exponential.
func ExampleRepeat() {
	printWithSlope(func(x rdc.Value) rdc.Value {
		one := x.Builder().Full(rdc.F64.Of(), 1)
		final, _ := rdc.Repeat(20, []rdc.Value{one, one}, func(round rdc.Value, carry []rdc.Value) (next, y []rdc.Value) {
			term := rdc.Div(rdc.Mul(carry[1], x), rdc.Cast(rdc.Add(round, 1), rdc.F64))
			return []rdc.Value{rdc.Add(carry[0], term), term}, nil
		})
		return final[0]
	}, 1)
	// Output: 2.7183 2.7183
}

// Newton's method finds a square root.
func ExampleWhile() {
	printWithSlope(func(x rdc.Value) rdc.Value {
		isFar := func(root []rdc.Value) rdc.Value { return rdc.Greater(rdc.Abs(rdc.Sub(rdc.Square(root[0]), x)), 1e-12) }
		improve := func(root []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.Mul(rdc.Add(root[0], rdc.Div(x, root[0])), 0.5)}
		}
		return rdc.While([]rdc.Value{x}, 100, isFar, improve)[0]
	}, 16)
	// Output: 4.0000 0.1250
}

// With Select in place of Cond, the derivative at 0 would be NaN.
func ExampleCond() {
	printWithSlope(func(x rdc.Value) rdc.Value {
		return rdc.Cond(rdc.Equal(x, 0),
			func() []rdc.Value { return []rdc.Value{rdc.Cos(x)} },
			func() []rdc.Value { return []rdc.Value{rdc.Div(rdc.Sin(x), x)} })[0]
	}, 0)
	// Output: 1.0000 0.0000
}
