package draw_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/draw"
)

// A half adder reads each input twice, so each is drawn with a spider.
func Example() {
	gates := []string{"xor", "and"}
	var b graph.Builder
	x, y, sum, carry := b.Wire(0), b.Wire(0), b.Wire(0), b.Wire(0)
	b.Operation(0, []int32{x, y}, []int32{sum})
	b.Operation(1, []int32{x, y}, []int32{carry})
	d, err := b.Build([]int32{x, y}, []int32{sum, carry})
	if err != nil {
		log.Fatal(err)
	}
	picture, err := draw.New(d, draw.Style{
		Source: []string{"x", "y"}, Target: []string{"sum", "carry"},
		Wire:      func(int) string { return "bit" },
		Operation: func(x int) draw.Operation { return draw.Operation{Text: gates[d.OperationLabels()[x]]} },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Count(string(picture.SVG()), "<circle"), "spiders")
	// Output: 2 spiders
}
