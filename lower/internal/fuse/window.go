package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

func windowOf(op *rdc.Op) runtime.Window {
	w := op.Window
	return runtime.Window{Size: w.Size, Stride: w.Stride, Dilation: w.Dilation, Padding: w.Padding}
}

// conv adds a convolution or one of its transposes: a step that has two of x, w and y,
// and solves for the third.
func (f *fuser) conv(op *rdc.Op, in []value, t rdc.Type) value {
	a, b := f.contiguous(in[0]), f.contiguous(in[1])
	step := &runtime.Conv{Window: windowOf(op), Groups: op.Count}
	var out *runtime.View
	switch op.Kind {
	case prim.Conv:
		step.Solve = runtime.ConvOutput
		step.X, step.W = a, b
		out = &step.Y
	case prim.ConvInput:
		step.Solve = runtime.ConvInput
		step.Y, step.W = a, b
		out = &step.X
	default:
		step.Solve = runtime.ConvFilter
		step.X, step.Y = a, b
		out = &step.W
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

// poolIndex finds the largest elements along with their positions, and keeps them for
// the Pool that will ask.
func (f *fuser) poolIndex(op *rdc.Op, image value, t rdc.Type) value {
	step := &runtime.Pool{Window: windowOf(op), Mode: runtime.PoolMax, Image: f.contiguous(image)}
	types := []rdc.Type{image.typ.DType.Of(t.Shape...), t}
	results := f.kernel(step, types, &step.Windows, &step.Positions)
	largest, positions := results[0], results[1]
	f.maxima[positions.cell] = maximum{image, op.Window, largest}
	return positions
}

// pool adds a Pool or an Unpool, whose second operand, if it has one, is positions.
func (f *fuser) pool(op *rdc.Op, in []value, t rdc.Type) value {
	picks := len(in) == 2
	if op.Kind == prim.Pool && picks && in[1].isWhole() {
		if m, ok := f.maxima[in[1].cell]; ok && m.isOf(in[0], op.Window) {
			return m.values
		}
	}
	step := &runtime.Pool{Window: windowOf(op), Transposed: op.Kind == prim.Unpool}
	given, out := &step.Image, &step.Windows
	if step.Transposed {
		given, out = out, given
	}
	*given = f.contiguous(in[0])
	if picks {
		step.Mode = runtime.PoolPick
		step.Positions = f.contiguous(in[1])
	}
	return f.kernel(step, []rdc.Type{t}, out)[0]
}

func (m maximum) isOf(image value, w *rdc.Window) bool {
	return m.of.cell == image.cell && m.of.typ.Equal(image.typ) && sameElements(m.of.view, image.view) &&
		slices.EqualFunc(geometry(m.window), geometry(w), slices.Equal)
}

func geometry(w *rdc.Window) [][]int {
	return [][]int{w.Size, w.Stride, w.Dilation, w.Padding, w.PaddingAfter}
}
