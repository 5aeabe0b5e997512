package picture_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/picture"
)

// The reverse of exp needs one value from the forward pass: its result.
func Example() {
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Exp(b.Input("x", rdc.F32.Of(3))))
	if err != nil {
		log.Fatal(err)
	}
	optic, err := rdc.Optic(d)
	if err != nil {
		log.Fatal(err)
	}
	p, err := picture.Of(optic, picture.Options{Title: "exp"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Count(string(p.SVG()), `class="residual edge"`), "residual")
	// Output: 1 residual
}
