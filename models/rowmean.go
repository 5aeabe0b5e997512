package models

import (
	"errors"
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// isRowMean reports whether a loss is certainly a mean of terms that each read
// one row. Only then do the losses of a batch's parts, weighted by their rows,
// add up to that of the whole. One that divides by its labels' weights is not.
//
// It traces the loss at a prime batch size, which shows where the rows are in
// any shape.
func isRowMean(loss Loss, output, target rdc.Type) bool {
	for _, rows := range []int{101, 103, 107} {
		if output.Size()%rows == 0 || target.Size()%rows == 0 {
			continue
		}
		b := rdc.NewBuilder()
		d, err := b.Build(loss(b.Input("output", batchOf(rows, output)), b.Input("y", batchOf(rows, target))))
		if err == nil {
			d, err = d.Expand()
		}
		if err != nil {
			return false
		}
		result, err := rdc.Interpret(d, []dependence{perRow, perRow}, rowTracer(rows).visit)
		return err == nil && result[0] == rowMean
	}
	return false
}

// dependence is how a value within a loss depends on the batch.
type dependence int

const (
	constant dependence = iota
	rowCount            // a constant multiple of the number of rows
	perRow              // its first axis runs over the rows, and each part reads only its own
	rowSum              // a sum of such parts
	rowMean             // that sum over a rowCount
)

// rowTracer follows dependences through a loss of so many rows.
type rowTracer int

var errMixesRows = errors.New("the operation may mix rows")

func (t rowTracer) visit(op *rdc.Op, operands []dependence, results []rdc.Type) ([]dependence, error) {
	if len(results) != 1 {
		return nil, errMixesRows
	}
	result, ok := t.trace(op, operands, slices.IndexFunc(results[0].Shape, t.spansRows), results[0].Shape)
	if !ok {
		return nil, errMixesRows
	}
	return []dependence{result}, nil
}

func (t rowTracer) spansRows(length int) bool { return length%int(t) == 0 }

func (t rowTracer) trace(op *rdc.Op, operands []dependence, rowAxis int, shape []int) (dependence, bool) {
	only := func(kinds ...dependence) bool {
		return !slices.ContainsFunc(operands, func(d dependence) bool { return !slices.Contains(kinds, d) })
	}
	is := func(kinds ...prim.Kind) bool { return slices.Contains(kinds, op.Kind) }
	switch {
	case rowAxis >= 0:
		// A source has no operands, and may differ from row to row by position alone.
		reorders := is(prim.Slice, prim.Concat) && op.Axes[0] == 0 || is(prim.Gather) && operands[1] == perRow
		return perRow, rowAxis == 0 && !slices.ContainsFunc(shape[1:], t.spansRows) && len(operands) > 0 && only(constant, perRow) && !reorders
	case is(prim.Const) && len(op.Value.Floats) == 1 && op.Value.Floats[0] != 0 && math.Mod(op.Value.Floats[0], float64(t)) == 0:
		return rowCount, true
	case only(constant):
		return constant, true
	case is(prim.Sum) && only(perRow):
		return rowSum, true
	case is(prim.Reshape, prim.Broadcast, prim.Neg, prim.Sum) && !only(perRow):
		return operands[0], true
	case is(prim.Div) && operands[0] == rowSum && operands[1] == rowCount:
		return rowMean, true
	case is(prim.Add, prim.Sub):
		return rowMean, only(rowMean, constant)
	case is(prim.Mul) && operands[0] == constant:
		return operands[1], true
	case is(prim.Mul, prim.Div) && operands[1] == constant:
		return operands[0], true
	}
	return 0, false
}
