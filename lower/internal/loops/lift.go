package loops

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

const (
	// mostLifted bounds the elements of a value that is kept for all rounds only to save time.
	mostLifted = 1 << 25
	// mostJoinedRows is the most rows of a product that gains from being joined with others.
	// A taller one runs at full speed within the loop, where its result stays in cache.
	mostJoinedRows = 64
)

// liftAll computes, for all rounds at once, what it can from the values that are known so.
func (h *hoister) liftAll() {
	if !h.runsEveryRound() {
		return
	}
	for _, n := range h.Nodes {
		v := n.Results[0]
		isKnown := h.allRounds[v].Valid() || h.invariant[v].Valid()
		isUnknown := func(operand int) bool { return !h.allRounds[operand].Valid() && !h.invariant[operand].Valid() }
		if !isKnown && h.canLift(n) && !slices.ContainsFunc(n.Operands, isUnknown) {
			h.allRounds[v] = h.lift(n)
		}
	}
}

func (h *hoister) isSmall(value int) bool { return h.Values[value].Type.Size() <= mostLifted/h.Rounds }

// canLift reports whether [hoister.lift] has a rule for a node that is not invariant.
func (h *hoister) canLift(n flow.Node) bool {
	if !h.isSmall(n.Results[0]) {
		return false
	}
	switch n.Op.Kind {
	case prim.Reshape, prim.Broadcast, prim.Transpose, prim.Slice:
		return true
	case prim.Gather:
		return h.invariant[n.Operands[0]].Valid()
	case prim.MatMul:
		_, isJoinable := h.varyingFactor(n)
		return isJoinable
	}
	return flow.IsElementwise(n.Op.Kind)
}

// varyingFactor returns the operand of a product that is not invariant, and reports
// whether the products of all rounds are better done as one.
func (h *hoister) varyingFactor(n flow.Node) (factor int, isJoinable bool) {
	shape := h.Values[n.Results[0]].Type.Shape
	for side, v := range n.Operands {
		if len(shape) == 2 && h.invariant[n.Operands[1-side]].Valid() {
			return v, shape[side] <= mostJoinedRows && h.isSmall(v)
		}
	}
	return 0, false
}

// lift applies a node's operation to all rounds.
func (h *hoister) lift(n flow.Node) rdc.Value {
	op, x := n.Op, h.allRounds[n.Operands[0]]
	shape := h.stackedShape(n.Results[0])
	switch op.Kind {
	case prim.Reshape:
		return rdc.Reshape(x, shape...)
	case prim.Broadcast:
		return rdc.Broadcast(x, shape...)
	case prim.Transpose:
		return rdc.Transpose(x, withRoundsFirst(op.Axes)...)
	case prim.Slice:
		return h.apply(&rdc.Op{Kind: prim.Slice, Axes: []int{op.Axes[0] + 1}, Start: op.Start, Step: op.Step, Count: op.Count}, x)
	case prim.Gather:
		picked := rdc.Gather(h.invariant[n.Operands[0]], h.allRounds[n.Operands[1]], 1)
		return rdc.SwapAxes(picked, 0, 1)
	case prim.MatMul:
		if x.Valid() {
			return rdc.Reshape(rdc.MatMul(joinRows(x), h.invariant[n.Operands[1]]), shape...)
		}
		// W·y is (yᵀ·Wᵀ)ᵀ.
		y := rdc.SwapAxes(h.allRounds[n.Operands[1]], 1, 2)
		product := rdc.MatMul(joinRows(y), rdc.Transpose(h.invariant[n.Operands[0]]))
		return rdc.SwapAxes(rdc.Reshape(product, shape[0], shape[2], shape[1]), 1, 2)
	}
	operands := make([]rdc.Value, len(n.Operands))
	for i, v := range n.Operands {
		operands[i] = h.stackOf(v)
	}
	return h.apply(op, operands...)
}

// stackOf returns a value that is invariant or is known for all rounds, with an axis for those.
func (h *hoister) stackOf(value int) rdc.Value {
	if h.invariant[value].Valid() && !h.allRounds[value].Valid() {
		return rdc.Broadcast(h.invariant[value], h.stackedShape(value)...)
	}
	return h.allRounds[value]
}

func (h *hoister) stackedShape(value int) []int {
	return append([]int{h.Rounds}, h.Values[value].Type.Shape...)
}

// apply adds an operation that has one result, outside the loop.
func (h *hoister) apply(op *rdc.Op, operands ...rdc.Value) rdc.Value {
	results := h.outer.Apply(op, operands...)
	if len(results) == 0 {
		return rdc.Value{}
	}
	return results[0]
}

// withRoundsFirst lists the axis of the rounds, and then what the axes of a round become after it.
func withRoundsFirst(axes []int) []int {
	shifted := []int{0}
	for _, axis := range axes {
		shifted = append(shifted, axis+1)
	}
	return shifted
}

// joinRows makes one tall matrix of the matrices of all rounds.
func joinRows(x rdc.Value) rdc.Value { return rdc.Reshape(x, x.Dim(0)*x.Dim(1), x.Dim(2)) }
