package tile

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// operand is a value from outside a region, and how to see it as a batch of matrices.
type operand struct {
	value int
	// views are the reshapes and broadcasts that lead from the value to the scores, last
	// first. They are applied to the batch axes alone.
	views        []view
	isTransposed bool
	form         form
}

type view struct {
	kind  prim.Kind
	batch []int
}

// form says what takes the place of an operand's value.
type form uint8

const (
	itself     form = iota
	asColumn        // it has an element for each row, in any shape
	rowStarts       // it is an iota, of which only the first column is needed
	firstCount      // it is an iota, of which only the first row of the first matrix is needed
)

// asMatrices returns an operand in the shape [batch..., rows, columns], given its value.
func (o operand) asMatrices(x rdc.Value, batch int) rdc.Value {
	g := gridOf(x.Shape())
	switch o.form {
	case asColumn:
		return rdc.Reshape(x, batch, -1, 1)
	case rowStarts:
		x = rdc.Mul(x.Builder().Iota(x.DType().Of(withMatrix(batchAxes(x.Shape()), g.rows, 1)...)), g.cols)
	case firstCount:
		x = rdc.Broadcast(x.Builder().Iota(x.DType().Of(g.cols)), withMatrix(batchAxes(x.Shape()), 1, g.cols)...)
	}
	g = gridOf(x.Shape())
	for _, v := range slices.Backward(o.views) {
		if v.kind == prim.Broadcast {
			x = rdc.Broadcast(x, withMatrix(v.batch, g.rows, g.cols)...)
		} else {
			x = rdc.Reshape(x, withMatrix(v.batch, g.rows, g.cols)...)
		}
	}
	x = rdc.Reshape(x, withMatrix(batchAxes(x.Shape()), g.rows, g.cols)...)
	if o.isTransposed {
		return rdc.SwapAxes(x, -1, -2)
	}
	return x
}

func batchAxes(shape []int) []int { return shape[:max(len(shape)-2, 0)] }

func withMatrix(batch []int, rows, cols int) []int { return append(slices.Clone(batch), rows, cols) }

func (b *regionBuilder) addInput(o operand, rows, cols axis) int {
	n := node{kind: input, dtype: b.Values[o.value].Type.DType, operand: len(b.region.operands), axes: [2]axis{rows, cols}}
	n.bounds = b.boundsOfInput(o, n.axes)
	b.region.operands = append(b.region.operands, o)
	return b.add(n)
}

// column returns the node for a value from outside that has an element for each row.
func (b *regionBuilder) column(value int) int {
	n := b.Producer(value)
	for b.members[value].role == outside && (n.Op.Kind == prim.Broadcast || n.Op.Kind == prim.Reshape) {
		n = b.Producer(n.Operands[0])
	}
	if isNumber(n.Op) {
		return b.add(node{kind: spread, args: []int{b.add(node{kind: constant, op: n.Op})}, axes: [2]axis{alongRows, all}})
	}
	return b.addInput(operand{value: value, form: asColumn}, alongRows, all)
}

func isNumber(op *rdc.Op) bool { return op.Kind == prim.Const && op.Value.Type.Size() == 1 }

// mostStoredMask is the most elements of a virtual value that are computed once and stored.
const mostStoredMask = 1 << 20

// matrix returns the node for a value from outside that has an element for each score.
//
// Most such values are broadcasts, and the region reads what is broadcast. Others, such
// as a causal mask or that of a dropout, are virtual: elementwise functions of broadcasts
// and iotas. If one is large the region computes it too, a block at a time. The budget
// bounds the operations that are brought in so, and with them the depth of this recursion.
func (b *regionBuilder) matrix(o operand) int {
	o = b.throughViews(o)
	n, t := b.Producer(o.value), b.Values[o.value].Type
	g := gridOf(t.Shape)
	isFull := g.rows == b.region.rows && g.cols == b.region.cols
	isComputed := isFull && b.isVirtual[o.value] && t.Size() > mostStoredMask && g.cols > mostKeptCols && b.budget > 0
	switch {
	case isNumber(n.Op):
		return b.spreadOut(b.add(node{kind: constant, op: n.Op}))
	case isComputed && n.Op.Kind == prim.Iota && t.DType.IsInteger():
		starts := b.addInput(operand{value: o.value, views: o.views, form: rowStarts}, alongRows, all)
		counts := b.addInput(operand{value: o.value, views: o.views, form: firstCount}, all, alongCols)
		args := []int{b.spreadOut(starts), b.spreadOut(counts)}
		return b.add(node{kind: elementwise, op: &rdc.Op{Kind: prim.Add}, args: args, dtype: t.DType})
	case isComputed && isPure(n.Op.Kind):
		b.budget--
		args := make([]int, len(n.Operands))
		for i, value := range n.Operands {
			args[i] = b.matrix(operand{value: value, views: o.views})
		}
		return b.add(node{kind: elementwise, op: n.Op, args: args, dtype: t.DType})
	}
	rows, cols := alongRows, alongCols
	if g.rows == 1 {
		rows = all
	}
	if g.cols == 1 {
		cols = all
	}
	return b.spreadOut(b.addInput(o, rows, cols))
}

func (b *regionBuilder) spreadOut(arg int) int {
	return b.add(node{kind: spread, args: []int{arg}, axes: [2]axis{alongRows, alongCols}})
}

// throughViews moves an operand back past broadcasts, and past reshapes of the batch
// axes. It stops at a member of a chain, since only that is sure to be exported.
func (b *regionBuilder) throughViews(o operand) operand {
	o.views = slices.Clone(o.views)
	for b.members[o.value].role == outside {
		n, shape := b.Producer(o.value), b.shape(o.value)
		keepsMatrices := n.Op.Kind == prim.Reshape && gridOf(b.shape(n.Operands[0])) == gridOf(shape)
		if !keepsMatrices && n.Op.Kind != prim.Broadcast {
			break
		}
		o.views = append(o.views, view{n.Op.Kind, batchAxes(shape)})
		o.value = n.Operands[0]
	}
	return o
}

// findVirtual marks the values that can be computed from much less than their own size.
func (p *partition) findVirtual() {
	p.isVirtual = make([]bool, len(p.Values))
	isStored := func(value int) bool { return !p.isVirtual[value] }
	for _, n := range p.Nodes {
		switch kind := n.Op.Kind; {
		case len(n.Results) != 1 || p.members[n.Results[0]].role != outside:
		case kind == prim.Broadcast, kind == prim.Iota:
			p.isVirtual[n.Results[0]] = true
		case kind == prim.Reshape, isPure(kind):
			p.isVirtual[n.Results[0]] = !slices.ContainsFunc(n.Operands, isStored)
		}
	}
}
