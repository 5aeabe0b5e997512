package rewrite

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// constantCondition drops logic and choices whose outcome is known, such as the
// guards in the derivative of a constant power.
func constantCondition(op *rdc.Op, in []rdc.Value) rdc.Value {
	switch op.Kind {
	case prim.Select:
		holds, known := uniformTruth(in[0])
		switch {
		case known && holds:
			return in[1]
		case known:
			return in[2]
		}
	case prim.And, prim.Or:
		for i, v := range in {
			holds, known := uniformTruth(v)
			switch {
			case known && holds == (op.Kind == prim.Or):
				return v
			case known:
				return in[1-i]
			}
		}
	}
	return rdc.Value{}
}

// uniformTruth is [uniform] for a boolean.
func uniformTruth(v rdc.Value) (holds, known bool) {
	if op, x := madeBy(prim.Broadcast, v); op != nil {
		v = x
	}
	if op, _ := madeBy(prim.Const, v); op != nil && len(op.Value.Ints) == 1 {
		return op.Value.Ints[0] != 0, true
	}
	return false, false
}
