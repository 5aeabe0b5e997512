package array_test

import (
	"fmt"

	"github.com/rdcc/rdcc/graph/array"
)

func ExampleSegments() {
	segments, _ := array.SegmentsOfSizes([]int32{2, 0, 3})
	repeated, _ := segments.Repeat([]int32{7, 8, 9})
	fmt.Println(segments.Offsets(), segments.Arange().Values(), repeated.Values())
	// Output: [0 2 2 5] [0 1 0 1 2] [7 7 9 9 9]
}

func ExampleComponents() {
	components, _ := array.Components([]int32{4, 1}, []int32{0, 3}, 5)
	fmt.Println(components.Of, components.First)
	// Output: [0 1 2 1 0] [0 1 2]
}
