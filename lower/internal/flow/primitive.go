package flow

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

var elementwise = map[prim.Kind]bool{}

func init() {
	for _, p := range rdc.Primitives() {
		elementwise[p.Kind] = p.Elementwise
	}
}

// IsElementwise reports whether each element of a primitive's result depends
// only on the same element of each operand.
func IsElementwise(kind prim.Kind) bool { return elementwise[kind] }

// IsReduction reports whether a primitive reduces its Axes to length 1.
func IsReduction(kind prim.Kind) bool {
	return kind == prim.Sum || kind == prim.Max || kind == prim.Min
}
