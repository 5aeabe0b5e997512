package gradcheck

import (
	"cmp"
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
	original := map[rdc.Value]rdc.Value{}
	return expanded.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if op.Kind == prim.StopGradient {
			// What is held still needs no branches.
			return b.Apply(op, cmp.Or(original[in[0]], in[0]))
		}
		if op.Kind == prim.Scan {
			body, err := exposeBranches(op.Body)
			if err != nil {
				b.Fail(err)
			}
			return b.Apply(&rdc.Op{Kind: prim.Scan, Loop: op.Loop, Body: body}, in...)
		}
		out := b.Apply(op, in...)
		if len(in) == 0 || len(out) == 0 || !in[0].DType().IsFloat() || in[0].Type().Size() == 0 {
			return out
		}
		if exposed := respell(op, in[0], in[len(in)-1], out[0]); exposed != out[0] {
			original[exposed], out[0] = out[0], exposed
		}
		return out
	})
}

// respell returns the equal of z = op(x, y).
func respell(op *rdc.Op, x, y, z rdc.Value) rdc.Value {
	switch op.Kind {
	case prim.Abs:
		return rdc.Mul(x, rdc.Sign(x))
	case prim.Maximum:
		return byOrder(x, y, y, x)
	case prim.Minimum:
		return byOrder(x, y, x, y)
	case prim.Rem:
		quotient := rdc.Round(rdc.Div(rdc.Sub(x, z), y))
		return rdc.Sub(x, rdc.Select(rdc.Equal(quotient, 0), 0, rdc.Mul(y, quotient)))
	case prim.Atan2:
		return acrossTheCut(x, y, z)
	case prim.Max:
		return z.Builder().Apply(op, rdc.Select(loses(rdc.Sub(z, x), op.Axes), math.Inf(-1), x))[0]
	case prim.Min:
		return z.Builder().Apply(op, rdc.Select(loses(rdc.Sub(x, z), op.Axes), math.Inf(1), x))[0]
	}
	return z
}

func byOrder(x, y, ifLess, ifGreater rdc.Value) rdc.Value {
	mean := rdc.Add(rdc.Mul(x, 0.5), rdc.Mul(y, 0.5))
	return rdc.Select(rdc.Less(x, y), ifLess, rdc.Select(rdc.Less(y, x), ifGreater, mean))
}

// loses is true where an element lags behind the extreme of a reduction. A lone
// winner equals that extreme but is on no kink, so it is compared with a margin.
func loses(lag rdc.Value, axes []int) rdc.Value {
	const tiny = 0x1p-126
	wins := rdc.Cast(rdc.Not(rdc.Less(tiny, lag)), rdc.I32)
	winners := lag.Builder().Apply(&rdc.Op{Kind: prim.Sum, Axes: axes}, wins)[0]
	return rdc.Less(rdc.Select(rdc.Less(1, winners), rdc.ZerosLike(lag), tiny), lag)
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
