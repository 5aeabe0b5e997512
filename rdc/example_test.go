package rdc_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func ExampleGradient() {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(3))
	d, err := b.Build(rdc.Sum(rdc.Mul(x, x)))
	if err != nil {
		log.Fatal(err)
	}
	gradient, err := rdc.Gradient(d)
	if err != nil {
		log.Fatal(err)
	}
	out, err := eval.Run(gradient, rdc.Array{Type: x.Type(), Floats: []float64{1, 2, 3}})
	fmt.Println(out[0].Floats, out[1].Floats, err)
	// Output: [14] [2 4 6] <nil>
}

func ExampleBuilder_Build() {
	b := rdc.NewBuilder()
	x, w := b.Input("x", rdc.F32.Of(32, 64)), b.Input("w", rdc.F32.Of(64, 10))
	d, err := b.Build(rdc.ReLU(rdc.MatMul(x, w)))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d)
	// Output:
	// input x: f32[32,64]
	// input w: f32[64,10]
	// %0: f32[32,10] = matmul x w
	// %1: f32[32,10] = relu %0
	// return %1
}

// A reverse rule can be stabler or cheaper than the one that Forward implies.
func ExampleDefinition() {
	softplus := &rdc.Definition{
		Name: "softplus",
		Forward: func(in []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.Log(rdc.Add(1, rdc.Exp(in[0])))}
		},
		Reverse: func(in, _, cotangents []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.Mul(cotangents[0], rdc.Sigmoid(in[0]))}
		},
	}
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of(2))
	d, err := b.Build(rdc.Sum(softplus.Call(x)))
	if err != nil {
		log.Fatal(err)
	}
	gradient, err := rdc.Gradient(d)
	if err != nil {
		log.Fatal(err)
	}
	out, err := eval.Run(gradient, rdc.Array{Type: x.Type(), Floats: []float64{0, 1000}})
	fmt.Println(out[1].Floats, err)
	// Output: [0.5 1] <nil>
}
