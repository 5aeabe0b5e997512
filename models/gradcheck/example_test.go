package gradcheck_test

import (
	"fmt"
	"log"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/gradcheck"
	"github.com/rdcc/rdcc/rdc"
)

// An operation of your own, with its own reverse rule, needs only package rdc.
func Example_ownOperation() {
	hypot := &rdc.Definition{
		Name: "hypot",
		Forward: func(in []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.Sqrt(rdc.Add(rdc.Square(in[0]), rdc.Square(in[1])))}
		},
		Reverse: func(in, out, cotangents []rdc.Value) []rdc.Value {
			share := rdc.Div(cotangents[0], out[0])
			return []rdc.Value{rdc.Mul(share, in[0]), rdc.Mul(share, in[1])}
		},
	}
	b := rdc.NewBuilder()
	d, err := b.Build(hypot.Call(b.Input("x", rdc.F32.Of(2)), b.Input("y", rdc.F32.Of(2))))
	if err != nil {
		log.Fatal(err)
	}
	x, y := tensor.New(tensor.WithBacking([]float32{3, 5})), tensor.New(tensor.WithBacking([]float32{4, -12}))
	report, err := gradcheck.Check(d, []*tensor.Dense{x, y}, gradcheck.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.OK)
	// Output: true
}

func ExampleCheck() {
	cube := &rdc.Definition{
		Name:    "cube",
		Forward: func(in []rdc.Value) []rdc.Value { return []rdc.Value{rdc.Pow(in[0], 3)} },
		Reverse: func(in, _, cotangents []rdc.Value) []rdc.Value {
			// The factor should be 3.
			return []rdc.Value{rdc.Mul(cotangents[0], rdc.Mul(2, rdc.Square(in[0])))}
		},
	}
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Sum(cube.Call(b.Input("x", rdc.F32.Of(2)))))
	if err != nil {
		log.Fatal(err)
	}
	x := tensor.New(tensor.WithBacking([]float32{0, 2}))
	report, err := gradcheck.Check(d, []*tensor.Dense{x}, gradcheck.Options{})
	if err != nil {
		log.Fatal(err)
	}
	worst := report.Worst
	fmt.Printf("%v %s%v %.3f %.3f\n", report.OK, worst.Input, worst.Index, worst.Compiled, worst.Numeric)
	// Output: false x[1] 8.000 12.000
}
