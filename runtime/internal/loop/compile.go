package loop

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// compiler turns a loop into kernel calls on one tile. Each node is computed
// only over the span on which it varies: once for scalars, once a row for row
// statistics.
type compiler struct {
	*Compiler
	loop      *ir.Loop
	plan      *exec.Loop
	values    []operand
	registers map[int]registerClass // by place

	storesOf [][]int // for each node
	done     []bool  // for each store
	// lastRead is the last node to use the loads that begin at an address.
	lastRead map[exec.Address]int
	written  map[exec.Address]bool
}

// compile fills in the instructions of a plan that has been tiled.
func (k *Compiler) compile(l *ir.Loop, plan *exec.Loop) *exec.Loop {
	c := &compiler{Compiler: k, loop: l, plan: plan, values: make([]operand, len(l.Nodes)), registers: map[int]registerClass{}}
	c.place(exec.Place{Address: exec.Address{Buffer: exec.Registers}})
	c.findHazards()
	for i := range l.Nodes {
		c.values[i] = c.node(i)
	}
	for i, s := range l.Stores {
		if !c.done[i] {
			c.store(s)
		}
	}
	c.allocate()
	c.joinChains()
	return plan
}

// origin identifies the first element of a view, even among buffers that share
// a part of the arena.
func (c *compiler) origin(v ir.View, t ir.DType) exec.Address {
	return c.originOf(exec.Address{Buffer: v.Buffer, Bytes: v.Offset * t.Size()})
}

func (k *Compiler) originOf(a exec.Address) exec.Address {
	if a.Buffer >= 0 && a.Buffer < len(k.buffers) && k.buffers[a.Buffer].Storage == ir.Temporary {
		return exec.Address{Buffer: -1, Bytes: k.buffers[a.Buffer].Offset + a.Bytes}
	}
	return a
}

// findHazards works out how long each load needs its memory left alone, because
// kernels read loads where they lie.
func (c *compiler) findHazards() {
	l := c.loop
	c.storesOf, c.done = make([][]int, len(l.Nodes)), make([]bool, len(l.Stores))
	c.lastRead, c.written = map[exec.Address]int{}, map[exec.Address]bool{}
	lastUse := make([]int, len(l.Nodes))
	for i, s := range l.Stores {
		c.storesOf[s.Node] = append(c.storesOf[s.Node], i)
		c.written[c.origin(s.View, l.Nodes[s.Node].DType)] = true
		lastUse[s.Node] = len(l.Nodes)
	}
	for i := len(l.Nodes) - 1; i >= 0; i-- {
		n, until := l.Nodes[i], i
		if n.Op == ir.Spread || n.Op == ir.InRange { // these are their arguments under another name
			until = max(i, lastUse[i])
		}
		for _, a := range n.Args {
			lastUse[a] = max(lastUse[a], until)
		}
		if n.Op == ir.Load {
			origin := c.origin(n.View, n.DType)
			c.lastRead[origin] = max(c.lastRead[origin], lastUse[i])
		}
	}
}

func (c *compiler) emit(in exec.Instruction) { c.plan.Body = append(c.plan.Body, in) }

func (c *compiler) node(i int) operand {
	n := c.loop.Nodes[i]
	args := make([]operand, len(n.Args))
	for k, a := range n.Args {
		args[k] = c.values[a]
	}
	switch {
	case n.Op == ir.Load:
		return c.load(i)
	case n.Op == ir.Const:
		return c.constant(n)
	case n.Op == ir.Index:
		a := c.access(n.View, ir.I64, n.Extent)
		positions := c.register(ir.I64, a.span)
		c.emit(c.walk(exec.Count, a, positions))
		return c.cast(positions, n.DType)
	case n.Op == ir.Spread:
		return args[0]
	case n.Op == ir.InRange:
		wide := c.cast(args[0], ir.I64)
		c.emit(exec.Instruction{
			Span: wide.span(), Special: &exec.Bounds{Limit: n.Int, Message: n.Message},
			Places: [4]int32{1: int32(wide.place)}, Layout: kernel.Layout{1: wide.seenBy(wide.span())},
		})
		return args[0]
	case ir.Reduces(n.Op) && n.Extent == ir.PerRow:
		return c.reduceRows(n, args[0])
	case ir.Reduces(n.Op):
		return c.reduceColumns(n, args[0])
	}
	span := exec.Single
	for _, a := range args {
		span |= a.span()
	}
	result := c.destination(i, span)
	c.apply(kernelName(n, args[len(args)-1].dtype), span, result, args...)
	return result
}

