package fuse

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// value is what a wire carries: a view of a cell. The view lists the value's
// elements in row-major order, but after a reshape it has some other shape.
type value struct {
	typ  rdc.Type
	cell *cell
	view runtime.View // its Buffer is unset
}

// cell is a flat array of elements, which may never reach memory.
type cell struct {
	dtype    runtime.DType
	size     int
	buffer   int           // -1 until something needs the cell in memory
	formula  *runtime.Node // a Const or Index, for a cell that is never stored
	group    *group        // that computes it, if any
	node     *node         // nil for the result of the group's anchor
	parts    []*group      // that write it piece by piece, until they are settled
	copy     *cell         // holds the elements of the view copied, in order
	copied   runtime.View
	isOutput bool
}

var dtypes = [...]runtime.DType{
	rdc.F32: runtime.F32, rdc.F64: runtime.F64, rdc.I32: runtime.I32, rdc.I64: runtime.I64, rdc.Bool: runtime.Bool,
}

// whole completes a new cell and returns the value that is all of it.
func whole(t rdc.Type, c *cell) value {
	c.dtype, c.size, c.buffer = dtypes[t.DType], t.Size(), -1
	return value{t, c, plan.Whole(0, t.Shape...)}
}

func (v value) isWhole() bool { return v.cell.size == 0 || plan.Covers(v.view, v.cell.size) }

func (f *fuser) inBuffer(t rdc.Type, storage runtime.Storage) value {
	v := whole(t, &cell{})
	f.Buffers[f.bufferOf(v.cell)].Storage = storage
	return v
}

func (f *fuser) bufferOf(c *cell) int {
	if c.buffer < 0 {
		c.buffer = len(f.Buffers)
		f.Buffers = append(f.Buffers, runtime.Buffer{DType: c.dtype, Len: c.size})
	}
	return c.buffer
}

func (f *fuser) constant(a rdc.Array) value {
	if a.Type.Size() == 1 {
		n := &runtime.Node{Op: runtime.Const}
		if a.Type.DType.IsFloat() {
			n.Float = a.Floats[0]
		} else {
			n.Int = a.Ints[0]
		}
		return whole(a.Type, &cell{formula: n})
	}
	v := f.inBuffer(a.Type, runtime.Constant)
	f.Buffers[v.cell.buffer].Data = encode(a)
	return v
}

func encode(a rdc.Array) []byte {
	order := binary.NativeEndian
	data := make([]byte, 0, a.Type.Size()*dtypes[a.Type.DType].Size())
	for i := range a.Type.Size() {
		switch a.Type.DType {
		case rdc.F32:
			data = order.AppendUint32(data, math.Float32bits(float32(a.Floats[i])))
		case rdc.F64:
			data = order.AppendUint64(data, math.Float64bits(a.Floats[i]))
		case rdc.I32:
			data = order.AppendUint32(data, uint32(a.Ints[i]))
		case rdc.I64:
			data = order.AppendUint64(data, uint64(a.Ints[i]))
		case rdc.Bool:
			data = append(data, byte(a.Ints[i]))
		}
	}
	return data
}

// inMemory returns a view through which a later step can read v.
func (f *fuser) inMemory(v value) runtime.View {
	if v.cell.formula != nil {
		v = f.copy(v)
	}
	f.settle(v.cell)
	f.close(v.cell.group)
	v.view.Buffer = f.bufferOf(v.cell)
	return v.view
}

// contiguous is inMemory for kernels that take no strides.
func (f *fuser) contiguous(v value) runtime.View {
	if !v.isWhole() {
		v = f.copy(v)
	}
	return f.inMemory(f.withAxes(v))
}

// withAxes returns v with a view of v's own shape, copying it if no strides can do that.
func (f *fuser) withAxes(v value) value {
	strides, ok := restride(v.view, v.typ.Shape)
	if !ok {
		return f.rearranged(v)
	}
	v.view.Shape, v.view.Strides = v.typ.Shape, strides
	return v
}

// rearranged copies v, unless the same was the last thing to be copied from its cell.
func (f *fuser) rearranged(v value) value {
	c := v.cell
	if c.copy == nil || !sameElements(c.copied, v.view) {
		c.copy, c.copied = f.copy(v).cell, v.view
	}
	return value{v.typ, c.copy, plan.Whole(0, v.typ.Shape...)}
}

// restride finds the strides that give a view another shape of the same size.
func restride(v runtime.View, shape []int) ([]int, bool) {
	strides := make([]int, len(shape))
	if size(shape) == 0 {
		return strides, true
	}
	runs := coalesce(v)
	for axis, n := range slices.Backward(shape) {
		if n == 1 {
			continue
		}
		r := &runs[0]
		if r.length%n != 0 {
			return nil, false
		}
		strides[axis] = r.stride
		if r.length, r.stride = r.length/n, r.stride*n; r.length == 1 {
			runs = runs[1:]
		}
	}
	return strides, true
}

// run is a stretch of evenly spaced elements.
type run struct{ length, stride int }

// coalesce describes a view by the fewest axes, innermost first.
func coalesce(v runtime.View) []run {
	var runs []run
	for axis, n := range slices.Backward(v.Shape) {
		switch last := len(runs) - 1; {
		case n == 1:
		case last >= 0 && v.Strides[axis] == runs[last].length*runs[last].stride:
			runs[last].length *= n
		default:
			runs = append(runs, run{n, v.Strides[axis]})
		}
	}
	return runs
}

// spreads reports whether v repeats each element of its cell cols times, in order.
func (v value) spreads(cols int) bool {
	want := []run{{cols, 0}, {v.cell.size, 1}}
	return v.view.Offset == 0 && slices.Equal(coalesce(v.view), slices.DeleteFunc(want, func(r run) bool { return r.length == 1 }))
}

func (v value) broadcast(t rdc.Type) value {
	strides := slices.Clone(v.view.Strides)
	for axis, n := range t.Shape {
		if n != v.typ.Shape[axis] {
			strides[axis] = 0
		}
	}
	v.typ, v.view.Shape, v.view.Strides = t, t.Shape, strides
	return v
}

func (v value) transpose(order []int) value {
	v.typ.Shape = pick(v.typ.Shape, order)
	v.view.Shape, v.view.Strides = v.typ.Shape, pick(v.view.Strides, order)
	return v
}

func (v value) slice(op *rdc.Op, t rdc.Type) value {
	axis, strides := op.Axes[0], slices.Clone(v.view.Strides)
	if t.Size() > 0 {
		v.view.Offset += op.Start * strides[axis]
	}
	strides[axis] *= op.Step
	v.typ, v.view.Shape, v.view.Strides = t, t.Shape, strides
	return v
}
