package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

func windowOf(op *rdc.Op) runtime.Window {
	w := op.Window
	return runtime.Window{Size: w.Size, Stride: w.Stride, Dilation: w.Dilation, Padding: w.Padding}
}

func (f *fuser) conv(op *rdc.Op, in []value, t rdc.Type) value {
	a, b := f.contiguous(in[0]), f.contiguous(in[1])
	step := &runtime.Conv{Window: windowOf(op), Groups: op.Count}
	var out *runtime.View
	switch op.Kind {
	case prim.Conv:
		step.Solve, step.X, step.W, out = runtime.ConvOutput, a, b, &step.Y
	case prim.ConvInput:
		step.Solve, step.Y, step.W, out = runtime.ConvInput, a, b, &step.X
	default:
		step.Solve, step.X, step.Y, out = runtime.ConvFilter, a, b, &step.W
	}
	v := f.anchor(t, step, out, &step.Epilogue)
	if !step.AllowsEpilogue() {
		f.close(v.cell.group)
	}
	return v
}

// maximum is what a search for the positions of the largest elements also found.
type maximum struct {
	of     value
	window *rdc.Window
	values value
}

func (f *fuser) pool(op *rdc.Op, in []value, t rdc.Type) value {
	if op.Kind == prim.Pool && len(in) == 2 && in[1].isWhole() {
		if m, ok := f.maxima[in[1].cell]; ok && m.isOf(in[0], op.Window) {
			return m.values
		}
	}
	step := &runtime.Pool{Window: windowOf(op), Transposed: op.Kind == prim.Unpool}
	given, out := &step.Image, &step.Windows
	if step.Transposed {
		given, out = out, given
	}
	if *given = f.contiguous(in[0]); len(in) == 2 {
		step.Mode, step.Positions = runtime.PoolPick, f.contiguous(in[1])
	}
	result := f.kernel(in[0].typ.DType.Of(t.Shape...), func(v runtime.View) runtime.Step {
		*out = v
		return step
	})
	if op.Kind != prim.PoolIndex {
		return result
	}
	positions := f.inBuffer(t, runtime.Temporary)
	positions.cell.group = result.cell.group
	step.Mode, step.Positions = runtime.PoolMax, plan.Whole(positions.cell.buffer, t.Shape...)
	f.maxima[positions.cell] = maximum{in[0], op.Window, result}
	return positions
}

func (m maximum) isOf(image value, w *rdc.Window) bool {
	return m.of.cell == image.cell && m.of.typ.Equal(image.typ) && sameElements(m.of.view, image.view) &&
		slices.EqualFunc(geometry(m.window), geometry(w), slices.Equal)
}

func geometry(w *rdc.Window) [][]int {
	return [][]int{w.Size, w.Stride, w.Dilation, w.Padding, w.PaddingAfter}
}
