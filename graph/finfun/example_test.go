package finfun_test

import (
	"fmt"

	"github.com/rdcc/rdcc/graph/finfun"
)

func ExampleCoequalizer() {
	q := finfun.Coequalizer(finfun.New([]int32{0}, 3), finfun.New([]int32{2}, 3))
	fmt.Println(q.Table())
	fmt.Println(q.Universal(finfun.New([]int32{7, 8, 7}, 10)).Table())
	fmt.Println(q.Universal(finfun.New([]int32{7, 8, 9}, 10)).Err())
	// Output:
	// [0 1 0]
	// [7 8]
	// 0 and 2 are identified but have different values
}

func ExampleSegmented_Select() {
	family := finfun.Split(finfun.New([]int32{5, 6, 7}, 10), []int32{2, 0, 1})
	fmt.Println(family.Select(finfun.New([]int32{2, 0, 1, 0}, 3)).Values().Table())
	// Output: [7 5 6 5 6]
}
