package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// slot is an entry in the table of pointers by which instructions name their operands.
type slot struct {
	exec.Place
	dtype ir.DType
	// A register is memory of a worker's own, which holds a value over a span of one tile.
	isRegister bool
	span       exec.Span
	isTotal    bool // it accumulates the rows of a stack
}

func (c *compiler) newSlot(s slot) int {
	s.Slot = len(c.slots)
	c.slots = append(c.slots, s)
	return s.Slot
}

// operand is where a node's values for one tile lie. Those of a PerRow node repeat
// in one direction, so Spread costs nothing.
type operand struct {
	slot   int
	dtype  ir.DType
	stride kernel.Stride
}

func (o operand) span() exec.Span {
	span := exec.Single
	if o.stride.Row != 0 {
		span |= exec.Down
	}
	if o.stride.Col != 0 {
		span |= exec.Across
	}
	return span
}

// seenBy gives the strides for a kernel call of the given span.
func (o operand) seenBy(span exec.Span) kernel.Stride {
	switch span {
	case exec.Single:
		return kernel.Stride{Col: o.dtype.Size()}
	case exec.Down:
		return kernel.Stride{Col: o.stride.Row}
	case exec.Across:
		return kernel.Stride{Col: o.stride.Col}
	}
	return o.stride
}

// register returns a new register, which allocate will later place.
func (c *compiler) register(t ir.DType, span exec.Span) operand {
	o := operand{slot: c.newSlot(slot{dtype: t, isRegister: true, span: span}), dtype: t}
	if span&exec.Across != 0 {
		o.stride.Col = t.Size()
	}
	if span&exec.Down != 0 {
		o.stride.Row = c.elementsIn(span&exec.Across) * t.Size()
	}
	return o
}

// elementsIn counts the values that a full tile has over a span.
func (c *compiler) elementsIn(span exec.Span) int {
	p := c.plan
	return [...]int{exec.Single: 1, exec.Down: p.TileRows, exec.Across: p.TileCols, exec.Whole: p.TileRows * p.TileCols}[span]
}

func (c *compiler) registerBytes(s *slot) int {
	return ints.RoundUp(c.elementsIn(s.span)*s.dtype.Size(), ir.Alignment)
}

// access is a view as the grid sees it. Its strides are in elements.
type access struct {
	exec.Address
	dtype  ir.DType
	span   exec.Span
	planes []int   // the stride along each axis of the planes
	axes   strides // over the elements of the span

	isRegular bool // row and col describe it
	row, col  int
}

func (c *compiler) access(v ir.View, t ir.DType, e ir.Extent) access {
	whole := stridesOf(c.loop, v, e)
	a := access{Address: start(v, t), dtype: t, span: exec.Whole, axes: whole}
	for _, plane := range c.planes {
		a.planes = append(a.planes, whole.step(plane))
	}
	down, downFits := whole.along(c.down...)
	across, acrossFits := whole.along(c.across...)
	if !downFits || !acrossFits { // which happens only to a grid as given
		return a
	}
	switch {
	case dims.Repeats(down) && dims.Repeats(across):
		a.span, a.axes = exec.Single, nil
	case dims.Repeats(down):
		a.span, a.axes = exec.Across, across
	case dims.Repeats(across):
		a.span, a.axes = exec.Down, down
	default:
		a.axes, _ = whole.along(slices.Concat(c.down, c.across)...)
	}
	var hasRowStride, hasColStride bool
	a.row, hasRowStride = dims.Stride(down)
	a.col, hasColStride = dims.Stride(across)
	a.isRegular = hasRowStride && hasColStride
	return a
}

// isPacked reports whether vector kernels can take the elements where they lie.
func (a access) isPacked() bool {
	return a.isRegular && (a.span == exec.Single || a.col == 1 || a.col == 0 && a.row == 1)
}

// place locates the start of an access in each plane.
func (a access) place() exec.Place {
	p := exec.Place{Address: a.Address}
	for _, stride := range a.planes {
		p.Outer = append(p.Outer, stride*a.dtype.Size())
	}
	return p
}

// memory is the operand for a regular access.
func (c *compiler) memory(a access) operand {
	p := a.place()
	p.Row, p.Col = a.row*a.dtype.Size(), a.col*a.dtype.Size()
	p.Written = c.written[c.origin(a.Address)]
	return c.inMemory(p, a.dtype)
}

func (c *compiler) inMemory(p exec.Place, t ir.DType) operand {
	p.External = p.Buffer < len(c.buffers) && c.buffers[p.Buffer].Storage == ir.External
	return operand{c.newSlot(slot{Place: p, dtype: t}), t, kernel.Stride{Row: p.Row, Col: p.Col}}
}

// walk returns the instruction that moves an irregular access to or from a packed operand.
func (c *compiler) walk(direction exec.Direction, a access, packed operand) instruction {
	size := a.dtype.Size()
	w := &exec.Walk{Direction: direction, Size: size, Pitch: packed.stride.Row}
	for range 2 - len(a.axes) {
		w.Axes = append(w.Axes, dims.Axis{Len: 1})
	}
	w.Axes = append(w.Axes, a.axes...)
	in := exec.Instruction{Span: a.span, Special: w, Slots: [4]int32{int32(packed.slot)}}
	if direction == exec.Count {
		w.Start, w.Planes = a.Bytes/size, a.planes
		return instruction{Instruction: in}
	}
	for k := range w.Axes {
		w.Axes[k].Stride *= size
	}
	outer, inner := w.Axes[len(w.Axes)-2], w.Axes[len(w.Axes)-1]
	in.Slots[1] = int32(c.inMemory(a.place(), a.dtype).slot)
	in.Layout = kernel.Layout{{Row: inner.Len * size, Col: size}, {Row: outer.Stride, Col: inner.Stride}}
	if direction == exec.Write {
		in.Slots[0], in.Slots[1] = in.Slots[1], in.Slots[0]
		in.Layout[0], in.Layout[1] = in.Layout[1], in.Layout[0]
	}
	in.Kernel = kernel.Copy(string(c.set), kernel.Type(a.dtype), &in.Layout, inner.Len)
	return instruction{Instruction: in}
}

// call returns the instruction that applies a kernel over a span.
func (c *compiler) call(name kernel.Name, span exec.Span, operands ...operand) instruction {
	in := instruction{Instruction: exec.Instruction{Span: span, Flat: span == exec.Whole}, formula: formula.Find(name)}
	for i, o := range operands {
		in.Slots[i], in.Layout[i] = int32(o.slot), o.seenBy(span)
		in.Flat = in.Flat && o.stride.Row == o.stride.Col*c.plan.TileCols
		if step := in.Layout[i].Col; step != 0 && step != o.dtype.Size() {
			in.formula = nil
		}
	}
	if name.Op == "copy" {
		in.Kernel = kernel.Copy(string(c.set), name.Type, &in.Layout, c.rowLength(in.Instruction))
	} else {
		in.Kernel = kernel.Find(string(c.set), name, &in.Layout)
	}
	return in
}

// rowLength is the most elements that an instruction takes as one row.
func (c *compiler) rowLength(in exec.Instruction) int {
	if in.Span == exec.Whole && !in.Flat {
		return c.plan.TileCols
	}
	return c.elementsIn(in.Span)
}

func named(op string, t ir.DType) kernel.Name { return kernel.Name{Op: op, Type: kernel.Type(t)} }
