package loop

import (
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// Selection turns each node into a kernel call on one tile, in the order of the nodes.
// A node is computed only over the span on which it varies: once for a scalar, and once
// a row for a row's statistics. What is the same for every tile of a stack is computed
// before them. A load is read where it lies if its elements are adjacent or repeated, and a
// node writes straight into a store's memory if no load still needs the old values there.

// phase says when an instruction runs.
type phase int

const (
	beforeStack phase = iota
	eachTile
	afterStack
	phases
)

// instruction is an [exec.Instruction] with what later passes need to know.
type instruction struct {
	exec.Instruction
	formula *formula.Formula // nil unless it can be part of a routine
}

// compiler holds a grid's instructions while they are made.
type compiler struct {
	*Compiler
	*grid
	varies exec.Span // the directions in which the grid has more than one element
	lists  [phases][]instruction
	slots  []slot

	values    []operand // of each node
	constants map[exec.Address]int
	storesOf  [][]int // for each node
	done      []bool  // for each store
	// lastRead is the last node to use the loads that begin at an address.
	lastRead map[exec.Address]int
	written  map[exec.Address]bool
}

func (k *Compiler) selectInstructions(g *grid) *compiler {
	c := &compiler{Compiler: k, grid: g, values: make([]operand, len(g.loop.Nodes)), constants: map[exec.Address]int{}}
	if g.plan.Rows > 1 {
		c.varies |= exec.Down
	}
	if g.plan.Cols > 1 {
		c.varies |= exec.Across
	}
	c.slots = make([]slot, 1, 2*len(g.loop.Nodes)) // slot 0 is no operand
	c.findHazards()
	for i := range g.loop.Nodes {
		c.values[i] = c.node(i)
	}
	for i, s := range g.loop.Stores {
		if !c.done[i] {
			c.store(s)
		}
	}
	return c
}

// origin identifies an element, even among buffers that share a part of the arena.
func (k *Compiler) origin(a exec.Address) exec.Address {
	if a.Buffer >= 0 && a.Buffer < len(k.buffers) && k.buffers[a.Buffer].Storage == ir.Temporary {
		return exec.Address{Buffer: -1, Bytes: k.buffers[a.Buffer].Offset + a.Bytes}
	}
	return a
}

func start(v ir.View, t ir.DType) exec.Address {
	return exec.Address{Buffer: v.Buffer, Bytes: v.Offset * t.Size()}
}

// findHazards works out how long each load needs its memory left alone.
func (c *compiler) findHazards() {
	l := c.loop
	c.storesOf, c.done = make([][]int, len(l.Nodes)), make([]bool, len(l.Stores))
	c.lastRead, c.written = map[exec.Address]int{}, map[exec.Address]bool{}
	lastUse := make([]int, len(l.Nodes))
	for i, s := range l.Stores {
		c.storesOf[s.Node] = append(c.storesOf[s.Node], i)
		c.written[c.origin(start(s.View, l.Nodes[s.Node].DType))] = true
		lastUse[s.Node] = len(l.Nodes)
	}
	for i := len(l.Nodes) - 1; i >= 0; i-- {
		n, until := l.Nodes[i], i
		if n.Op == ir.Spread || n.Op == ir.InRange { // these are their arguments under another name
			until = max(i, lastUse[i])
		}
		for _, arg := range n.Args {
			lastUse[arg] = max(lastUse[arg], until)
		}
		if n.Op == ir.Load {
			origin := c.origin(start(n.View, n.DType))
			c.lastRead[origin] = max(c.lastRead[origin], lastUse[i])
		}
	}
}

// hasTallStacks reports whether a stack can have several tiles.
func (c *compiler) hasTallStacks() bool { return c.plan.BandRows > c.plan.TileRows }

// emit adds an instruction to each tile, or before them if it would do the same on all.
func (c *compiler) emit(in instruction) {
	when := eachTile
	if c.hasTallStacks() && in.Span&exec.Down == 0 {
		when = beforeStack
	}
	c.lists[when] = append(c.lists[when], in)
}

func (c *compiler) node(i int) operand {
	n := c.loop.Nodes[i]
	args := make([]operand, len(n.Args))
	span := exec.Single
	for k, arg := range n.Args {
		args[k] = c.values[arg]
		span |= args[k].span()
	}
	switch {
	case n.Op == ir.Load:
		return c.load(i)
	case n.Op == ir.Const:
		return c.constant(n)
	case n.Op == ir.Index:
		return c.cast(c.index(n), n.DType)
	case n.Op == ir.Spread:
		return args[0]
	case n.Op == ir.InRange:
		c.checkRange(n, c.cast(args[0], ir.I64))
		return args[0]
	case ir.Reduces(n.Op) && c.vertical[n.Extent]:
		return c.reduceDown(n, args[0])
	case ir.Reduces(n.Op):
		return c.reduceAcross(n, args[0])
	}
	result := c.destination(i, span)
	c.apply(named(ir.KernelOp(n), args[len(args)-1].dtype), span, result, args...)
	return result
}

// apply emits a kernel call. Where the vector kernel takes no scalars, it first spreads them along the row.
func (c *compiler) apply(name kernel.Name, span exec.Span, result operand, args ...operand) {
	operands := append([]operand{result}, args...)
	in := c.call(name, span, operands...)
	if c.set != isa.Portable && in.formula != nil && kernel.Vectorised(string(c.set), name, &in.Layout) == nil {
		for k, arg := range args {
			if arg.seenBy(span).Col == 0 {
				operands[1+k] = c.copy(c.register(arg.dtype, span), arg)
			}
		}
		in = c.call(name, span, operands...)
	}
	c.emit(in)
}

// destination returns the memory of one of a node's stores, if that can be written yet, or else a register.
func (c *compiler) destination(node int, span exec.Span) operand {
	n := c.loop.Nodes[node]
	for _, i := range c.storesOf[node] {
		a := c.access(c.loop.Stores[i].View, n.DType, n.Extent)
		if a.isPacked() && a.span == span && c.lastRead[c.origin(a.Address)] <= node {
			c.done[i] = true
			return c.memory(a)
		}
	}
	return c.register(n.DType, span)
}

func (c *compiler) constant(n ir.Node) operand {
	address := c.scalar(n)
	if c.constants[address] == 0 || c.slots[c.constants[address]].dtype != n.DType {
		c.constants[address] = c.newSlot(slot{Place: exec.Place{Address: address}, dtype: n.DType})
	}
	return operand{slot: c.constants[address], dtype: n.DType}
}

func (c *compiler) load(i int) operand {
	n := c.loop.Nodes[i]
	a := c.access(n.View, n.DType, n.Extent)
	origin := c.origin(a.Address)
	// The last stores could overwrite values that others of them have yet to copy.
	isOverwrittenEarly := c.written[origin] && c.lastRead[origin] == len(c.loop.Nodes)
	switch {
	case a.isPacked() && !isOverwrittenEarly:
		return c.memory(a)
	case a.isRegular:
		return c.copy(c.destination(i, a.span), c.memory(a))
	}
	// A walk takes short rows many at a time only if they lie end to end, as they do in a register.
	result := c.register(n.DType, a.span)
	if c.plan.Cols >= longRow {
		result = c.destination(i, a.span)
	}
	c.emit(c.walk(exec.Read, a, result))
	return result
}

// index returns the positions that a view would read.
func (c *compiler) index(n ir.Node) operand {
	a := c.access(n.View, ir.I64, n.Extent)
	positions := c.register(ir.I64, a.span)
	c.emit(c.walk(exec.Count, a, positions))
	return positions
}

func (c *compiler) checkRange(n ir.Node, indices operand) {
	in := exec.Instruction{Span: indices.span(), Special: &exec.Bounds{Limit: n.Int, Message: n.Message}}
	in.Slots[1], in.Layout[1] = int32(indices.slot), indices.seenBy(in.Span)
	c.emit(instruction{Instruction: in})
}

func (c *compiler) copy(to, from operand) operand {
	c.emit(c.copyTo(to, from))
	return to
}

func (c *compiler) cast(o operand, t ir.DType) operand {
	if o.dtype == t {
		return o
	}
	result := c.register(t, o.span())
	c.apply(named(ir.KernelOp(ir.Node{Op: ir.Cast, DType: t}), o.dtype), o.span(), result, o)
	return result
}

// reduceAcross folds each row of a tile into one element.
func (c *compiler) reduceAcross(n ir.Node, arg operand) operand {
	span := arg.span() | exec.Across
	if arg.stride.Col == 0 {
		arg = c.copy(c.register(n.DType, span), arg)
	}
	result := c.register(n.DType, span&^exec.Across)
	c.emit(c.call(named(ir.KernelOp(n), n.DType), span, result, arg))
	return result
}

// reduceDown folds the rows of a stack into one row of totals.
func (c *compiler) reduceDown(n ir.Node, arg operand) operand {
	totals := c.copy(c.register(n.DType, exec.Across), c.constant(ir.Identity(n.Op, n.DType)))
	c.slots[totals.slot].isTotal = true
	c.apply(named(ir.Fold(n.Op).String(), n.DType), c.varies|exec.Across, totals, totals, arg)
	return totals
}

func (c *compiler) store(s ir.Store) {
	n, value := c.loop.Nodes[s.Node], c.values[s.Node]
	var in instruction
	if s.View.Buffer == c.partialsBuffer() {
		in = c.copyTo(c.inMemory(c.partialsPlace(start(s.View, n.DType), n), n.DType), value)
	} else {
		in = c.storeTo(c.access(s.View, n.DType, n.Extent), value)
	}
	when := eachTile
	if c.hasTallStacks() && c.slots[value.slot].isTotal {
		when = afterStack
	}
	c.lists[when] = append(c.lists[when], in)
}

func (c *compiler) copyTo(to, from operand) instruction {
	return c.call(named("copy", to.dtype), to.span(), to, from)
}

func (c *compiler) storeTo(a access, value operand) instruction {
	if a.isRegular {
		return c.copyTo(c.memory(a), value)
	}
	if value.span() != a.span {
		value = c.copy(c.register(a.dtype, a.span), value)
	}
	return c.walk(exec.Write, a, value)
}
