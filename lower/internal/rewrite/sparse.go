package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// SparseRows keeps the gradient of a gathered table as the rows that were touched.
// That gradient g is a sum of scatters, perhaps scaled, and three uses of it need
// no other row:
//
//	table ± g                        one scatter of the scaled rows, into the table
//	select(Σ|g| = 0, table, f(g, …)) f on the touched rows, scattered into the table
//	Σ g²                             the sum over the touched rows
//
// The first is plain gradient descent, the second a lazy optimiser, whose sum is along
// each row, and the third is for clipping. The fuser does a scatter into a table in
// place. Terms are scaled before they are added and not after, and a row that is not
// touched stays as it is even if the scale is not finite.
func SparseRows(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.ScatterAdd }) {
		return d, nil
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if v := firstMatch(op, in, scatterIntoTable, updateTouchedRows, sumTouchedSquares); v.Valid() {
			return []rdc.Value{v}
		}
		return b.Apply(op, in...)
	})
}

func scatterIntoTable(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Add && op.Kind != prim.Sub || !isInput(in[0]) {
		return rdc.Value{}
	}
	// The fuser needs no help with scatters that are not scaled.
	if scaled, _ := splitScale(in[1]); !scaled.Valid() {
		return rdc.Value{}
	}
	g, ok := asSparse(in[1])
	if !ok {
		return rdc.Value{}
	}
	return apply(op, in[0], g.dense())
}

func updateTouchedRows(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Select || !isInput(in[1]) || !in[1].DType().IsFloat() {
		return rdc.Value{}
	}
	table, next := in[1], in[2]
	gradient := testedForZeroRows(in[0])
	if !gradient.Valid() || !slices.Equal(gradient.Shape(), table.Shape()) {
		return rdc.Value{}
	}
	g, ok := asSparse(gradient)
	if !ok {
		return rdc.Value{}
	}
	g = g.coalesce()
	r := rowReader{g.indices, map[rdc.Value]rdc.Value{gradient: g.rows}, mostRowOperations}
	isZero := rdc.Equal(sumWithinRows(rdc.Abs(g.rows)), 0)
	g.rows = rdc.Select(isZero, 0, rdc.Sub(r.read(next), r.read(table)))
	return rdc.Add(table, g.dense())
}

// sumWithinRows reduces every axis but the first to length 1.
func sumWithinRows(v rdc.Value) rdc.Value {
	shape := withRows(slices.Repeat([]int{1}, v.Rank()), v.Dim(0))
	return rdc.Reshape(rdc.Sum(rdc.Reshape(v, v.Dim(0), -1), 1), shape...)
}

// testedForZeroRows returns g if a condition is Σ|g| = 0 for each row, and otherwise the zero Value.
func testedForZeroRows(condition rdc.Value) rdc.Value {
	if broadcast, small := madeBy(prim.Broadcast, condition); broadcast != nil {
		condition = small
	}
	equal, compared := condition.Origin()
	if equal == nil || equal.Kind != prim.Equal || !is(compared[1], 0) || condition.Rank() == 0 {
		return rdc.Value{}
	}
	magnitudes := unreshaped(compared[0])
	if sum, terms := madeBy(prim.Sum, magnitudes); sum != nil && !slices.Contains(sum.Axes, 0) {
		magnitudes = terms
	}
	abs, g := madeBy(prim.Abs, magnitudes)
	if abs == nil || g.Rank() == 0 || condition.Dim(0) != g.Dim(0) || condition.Type().Size() != g.Dim(0) {
		return rdc.Value{}
	}
	return g
}

func sumTouchedSquares(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Sum || len(op.Axes) != in[0].Rank() {
		return rdc.Value{}
	}
	product, factors := in[0].Origin()
	if product == nil || product.Kind != prim.Mul || factors[0] != factors[1] {
		return rdc.Value{}
	}
	g, ok := asSparse(factors[0])
	if !ok {
		return rdc.Value{}
	}
	return apply(op, rdc.Square(g.coalesce().rows))
}

func isInput(v rdc.Value) bool {
	op, _ := v.Origin()
	return op == nil
}

// mostRowOperations bounds the expression that a rowReader repeats, and so its recursion.
const mostRowOperations = 64

// rowReader computes some rows of values that have a table's shape.
type rowReader struct {
	indices rdc.Value
	known   map[rdc.Value]rdc.Value
	budget  int
}

// read repeats elementwise operations on the chosen rows of their operands, and gathers anything else.
func (r *rowReader) read(v rdc.Value) rdc.Value {
	if rows, ok := r.known[v]; ok {
		return rows
	}
	op, in := v.Origin()
	var rows rdc.Value
	switch {
	case op != nil && op.Kind == prim.Broadcast && in[0].Dim(0) == 1:
		rows = rdc.Broadcast(in[0], withRows(v.Shape(), r.indices.Dim(0))...)
	case op != nil && flow.IsElementwise(op.Kind) && r.budget > 0:
		r.budget--
		for i, operand := range in {
			in[i] = r.read(operand)
		}
		rows = apply(op, in...)
	default:
		rows = rdc.Gather(v, r.indices, 0)
	}
	r.known[v] = rows
	return rows
}
