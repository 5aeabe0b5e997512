package export

import (
	"fmt"
	"math"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

var direct = map[prim.Kind]string{
	prim.Neg: "Neg", prim.Abs: "Abs", prim.Sign: "Sign", prim.Sqrt: "Sqrt", prim.Exp: "Exp", prim.Log: "Log", prim.Tanh: "Tanh",
	prim.Sigmoid: "Sigmoid", prim.Erf: "Erf", prim.Sin: "Sin", prim.Cos: "Cos", prim.Floor: "Floor", prim.Round: "Round", prim.Not: "Not",
	prim.Add: "Add", prim.Sub: "Sub", prim.Mul: "Mul", prim.Div: "Div", prim.Pow: "Pow", prim.Maximum: "Max", prim.Minimum: "Min",
	prim.And: "And", prim.Or: "Or", prim.Equal: "Equal", prim.Less: "Less", prim.LessEqual: "LessOrEqual", prim.Select: "Where",
}

var reductions = map[prim.Kind]string{prim.Sum: "ReduceSum", prim.Max: "ReduceMax", prim.Min: "ReduceMin"}

func (w *writer) operation(op *rdc.Op, operands []tensor, t rdc.Type) (string, error) {
	in := make([]string, len(operands))
	for i, x := range operands {
		in[i] = x.name
	}
	if opType, ok := direct[op.Kind]; ok {
		return w.elementwise(opType, nil, operands, t), nil
	}
	switch op.Kind {
	case prim.StopGradient, prim.Flush:
		return in[0], nil
	case prim.InRange:
		return w.inRange(op, operands[0]), nil
	case prim.Const:
		return w.constant(*op.Value), nil
	case prim.Iota:
		positions := tensor{w.node("Range", w.integer(0), w.integer(int64(t.Size())), w.integer(1)), rdc.I64.Of(t.Size())}
		return w.cast(w.reshape(positions, t.Shape...), proto.DataType(t.DType)), nil
	case prim.MatMul:
		return w.node("MatMul", in...), nil
	case prim.Cast:
		return w.elementwise("Cast", attributes{intAttribute("to", proto.DataType(t.DType))}, operands, t), nil
	case prim.Rem:
		return w.elementwise("Mod", attributes{intAttribute("fmod", 1)}, operands, t), nil
	case prim.Atan2: // respell has left only those whose x is 1
		return w.node("Atan", in[0]), nil
	case prim.Random:
		return w.random(in[0], in[1], t.DType), nil
	case prim.Reshape:
		return w.reshape(operands[0], t.Shape...), nil
	case prim.Broadcast:
		return w.expand(operands[0], t.Shape...), nil
	case prim.Transpose:
		return w.transpose(in[0], op.Axes), nil
	case prim.Slice:
		end := op.Start + op.Count*op.Step
		if end < 0 {
			end = math.MinInt32
		}
		return w.node("Slice", in[0], w.list(op.Start), w.list(end), w.list(op.Axes...), w.list(op.Step)), nil
	case prim.Concat:
		return w.nodeWith("Concat", attributes{intAttribute("axis", op.Axes[0])}, in...), nil
	case prim.Sum, prim.Max, prim.Min:
		if len(op.Axes) == 0 { // which ONNX would take to mean all
			return in[0], nil
		}
		reduce := func(opType, x string) string { return w.node(opType, x, w.list(op.Axes...)) }
		y := reduce(reductions[op.Kind], in[0])
		if op.Kind != prim.Sum && t.DType.IsFloat() {
			y = w.restoreNaN(y, reduce("ReduceMax", w.isNaN(in[0], t.DType)), t.DType)
		}
		return y, nil
	case prim.CumSum:
		return w.node("CumSum", in[0], w.integer(1)), nil
	case prim.Gather:
		return w.nodeWith("Gather", attributes{intAttribute("axis", 1)}, in...), nil
	case prim.ScatterAdd:
		zeros := w.node("Expand", w.constant(rdc.NewArray(t.DType.Of())), w.list(t.Shape...))
		at := w.node("Expand", w.reshape(operands[1], operands[1].Size(), 1), w.list(operands[0].Shape...))
		return w.nodeWith("ScatterElements", attributes{intAttribute("axis", 1), stringAttribute("reduction", "add")}, zeros, at, in[0]), nil
	case prim.Scatter:
		at := w.node("Expand", w.reshape(operands[2], operands[2].Size(), 1), w.list(operands[1].Shape...))
		return w.nodeWith("ScatterElements", attributes{intAttribute("axis", 1)}, in[0], at, in[1]), nil
	case prim.ArgSort:
		return w.argSort(op, in[0]), nil
	case prim.Det:
		return w.node("Det", in[0]), nil
	case prim.Conv, prim.ConvInput, prim.Pool:
		return w.window(op, operands, t), nil
	}
	return "", unsupported(op)
}

// inRange leaves out a check of indices, but keeps one that has a message of its own. That
// becomes a gather from 0, 1, 2, …, whose name a runtime reports when it fails.
func (w *writer) inRange(op *rdc.Op, indices tensor) string {
	if op.Name == "" {
		return indices.name
	}
	allowed := w.node("Range", w.integer(0), w.integer(int64(op.Count)), w.integer(1))
	checked := w.node("Gather", allowed, indices.name)
	w.Nodes[len(w.Nodes)-1].Name = checked + ": " + op.Name
	return w.cast(checked, proto.DataType(indices.DType))
}

// isNaN returns 1 for each NaN in x, and 0 elsewhere.
func (w *writer) isNaN(x string, d rdc.DType) string {
	return w.cast(w.node("IsNaN", x), proto.DataType(d))
}

// restoreNaN makes an extremum NaN where found is not 0. ONNX does not say that
// a reduction or a pool passes a NaN on, and runtimes drop some.
func (w *writer) restoreNaN(extremum, found string, d rdc.DType) string {
	nan := w.constant(rdc.Array{Type: d.Of(), Floats: []float64{math.NaN()}})
	return w.node("Where", w.cast(found, proto.DataType(rdc.Bool)), nan, extremum)
}

func unsupported(op *rdc.Op) error {
	if op.Kind == prim.Variable || op.Kind == prim.Assign {
		return fmt.Errorf("%v cannot be written as ONNX; a diagram with variables must be opened first", op)
	}
	return fmt.Errorf("%v cannot be written as ONNX, which has no such operator", op)
}

// random is SplitMix64. ONNX shifts only unsigned numbers, and runtimes multiply only signed ones.
func (w *writer) random(key, counter string, to rdc.DType) string {
	const uint64Type = 13
	signed := proto.DataType(rdc.I64)
	bits := func(n uint64) string { return w.integer(int64(n)) }
	shifted := func(z string, by uint64) string {
		return w.cast(w.nodeWith("BitShift", attributes{stringAttribute("direction", "RIGHT")}, w.cast(z, uint64Type), w.cast(bits(by), uint64Type)), signed)
	}
	mixed := func(z string, by uint64) string { return w.node("BitwiseXor", z, shifted(z, by)) }
	z := w.node("Add", key, w.node("Mul", w.node("Add", counter, bits(1)), bits(0x9e3779b97f4a7c15)))
	z = mixed(w.node("Mul", mixed(w.node("Mul", mixed(z, 30), bits(0xbf58476d1ce4e5b9)), 27), bits(0x94d049bb133111eb)), 31)
	precision, isFloat := map[rdc.DType]int{rdc.F32: 24, rdc.F64: 53}[to]
	if !isFloat {
		return z
	}
	return w.node("Mul", w.cast(shifted(z, uint64(64-precision)), proto.DataType(to)), w.constant(rdc.Array{Type: to.Of(), Floats: []float64{math.Ldexp(1, -precision)}}))
}

// window writes a convolution, its transpose or a max-pool, with the channels first.
func (w *writer) window(op *rdc.Op, in []tensor, t rdc.Type) string {
	last, window := t.Rank()-1, op.Window
	space := make([]int, last-1)
	for i := range space {
		space[i] = i
	}
	shifted := func(by int, before []int, after ...int) []int {
		for _, axis := range space {
			before = append(before, axis+by)
		}
		return append(before, after...)
	}
	x := w.transpose(in[0].name, shifted(1, []int{0, last}))
	list := attributes{intsAttribute("kernel_shape", window.Size), intsAttribute("strides", window.Stride), intsAttribute("dilations", window.Dilation)}
	pads := intsAttribute("pads", window.Padding, window.PaddingAfter)
	var y string
	if op.Kind == prim.Pool {
		pool := func(x string) string { return w.nodeWith("MaxPool", append(list, pads), x) }
		y = w.restoreNaN(pool(x), pool(w.isNaN(x, t.DType)), t.DType)
	} else if filter := w.transpose(in[1].name, shifted(0, []int{last, last - 1})); op.Kind == prim.Conv {
		y = w.nodeWith("Conv", append(list, pads, intAttribute("group", op.Count)), x, filter)
	} else {
		// Take all that the windows reach, and then crop or pad it to the image.
		crop := make([]int, 2*t.Rank())
		for axis, n := range in[0].Shape[1:last] {
			reached := (n-1)*window.Stride[axis] + (window.Size[axis]-1)*window.Dilation[axis] + 1
			crop[2+axis], crop[t.Rank()+2+axis] = -window.Padding[axis], window.Padding[axis]+t.Shape[1+axis]-reached
		}
		y = w.node("Pad", w.nodeWith("ConvTranspose", append(list, intAttribute("group", op.Count)), x, filter), w.list(crop...))
	}
	return w.transpose(y, shifted(2, []int{0}, 1))
}
