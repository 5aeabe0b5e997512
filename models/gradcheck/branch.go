package gradcheck

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// exposeBranches respells each primitive that has a kink so that comparisons
// choose its branch. Once they are pinned, only an exact tie is still a kink.
func exposeBranches(d *rdc.Diagram) (*rdc.Diagram, error) {
	expanded, err := d.Expand()
	if err != nil {
		return nil, err
	}
	return expanded.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		out := b.Apply(op, in...)
		if len(in) == 0 || len(out) == 0 || !in[0].DType().IsFloat() || in[0].Type().Size() == 0 {
			return out
		}
		x, y := in[0], in[len(in)-1]
		switch op.Kind {
		case prim.Abs:
			out[0] = rdc.Mul(x, rdc.Sign(x))
		case prim.Maximum:
			out[0] = byOrder(x, y, y, x)
		case prim.Minimum:
			out[0] = byOrder(x, y, x, y)
		case prim.Rem:
			quotient := rdc.Round(rdc.Div(rdc.Sub(x, out[0]), y))
			out[0] = rdc.Sub(x, rdc.Select(rdc.Equal(quotient, 0), 0, rdc.Mul(y, quotient)))
		case prim.Atan2:
			out[0] = acrossTheCut(x, y, out[0])
		case prim.Max:
			return b.Apply(op, rdc.Select(rdc.Less(x, out[0]), math.Inf(-1), x))
		case prim.Min:
			return b.Apply(op, rdc.Select(rdc.Less(out[0], x), math.Inf(1), x))
		}
		return out
	})
}

func byOrder(x, y, ifLess, ifGreater rdc.Value) rdc.Value {
	mean := rdc.Add(rdc.Mul(x, 0.5), rdc.Mul(y, 0.5))
	return rdc.Select(rdc.Less(x, y), ifLess, rdc.Select(rdc.Less(y, x), ifGreater, mean))
}

// acrossTheCut measures an angle near ±π from the opposite direction, where it
// does not jump.
func acrossTheCut(y, x, angle rdc.Value) rdc.Value {
	opposite := rdc.Atan2(rdc.Neg(y), rdc.Neg(x))
	turned := rdc.Select(rdc.Less(angle, 0), rdc.Sub(opposite, math.Pi), rdc.Add(opposite, math.Pi))
	return rdc.Select(rdc.Less(rdc.Cos(angle), -0.9), turned, angle)
}

// decides reports whether a primitive is a step function of floats.
func decides(op *rdc.Op, in []rdc.Array, out rdc.Array) bool {
	steps := op.Kind == prim.Sign || op.Kind == prim.Floor || op.Kind == prim.Round
	return len(in) > 0 && in[0].Type.DType.IsFloat() && (steps || !out.Type.DType.IsFloat())
}

// isPinned reports whether a primitive's result counts as a constant.
func isPinned(op *rdc.Op, in []rdc.Array, out rdc.Array) bool {
	return op.Kind == prim.StopGradient || decides(op, in, out)
}
