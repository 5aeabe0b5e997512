package loop

import (
	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// operand is where a node's values for one tile lie. A PerRow node is a grid
// that repeats along its rows, so Spread costs nothing.
type operand struct {
	place  int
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

// isPacked reports whether vector kernels can take the operand as it is.
func (o operand) isPacked() bool { return o.seenBy(o.span()).Col == o.dtype.Size() }

// access is a view as the grid sees it.
type access struct {
	exec.Address
	dtype ir.DType
	span  exec.Span
	axes  []dims.Axis // over the elements of the span

	regular  bool // row and col describe it
	row, col int  // in elements
}

func (c *compiler) access(v ir.View, t ir.DType, e ir.Extent) access {
	a := access{Address: exec.Address{Buffer: v.Buffer, Bytes: v.Offset * t.Size()}, dtype: t, span: exec.Whole, axes: ir.Axes(v)}
	down, across, ok := a.axes, a.axes, true
	switch e {
	case ir.PerElement:
		down, across, ok = dims.Split(a.axes, c.plan.Cols)
	case ir.PerRow:
		across = nil
	case ir.PerColumn:
		down = nil
	}
	if !ok {
		return a
	}
	switch {
	case dims.Repeats(down) && dims.Repeats(across):
		a.span, a.axes = exec.Single, nil
	case dims.Repeats(down):
		a.span, a.axes = exec.Across, across
	case dims.Repeats(across):
		a.span, a.axes = exec.Down, down
	}
	var regularRows, regularCols bool
	a.row, regularRows = dims.Stride(down)
	a.col, regularCols = dims.Stride(across)
	a.regular = regularRows && regularCols
	return a
}

func (c *compiler) place(p exec.Place) int {
	c.plan.Places = append(c.plan.Places, p)
	return len(c.plan.Places) - 1
}

// memory is the operand for a regular access.
func (c *compiler) memory(a access) operand {
	s := kernel.Stride{Row: a.row * a.dtype.Size(), Col: a.col * a.dtype.Size()}
	return operand{c.place(exec.Place{Address: a.Address, Row: s.Row, Col: s.Col, Written: c.written[c.originOf(a.Address)]}), a.dtype, s}
}

// register returns a new register, which allocate will later place.
func (c *compiler) register(t ir.DType, span exec.Span) operand {
	o := operand{place: c.place(exec.Place{Address: exec.Address{Buffer: exec.Registers}}), dtype: t}
	elements := 1
	if span&exec.Across != 0 {
		o.stride.Col, elements = t.Size(), c.plan.TileCols
	}
	if span&exec.Down != 0 {
		o.stride.Row, elements = elements*t.Size(), elements*c.plan.TileRows
	}
	c.registers[o.place] = registerClass{span, t.Size(), ints.RoundUp(elements*t.Size(), ir.Alignment)}
	return o
}

// walk returns the instruction that moves an irregular access to or from a register.
func (c *compiler) walk(direction exec.Direction, a access, register operand) exec.Instruction {
	size := a.dtype.Size()
	w := &exec.Walk{Direction: direction, Size: size, Pitch: register.stride.Row}
	for range 2 - len(a.axes) {
		w.Axes = append(w.Axes, dims.Axis{Len: 1})
	}
	w.Axes = append(w.Axes, a.axes...)
	in := exec.Instruction{Span: a.span, Special: w, Places: [4]int32{int32(register.place)}}
	if direction == exec.Count {
		w.Start = a.Bytes / size
		return in
	}
	for k := range w.Axes {
		w.Axes[k].Stride *= size
	}
	outer, inner := w.Axes[len(w.Axes)-2], w.Axes[len(w.Axes)-1]
	in.Places[1] = int32(c.place(exec.Place{Address: a.Address}))
	in.Layout = kernel.Layout{{Row: inner.Len * size, Col: size}, {Row: outer.Stride, Col: inner.Stride}}
	if direction == exec.Write {
		in.Places[0], in.Places[1] = in.Places[1], in.Places[0]
		in.Layout[0], in.Layout[1] = in.Layout[1], in.Layout[0]
	}
	in.Kernel = c.kernel(named("copy", a.dtype), &in.Layout)
	return in
}

// call returns the instruction that applies a kernel over a span.
func (c *compiler) call(name kernel.Name, span exec.Span, operands ...operand) exec.Instruction {
	in := exec.Instruction{Name: name, Span: span, Flat: true}
	for i, o := range operands {
		in.Places[i], in.Layout[i] = int32(o.place), o.seenBy(span)
		in.Flat = in.Flat && o.stride.Row == o.stride.Col*c.plan.TileCols
	}
	in.Kernel = c.kernel(name, &in.Layout)
	return in
}

func named(op string, t ir.DType) kernel.Name { return kernel.Name{Op: op, Type: kernel.Type(t)} }

// registerClass is what registers must have in common to share memory. A kernel
// can then overwrite its own argument.
type registerClass struct {
	span        exec.Span
	size, bytes int
}

// allocate places the registers, reusing each as soon as its value is dead so
// that the loop stays in the first-level cache.
func (c *compiler) allocate() {
	p := c.plan
	lastUse := make([]int, len(p.Places))
	for i, in := range p.Body {
		for _, place := range in.Places {
			lastUse[place] = i
		}
	}
	free := map[registerClass][]int{}
	placed := make([]bool, len(p.Places))
	define := func(place int32) {
		class, isRegister := c.registers[int(place)]
		if !isRegister || placed[place] {
			return
		}
		placed[place] = true
		if n := len(free[class]); n > 0 {
			p.Places[place].Bytes, free[class] = free[class][n-1], free[class][:n-1]
		} else {
			p.Places[place].Bytes, p.RegisterBytes = p.RegisterBytes, p.RegisterBytes+class.bytes
		}
	}
	release := func(place int32, now int) {
		if class, isRegister := c.registers[int(place)]; isRegister && lastUse[place] == now {
			free[class], lastUse[place] = append(free[class], p.Places[place].Bytes), -1
		}
	}
	for _, in := range p.Before {
		define(in.Places[0])
		lastUse[in.Places[0]] = -1 // it lives from tile to tile
	}
	for i, in := range p.Body {
		for _, place := range in.Places[1:] {
			release(place, i)
		}
		define(in.Places[0])
		release(in.Places[0], i)
	}
}

// kernelName names the kernel for a node whose last argument has the given type.
func kernelName(n ir.Node, operand ir.DType) kernel.Name { return named(ir.KernelOp(n), operand) }