// apply emits a kernel call. Where the vector kernel takes no scalars, it first spreads them along the row.
func (c *compiler) apply(name kernel.Name, span exec.Span, result operand, args ...operand) {
	operands := append([]operand{result}, args...)
	in := c.call(name, span, operands...)
	if c.set != isa.Portable && formula.Find(name) != nil && kernel.Vectorised(string(c.set), name, &in.Layout) == nil {
		for k, arg := range args {
			if arg.seenBy(span).Col != 0 {
				continue
			}
			spreadSpan := span
			if span == exec.Whole {
				spreadSpan = arg.span() | exec.Across
			}
			operands[1+k] = c.copy(c.register(arg.dtype, spreadSpan), arg)
		}
		in = c.call(name, span, operands...)
	}
	c.emit(in)
}

// destination lets a node write straight into one of its stores, if no load
// still needs the old values there.
func (c *compiler) destination(node int, span exec.Span) operand {
	n := c.loop.Nodes[node]
	for _, i := range c.storesOf[node] {
		view := c.loop.Stores[i].View
		a := c.access(view, n.DType, n.Extent)
		if !a.regular || a.span != span || c.lastRead[c.origin(view, n.DType)] > node {
			continue
		}
		if o := c.memory(a); o.isPacked() {
			c.done[i] = true
			return o
		}
	}
	return c.register(n.DType, span)
}

func (c *compiler) constant(n ir.Node) operand {
	return operand{place: c.place(exec.Place{Address: c.scalar(n)}), dtype: n.DType}
}

func (c *compiler) load(i int) operand {
	n := c.loop.Nodes[i]
	a := c.access(n.View, n.DType, n.Extent)
	if !a.regular {
		result := c.register(n.DType, a.span)
		c.emit(c.walk(exec.Read, a, result))
		return result
	}
	o := c.memory(a)
	// The last stores could overwrite values that others of them have yet to copy.
	origin := c.origin(n.View, n.DType)
	if o.isPacked() && (!c.written[origin] || c.lastRead[origin] < len(c.loop.Nodes)) {
		return o
	}
	return c.copy(c.destination(i, a.span), o)
}

func (c *compiler) copy(to, from operand) operand {
	c.emit(c.call(named("copy", to.dtype), to.span(), to, from))
	return to
}

func (c *compiler) cast(o operand, t ir.DType) operand {
	if o.dtype == t {
		return o
	}
	result := c.register(t, o.span())
	c.emit(c.call(kernelName(ir.Node{Op: ir.Cast, DType: t}, o.dtype), o.span(), result, o))
	return result
}

func (c *compiler) reduceRows(n ir.Node, arg operand) operand {
	if arg.stride.Col == 0 {
		arg = c.copy(c.register(n.DType, arg.span()|exec.Across), arg)
	}
	result := c.register(n.DType, exec.Down)
	in := c.call(kernelName(n, n.DType), exec.Whole, result, arg)
	in.Flat = false
	c.emit(in)
	return result
}

// reduceColumns folds each row of a stack into one row of totals.
func (c *compiler) reduceColumns(n ir.Node, arg operand) operand {
	totals := c.register(n.DType, exec.Across)
	start := c.constant(ir.Identity(n.Op, n.DType))
	c.plan.Before = append(c.plan.Before, c.call(named("copy", n.DType), exec.Across, totals, start))
	c.emit(c.call(named(ir.Fold(n.Op).String(), n.DType), exec.Whole, totals, totals, arg))
	return totals
}

func (c *compiler) store(s ir.Store) {
	n, value := c.loop.Nodes[s.Node], c.values[s.Node]
	list := &c.plan.Body
	if n.Extent == ir.PerColumn {
		list = &c.plan.After
	}
	copyTo := func(o operand) { *list = append(*list, c.call(named("copy", n.DType), o.span(), o, value)) }
	if s.View.Buffer == c.partialsBuffer() {
		copyTo(c.partial(s.View, n))
		return
	}
	a := c.access(s.View, n.DType, n.Extent)
	if a.regular {
		copyTo(c.memory(a))
		return
	}
	if _, isRegister := c.registers[value.place]; !isRegister || value.span() != a.span {
		value = c.copy(c.register(n.DType, a.span), value)
	}
	*list = append(*list, c.walk(exec.Write, a, value))
}

// partial is the part of a matrix of partial results that belongs to one tile.
func (c *compiler) partial(v ir.View, n ir.Node) operand {
	size := n.DType.Size()
	p := exec.Place{Address: exec.Address{Buffer: v.Buffer, Bytes: v.Offset * size}}
	if n.Extent == ir.PerRow {
		p.Row, p.Strip = v.Strides[0]*size, size
	} else {
		p.Band, p.Col = v.Strides[0]*size, size
	}
	return operand{c.place(p), n.DType, kernel.Stride{Row: p.Row, Col: p.Col}}
}
