package gradcheck

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// A piece is a diagram with its decisions fixed as they fell at one point. It
// is smooth, and equals the diagram around that point.
type piece struct {
	diagram *rdc.Diagram
	pins    []pin
	steps   []step      // the first primitives, as many as memory allows
	outputs []rdc.Array // at the point
	work    int         // of one run, in elements
	single  bool        // whether any result is float32
}

type pin struct {
	result rdc.Array
	tied   []bool // which elements of a decision were exactly at the step
}

// A step is one primitive as it ran at the point.
type step struct {
	operands []rdc.Array
	result   rdc.Array
}

// remembered bounds the elements that a piece's steps hold.
const remembered = 1 << 26

func pieceAt(d *rdc.Diagram, inputs []rdc.Array) (*piece, error) {
	p := &piece{diagram: d}
	var err error
	elements := 0
	p.outputs, err = alter(d, inputs, func(op *rdc.Op, in []rdc.Array, out rdc.Array) rdc.Array {
		p.work += workOf(op, in, out)
		p.single = p.single || out.Type.DType == rdc.F32
		if elements += out.Type.Size(); elements <= remembered {
			p.steps = append(p.steps, step{in, out})
		}
		if isPinned(op, in, out) {
			p.pins = append(p.pins, pin{out, ties(op, in, out)})
		}
		return out
	})
	return p, err
}

// alter interprets a diagram, going on from each primitive with what replace makes of its result.
func alter(d *rdc.Diagram, inputs []rdc.Array, replace func(op *rdc.Op, in []rdc.Array, out rdc.Array) rdc.Array) ([]rdc.Array, error) {
	return eval.Intercept(d, inputs, func(op *rdc.Op, in []rdc.Array, compute eval.Computation) (rdc.Array, error) {
		out, err := compute()
		if err != nil {
			return out, err
		}
		return replace(op, in, out), nil
	})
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
	case prim.Cholesky, prim.Solve, prim.SolveLower, prim.SolveUpper, prim.Det, prim.LogDet, prim.Eigh:
		matrices := in[0].Type
		work += (matrices.Size() + out.Type.Size()) * matrices.Shape[matrices.Rank()-1] / productsPerElement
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

// ties marks the elements of a decision that are exactly at its step. A pooling or a
// sort has none: even among equals it makes just one choice, as it does beside the tie.
func ties(op *rdc.Op, in []rdc.Array, out rdc.Array) []bool {
	tied := make([]bool, out.Type.Size())
	if op.Kind == prim.PoolIndex || op.Kind == prim.ArgSort {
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

// run evaluates the piece, and computes only what differs from the point. An
// input that is the same must share the point's memory.
func (p *piece) run(inputs []rdc.Array) ([]rdc.Array, error) {
	steps, pins := p.steps, p.pins
	return eval.Intercept(p.diagram, inputs, func(op *rdc.Op, in []rdc.Array, compute eval.Computation) (out rdc.Array, err error) {
		if len(steps) > 0 && (isPinned(op, in, steps[0].result) || slices.EqualFunc(in, steps[0].operands, sharesMemory)) {
			out = steps[0].result
		} else if out, err = compute(); err != nil {
			return out, err
		}
		if steps = steps[min(1, len(steps)):]; isPinned(op, in, out) {
			out, pins = pins[0].result, pins[1:]
		}
		return out, nil
	})
}

func sharesMemory(a, b rdc.Array) bool {
	return len(a.Floats) > 0 && &a.Floats[0] == &b.Floats[0] || len(a.Ints) > 0 && &a.Ints[0] == &b.Ints[0]
}

// runDisturbed evaluates the piece while disturb alters each result that is not
// pinned. Unless it is nil, overruled sees what each decision would have been.
func (p *piece) runDisturbed(inputs []rdc.Array, disturb func(*rdc.Op, rdc.Array) rdc.Array, overruled func(pin, rdc.Array)) ([]rdc.Array, error) {
	next := 0
	return alter(p.diagram, inputs, func(op *rdc.Op, in []rdc.Array, out rdc.Array) rdc.Array {
		if !isPinned(op, in, out) {
			return disturb(op, out)
		}
		pinned := p.pins[next]
		next++
		if overruled != nil && decides(op, in, out) {
			overruled(pinned, out)
		}
		return pinned.result
	})
}

// differs reports whether element i of a decision is not as it was pinned.
func (p pin) differs(now rdc.Array, i int) bool {
	if now.Type.DType.IsFloat() {
		return math.Abs(now.Floats[i]-p.result.Floats[i]) > 0
	}
	return now.Ints[i] != p.result.Ints[i]
}
