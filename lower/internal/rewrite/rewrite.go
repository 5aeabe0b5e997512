// Package rewrite holds the passes from a diagram to a diagram. But for
// [FoldIntoFilters] and [SparseRows], none changes a result, not even the sign of a zero, except by
// rounding it more exactly or by reordering the terms of a reduction or of matrix products.
//
// Each pass rebuilds the diagram an operation at a time, in topological order, which
// also drops whatever no output needs.
package rewrite

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// A rule returns a better way to compute an operation that has operands and one
// result, or an invalid value if it does not match.
type rule func(op *rdc.Op, in []rdc.Value) rdc.Value

// firstMatch applies the first rule that matches, or returns an invalid value.
func firstMatch(op *rdc.Op, in []rdc.Value, rules ...rule) rdc.Value {
	if len(in) == 0 {
		return rdc.Value{}
	}
	for _, rule := range rules {
		if v := rule(op, in); v.Valid() {
			return v
		}
	}
	return rdc.Value{}
}

// apply adds an operation that has operands and one result, which is invalid after an error.
func apply(op *rdc.Op, operands ...rdc.Value) rdc.Value {
	results := operands[0].Builder().Apply(op, operands...)
	if len(results) != 1 {
		return rdc.Value{}
	}
	return results[0]
}

// madeBy returns the operation and first operand of v, if that is of the given kind.
func madeBy(kind prim.Kind, v rdc.Value) (*rdc.Op, rdc.Value) {
	op, in := v.Origin()
	switch {
	case op == nil || op.Kind != kind:
		return nil, rdc.Value{}
	case len(in) == 0:
		return op, rdc.Value{}
	}
	return op, in[0]
}

// uniform returns the float that every element of v is known to be.
func uniform(v rdc.Value) (float64, bool) {
	if op, x := madeBy(prim.Broadcast, v); op != nil {
		v = x
	}
	if op, _ := madeBy(prim.Const, v); op != nil && len(op.Value.Floats) == 1 {
		return op.Value.Floats[0], true
	}
	return 0, false
}

// is reports whether every element of v is known to have the bits of want.
func is(v rdc.Value, want float64) bool {
	x, ok := uniform(v)
	return ok && math.Float64bits(x) == math.Float64bits(want)
}
