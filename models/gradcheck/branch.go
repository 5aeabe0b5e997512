package gradcheck

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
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

// A piece is a diagram with its decisions fixed as they fell at one point. It
// is smooth, and equals the diagram around that point.
type piece struct {
	diagram *rdc.Diagram
	pins    []pin
	outputs []rdc.Array // at the point
	work    int         // of one run, in elements
	single  bool        // whether any result is float32
}

type pin struct {
	result rdc.Array
	tied   []bool // which elements of a decision were exactly at the step
}

func pieceAt(d *rdc.Diagram, inputs []rdc.Array) (*piece, error) {
	p := &piece{diagram: d}
	var err error
	p.outputs, err = eval.Watch(d, inputs, func(op *rdc.Op, in []rdc.Array, out rdc.Array) {
		p.work += workOf(op, in, out)
		p.single = p.single || out.Type.DType == rdc.F32
		if isPinned(op, in, out) {
			p.pins = append(p.pins, pin{out, ties(op, in, out)})
		}
	})
	return p, err
}

func workOf(op *rdc.Op, in []rdc.Array, out rdc.Array) int {
	const overhead, productsPerElement = 200, 8
	work := overhead + out.Type.Size()
	for _, x := range in {
		work += x.Type.Size() / len(in)
	}
	switch op.Kind {
	case prim.MatMul:
		work += out.Type.Size() * in[0].Type.Shape[out.Type.Rank()-1] / productsPerElement
	case prim.Conv:
		filter := in[1].Type.Shape
		work += out.Type.Size() * rdc.F64.Of(filter[:len(filter)-1]...).Size() / productsPerElement
	case prim.ConvInput:
		filter := in[1].Type.Shape
		work += in[0].Type.Size() * rdc.F64.Of(filter[:len(filter)-1]...).Size() / productsPerElement
	case prim.ConvFilter:
		windows := in[1].Type.Shape
		work += out.Type.Size() * rdc.F64.Of(windows[:len(windows)-1]...).Size() / productsPerElement
	case prim.Pool, prim.PoolIndex, prim.Unpool:
		work += min(in[0].Type.Size(), out.Type.Size()) * rdc.F64.Of(op.Window.Size...).Size()
	}
	return work
}

// ties marks the elements of a decision that are exactly at its step. A pooling
// has none: even among equals it takes just one, as it does beside the tie.
func ties(op *rdc.Op, in []rdc.Array, out rdc.Array) []bool {
	tied := make([]bool, out.Type.Size())
	if op.Kind == prim.PoolIndex {
		return tied
	}
	for i, x := range in[0].Floats {
		switch {
		case op.Kind == prim.Floor:
			tied[i] = x == out.Floats[i]
		case op.Kind == prim.Round:
			tied[i] = math.Abs(x-out.Floats[i]) == 0.5
		case len(in) == 2:
			tied[i] = x == in[1].Floats[i]
		default:
			tied[i] = x == 0
		}
	}
	return tied
}

// run evaluates the piece. Unless they are nil, disturb alters each result that
// is not pinned, and overruled sees what each decision would have been.
func (p *piece) run(inputs []rdc.Array, disturb func(*rdc.Op, rdc.Array) rdc.Array, overruled func(pin, rdc.Array)) ([]rdc.Array, error) {
	next := 0
	return eval.Alter(p.diagram, inputs, func(op *rdc.Op, in []rdc.Array, out rdc.Array) rdc.Array {
		switch {
		case isPinned(op, in, out):
			pinned := p.pins[next]
			next++
			if overruled != nil && decides(op, in, out) {
				overruled(pinned, out)
			}
			return pinned.result
		case disturb != nil:
			return disturb(op, out)
		}
		return out
	})
}

// differs reports whether element i of a decision is not as it was pinned.
func (p pin) differs(now rdc.Array, i int) bool {
	if now.Type.DType.IsFloat() {
		return math.Abs(now.Floats[i]-p.result.Floats[i]) > 0
	}
	return now.Ints[i] != p.result.Ints[i]
}
