package chart_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/lower/chart"
	"github.com/rdcc/rdcc/rdc"
)

// A product and its activation compile to one step, with three wires.
func Example() {
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Tanh(rdc.MatMul(b.Input("x", rdc.F32.Of(8, 4)), b.Input("w", rdc.F32.Of(4, 2)))))
	if err != nil {
		log.Fatal(err)
	}
	program, err := lower.Compile(d, lower.Options{})
	if err != nil {
		log.Fatal(err)
	}
	p, err := chart.Of(program, chart.Options{})
	if err != nil {
		log.Fatal(err)
	}
	dot := string(p.DOT())
	fmt.Println(strings.Count(dot, `matmul\ntanh`), "step,", strings.Count(dot, "->"), "wires")
	// Output: 1 step, 3 wires
}
