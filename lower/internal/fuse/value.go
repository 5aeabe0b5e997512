package fuse

import (
	"encoding/binary"
	"math"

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

// cell is a flat array of elements, which may never reach memory: a virtual register.
type cell struct {
	dtype   runtime.DType
	size    int
	buffer  int           // -1 until something needs the cell in memory
	formula *runtime.Node // a Const or Index, for a cell that is never stored
	group   *group        // that computes it, if a loop could still use it there
	node    *node         // nil for the result of the group's anchor
	writers []*group      // that store parts of it, until they are closed

	isOutput bool
	// isExtended says that a later sum starts from this one, in place if nothing reads it then.
	isExtended bool
}

// viewKey identifies some elements of a cell, in some order.
type viewKey struct {
	cell   *cell
	layout string
}

var dtypes = [...]runtime.DType{
	rdc.F32: runtime.F32, rdc.F64: runtime.F64, rdc.I32: runtime.I32, rdc.I64: runtime.I64, rdc.Bool: runtime.Bool,
}

// whole completes a new cell and returns the value that is all of it.
func whole(t rdc.Type, c *cell) value {
	c.dtype = dtypes[t.DType]
	c.size = t.Size()
	c.buffer = -1
	return value{t, c, plan.Whole(0, t.Shape...)}
}

// zeros returns a value whose elements are all 0, and which takes no memory.
func zeros(t rdc.Type) value { return whole(t, &cell{formula: &runtime.Node{Op: runtime.Const}}) }

// isWhole reports whether v is all of its cell, in order.
func (v value) isWhole() bool { return v.cell.size == 0 || plan.Covers(v.view, v.cell.size) }

// memory returns v's view, for a cell that has its buffer.
func (v value) memory() runtime.View {
	v.view.Buffer = v.cell.buffer
	return v.view
}

// inBuffer returns a value that fills a new buffer.
func (f *fuser) inBuffer(t rdc.Type, storage runtime.Storage) value {
	v := whole(t, &cell{})
	buffer := f.bufferOf(v.cell)
	f.Buffers[buffer].Storage = storage
	return v
}

// bufferOf returns a cell's buffer. Giving it one makes its group store it.
func (f *fuser) bufferOf(c *cell) int {
	if c.buffer < 0 {
		c.buffer = len(f.Buffers)
		f.Buffers = append(f.Buffers, runtime.Buffer{DType: c.dtype, Len: c.size})
	}
	return c.buffer
}

// constant makes a single number an immediate of the loops that use it.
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
	f.closeWriters(v.cell)
	f.close(v.cell.group)
	f.bufferOf(v.cell)
	return v.memory()
}

// contiguous is inMemory for kernels that take no strides.
func (f *fuser) contiguous(v value) runtime.View {
	if v.cell.formula != nil || !isContiguous(v.view) {
		v = f.sharedCopy(v)
	}
	return f.inMemory(f.withAxes(v))
}

// withAxes returns v with a view of v's own shape, copying it if no strides can do that.
func (f *fuser) withAxes(v value) value {
	view, ok := reshaped(v.view, v.typ.Shape)
	if !ok {
		return f.sharedCopy(v)
	}
	v.view = view
	return v
}

// sharedCopy returns v in a cell of its own. All who ask for the same elements get
// the same cell, so that a loop over a transposed value copies it only once.
func (f *fuser) sharedCopy(v value) value {
	key := viewKey{v.cell, layoutKey(v.view)}
	if f.copies[key] == nil {
		f.copies[key] = f.copy(v).cell
	}
	return value{v.typ, f.copies[key], plan.Whole(0, v.typ.Shape...)}
}

// spreads reports whether v repeats each element of its cell cols times, in order.
func (v value) spreads(cols int) bool {
	want := runtime.View{Shape: []int{v.cell.size, cols}, Strides: []int{1, 0}}
	return sameElements(v.view, want)
}

func (v value) reshape(t rdc.Type) value {
	v.typ = t
	return v
}

// broadcast and transpose need a view of v's own shape.

func (v value) broadcast(t rdc.Type) value {
	return value{t, v.cell, stretched(v.view, t.Shape)}
}

func (v value) transpose(order []int) value {
	v.view = transposed(v.view, order)
	v.typ.Shape = v.view.Shape
	return v
}

func (f *fuser) slice(op *rdc.Op, x value, t rdc.Type) value {
	view, ok := slicedInBlocks(x.view, x.typ.Shape, op)
	if !ok {
		x = f.withAxes(x)
		view = sliced(x.view, op.Axes[0], op.Start, op.Step, op.Count)
	}
	part := value{t, x.cell, view}
	if x.cell.isExtended && 2*t.Size() <= x.cell.size {
		// A view would keep the old sum alive, and the next would have to copy all of it.
		part = f.copy(part)
		f.inMemory(part)
	}
	return part
}
