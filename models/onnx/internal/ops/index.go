package ops

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	define("Gather", func(n *Node) value {
		x, indices, axis := n.in(0), n.in(1), n.int("axis", 0)
		if op, _ := indices.Origin(); op != nil && op.Kind == prim.Const && indices.Rank() == 0 {
			return rdc.Index(x, axis, n.staticInt(1))
		}
		return rdc.Gather(x, wrapped(indices, x.Dim(axis)), axis)
	})
	define("GatherElements", func(n *Node) value {
		x, axis := n.in(0), n.int("axis", 0)
		return rdc.TakeAlong(x, wrapped(n.in(1), x.Dim(axis)), axis)
	})
	define("GatherND", func(n *Node) value {
		rows, at := n.rowsOf(n.in(0), n.in(1), n.int("batch_dims", 0))
		return rdc.Gather(rows, at, 0)
	})
	scatterElements := func(n *Node) value {
		x, axis := n.in(0), n.int("axis", 0)
		at := rdc.TakeAlong(n.Builder.Iota(rdc.I32.Of(x.Shape()...)), wrapped(n.in(1), x.Dim(axis)), axis)
		return rdc.Reshape(n.scatter(rdc.Reshape(x, x.Type().Size()), at, n.in(2)), x.Shape()...)
	}
	define("Scatter", scatterElements)
	define("ScatterElements", scatterElements)
	define("ScatterND", func(n *Node) value {
		rows, at := n.rowsOf(n.in(0), n.in(1), 0)
		return rdc.Reshape(n.scatter(rows, at, n.in(2)), n.in(0).Shape()...)
	})
}

// wrapped makes negative indices count from the end.
func wrapped(indices value, length int) value {
	return rdc.Select(rdc.Less(indices, 0), rdc.Add(indices, length), indices)
}

// rowsOf joins the axes of x that tuples of indices address, and turns each tuple into one index.
func (n *Node) rowsOf(x, tuples value, batchAxes int) (rows, at value) {
	shape, depth, rank := x.Shape(), batchAxes+tuples.Dim(-1), tuples.Rank()-1
	n.require(batchAxes >= 0 && batchAxes <= rank && depth <= x.Rank() && slices.Equal(shape[:batchAxes], tuples.Shape()[:batchAxes]),
		"%v cannot index %v", tuples, x)
	at = n.Builder.Full(rdc.I64.Of(tuples.Shape()[:rank]...), 0)
	for axis, length := range shape[:depth] {
		var position value
		if axis < batchAxes {
			position = n.positions(length, axis, rank)
		} else {
			// Gathering from 0, 1, 2, … checks the range.
			position = rdc.Gather(n.positions(length, 0, 1), wrapped(rdc.Index(tuples, -1, axis-batchAxes), length), 0)
		}
		at = rdc.Add(rdc.Mul(at, length), position)
	}
	return rdc.Reshape(x, append([]int{product(shape[:depth])}, shape[depth:]...)...), at
}

// maxScatterWork bounds a scatter that compares every row with every index.
const maxScatterWork = 1 << 24

// scatter combines the updates with the rows that at names.
func (n *Node) scatter(rows, at, updates value) value {
	count, length, inner := at.Type().Size(), rows.Dim(0), product(rows.Shape()[1:])
	at, rows, updates = rdc.Reshape(at, count), rdc.Reshape(rows, length, inner), rdc.Reshape(updates, count, inner)
	reduction := n.choice("reduction", "none", "add", "mul", "max", "min")
	switch {
	case count == 0:
		return rows
	case reduction == "add":
		return rdc.Add(rows, rdc.ScatterAdd(updates, at, 0, length))
	case reduction == "none":
		// Row 0 of the choices is "none", so the last update's number is its row.
		winner := n.lastUpdate(at, length)
		return rdc.Select(rdc.Unsqueeze(rdc.Equal(winner, 0), 1), rows, rdc.Gather(rdc.Pad(updates, 0, 1, 0, 0), winner, 0))
	}
	n.require(float64(count)*float64(length)*float64(inner) <= maxScatterWork, "the reduction %q is supported only on small tensors", reduction)
	hits, each := rdc.Unsqueeze(rdc.OneHot(at, length), 2), rdc.Unsqueeze(updates, 1)
	switch reduction {
	case "mul":
		return rdc.Mul(rows, rdc.Prod(rdc.Select(hits, each, 1), 0))
	case "max":
		return rdc.Max(rdc.Concat(0, rdc.Unsqueeze(rows, 0), rdc.Select(hits, each, extreme(rows, -1))), 0)
	}
	return rdc.Min(rdc.Concat(0, rdc.Unsqueeze(rows, 0), rdc.Select(hits, each, extreme(rows, 1))), 0)
}

// lastUpdate numbers, from 1, the last update that goes to each row, or gives 0.
// It finds the largest number a bit at a time, from the highest.
func (n *Node) lastUpdate(at value, length int) value {
	numbers := rdc.Add(n.positions(at.Dim(0), 0, 1), 1)
	best := n.Builder.Full(rdc.I64.Of(length), 0)
	for bit := 1 << int(math.Log2(float64(at.Dim(0)))); bit > 0; bit /= 2 {
		reaches := rdc.LessEqual(rdc.Add(rdc.Gather(best, at, 0), bit), numbers)
		best = rdc.Add(best, rdc.Mul(rdc.Sign(rdc.ScatterAdd(rdc.Cast(reaches, rdc.I64), at, 0, length)), bit))
	}
	return best
}

// extreme is the greatest or least value of x's type. A cast saturates.
func extreme(x value, sign int) value {
	return rdc.Cast(x.Builder().Full(rdc.F64.Of(), math.Inf(sign)), x.DType())
}
