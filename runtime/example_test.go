package runtime_test

import (
	"fmt"
	"log"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/runtime"
)

// Package lower writes code from a diagram. This program, written by hand, sums
// the squares in each row of a matrix.
func Example() {
	code := &runtime.Code{
		Inputs:  []runtime.Port{{Name: "x", Shape: []int{2, 3}, Buffer: 0}},
		Outputs: []runtime.Port{{Name: "sums", Shape: []int{2}, Buffer: 1}},
		Buffers: []runtime.Buffer{{Storage: runtime.External, Len: 6}, {Storage: runtime.External, Len: 2}},
		Steps: []runtime.Step{&runtime.Loop{
			Rows: 2, Cols: 3,
			Nodes: []runtime.Node{
				{Op: runtime.Load, View: runtime.View{Buffer: 0, Shape: []int{6}, Strides: []int{1}}},
				{Op: runtime.Mul, Args: []int{0, 0}},
				{Op: runtime.ReduceSum, Extent: runtime.PerRow, Args: []int{1}},
			},
			Stores: []runtime.Store{{Node: 2, View: runtime.View{Buffer: 1, Shape: []int{2}, Strides: []int{1}}}},
		}},
	}
	program, err := runtime.Link(code, runtime.Options{})
	if err != nil {
		log.Fatal(err)
	}
	outputs, err := program.Run(tensor.New(tensor.WithShape(2, 3), tensor.WithBacking([]float32{1, 2, 3, 4, 5, 6})))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(outputs[0].Data())
	fmt.Print(code)
	// Output:
	// [14 77]
	// program: 1 steps, arena of 0 bytes
	// input "x": b0[2,3]
	// output "sums": b1[2]
	// buffer b0: f32[6] external
	// buffer b1: f32[2] external
	// step 0: loop 2 × 3
	//     v0 = f32 load b0[6]
	//     v1 = f32 mul v0 v0
	//     v2 = f32 reduce_sum v1, per row
	//     b1[2] = v2
}
