package loops

// Two kinds of work can wait until a loop has ended, and are then one large product:
//
//   - a stacked product with a weight, such as the gradient of a recurrent layer's input;
//   - a carry that only sums products, such as the gradient of that weight, by
//     Σ Aₜᵀ·Bₜ = [A₀; A₁; …]ᵀ·[B₀; B₁; …].
//
// The terms of such a sum are added in another order, and a zero in it may have either sign.
// The loop stacks the factors instead. That takes memory, so it is not done
// in a loop that recomputes values to save some.

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// postponed is the plan for what follows a loop. It names values of the old body.
type postponed struct {
	stacked   []int // by the new loop
	isStacked map[int]bool
	shifted   []int // the carries whose stacks follow from those of their next values
	sums      []carriedSum
}

// carriedSum is a carry to which each round adds some terms, and which nothing else reads.
type carriedSum struct {
	carry        int
	kept, joined []int // the terms that are added in the loop, and after it
}

func (h *hoister) postpone() postponed {
	p := postponed{isStacked: map[int]bool{}}
	savesMemory := slices.ContainsFunc(h.Nodes, func(n flow.Node) bool { return n.Op.Kind == prim.Barrier })
	mayWait := h.runsEveryRound() && !savesMemory
	for _, v := range h.Outputs[h.Carries:] {
		if mayWait {
			v = h.beforeProduct(v)
		}
		h.require(&p, v)
	}
	if !mayWait {
		return p
	}

	var sums []carriedSum
	for carry := range h.Carries {
		sum := carriedSum{carry: carry, kept: h.termsOf(carry)}
		for _, term := range sum.kept {
			if product := h.Producer(h.beforeViews(term)); h.isThinProduct(product) {
				h.require(&p, product.Operands[0])
				h.require(&p, product.Operands[1])
			}
		}
		sums = append(sums, sum)
	}
	// A bias's gradient can now wait too, if it sums what has to be stacked anyway.
	for _, sum := range sums {
		terms := sum.kept
		sum.kept = nil
		for _, term := range terms {
			summed, _ := h.summand(h.beforeViews(term))
			if h.isThinProduct(h.Producer(h.beforeViews(term))) || p.isStacked[h.beforeViews(summed)] {
				sum.joined = append(sum.joined, term)
			} else {
				sum.kept = append(sum.kept, term)
			}
		}
		if len(sum.joined) > 0 {
			p.sums = append(p.sums, sum)
		}
	}
	return p
}

// require makes sure that a value will be known for all rounds after the loop.
func (h *hoister) require(p *postponed, value int) {
	if h.runsEveryRound() {
		value = h.beforeViews(value)
		if h.stackOf(value).Valid() {
			return
		}
	}
	if !p.isStacked[value] {
		p.isStacked[value] = true
		p.stacked = append(p.stacked, value)
	}
}

// beforeViews returns the value of which another is a reshape or a transpose.
func (h *hoister) beforeViews(value int) int {
	for {
		n := h.Producer(value)
		isView := n.Op.Kind == prim.Reshape || n.Op.Kind == prim.Transpose
		if !isView || !h.canLift(n) {
			return value
		}
		value = n.Operands[0]
	}
}

// beforeProduct returns the factor to stack in place of a product that has no other use.
func (h *hoister) beforeProduct(value int) int {
	product := h.beforeViews(value)
	n := h.Producer(product)
	hasOneUse := h.Values[value].Uses == 1 && h.Values[product].Uses == 1
	if n.Op.Kind != prim.MatMul || !hasOneUse || h.invariant[product].Valid() || !h.canLift(n) {
		return value
	}
	factor, _ := h.varyingFactor(n)
	return factor
}

// termsOf returns what a round adds to a carry, or nil if the carry is more than a sum.
func (h *hoister) termsOf(carry int) []int {
	if h.Values[carry].Uses != 1 || !h.Values[carry].Type.DType.IsFloat() {
		return nil
	}
	var terms []int
	for pending := []int{h.Outputs[carry]}; len(pending) > 0; {
		value := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		n := h.Producer(value)
		if n.Op.Kind == prim.Add && h.Values[value].Uses == 1 {
			pending = append(pending, n.Operands[1], n.Operands[0])
		} else {
			terms = append(terms, value)
		}
	}
	i := slices.Index(terms, carry)
	if i < 0 {
		return nil
	}
	return slices.Delete(terms, i, i+1)
}

// summand returns what a value is the sum of, and along which axes. That may be itself, along none.
func (h *hoister) summand(value int) (summed int, axes []int) {
	if n := h.Producer(value); n.Op.Kind == prim.Sum {
		return n.Operands[0], n.Op.Axes
	}
	return value, nil
}

// isThinProduct reports whether a node multiplies two matrices that cost less to stack than it does to add.
func (h *hoister) isThinProduct(n flow.Node) bool {
	if n.Op.Kind != prim.MatMul || h.Values[n.Results[0]].Type.Rank() != 2 {
		return false
	}
	left, right := n.Operands[0], n.Operands[1]
	factors := h.Values[left].Type.Size() + h.Values[right].Type.Size()
	return factors <= 2*h.Values[n.Results[0]].Type.Size() && h.isSmall(left) && h.isSmall(right)
}

// finish does the postponed work, and returns the results of the old loop, given its operands and the results of the new.
func (h *hoister) finish(operands, results []rdc.Value, p postponed) []rdc.Value {
	for k, v := range p.stacked {
		h.allRounds[v] = results[h.Carries+k]
	}
	for _, carry := range p.shifted {
		h.allRounds[carry] = h.shift(operands[carry], h.allRounds[h.Outputs[carry]])
	}
	h.liftAll()
	final := slices.Clip(results[:h.Carries])
	for _, sum := range p.sums {
		total := h.total(sum.joined[0])
		for _, term := range sum.joined[1:] {
			total = rdc.Add(total, h.total(term))
		}
		// Without a term of its own the new carry is not read, and so can be pruned.
		switch first := operands[sum.carry]; {
		case len(sum.kept) > 0:
			total = rdc.Add(final[sum.carry], total)
		case !isZeros(first):
			total = rdc.Add(first, total)
		}
		final[sum.carry] = total
	}
	for _, v := range h.Outputs[h.Carries:] {
		final = append(final, h.stackOf(v))
	}
	return final
}

func isZeros(v rdc.Value) bool {
	op, in := v.Origin()
	if op != nil && op.Kind == prim.Broadcast {
		op, _ = in[0].Origin()
	}
	return op != nil && op.Kind == prim.Const && slices.Equal(op.Value.Floats, []float64{0})
}

// total sums a postponed term over the rounds.
func (h *hoister) total(term int) rdc.Value {
	source := h.beforeViews(term)
	n := h.Producer(source)
	var sum rdc.Value
	if h.isThinProduct(n) {
		left := rdc.SwapAxes(h.stackOf(n.Operands[0]), 1, 2)
		sum = rdc.MatMul(rdc.Transpose(joinRows(left)), joinRows(h.stackOf(n.Operands[1])))
	} else {
		summed, axes := h.summand(source)
		sum = rdc.Sum(h.stackOf(summed), withRoundsFirst(axes)...)
		sum = rdc.Reshape(sum, h.Values[source].Type.Shape...)
	}

	var views []*rdc.Op
	for v := term; v != source; v = h.Producer(v).Operands[0] {
		views = append(views, h.Producer(v).Op)
	}
	for _, view := range slices.Backward(views) {
		sum = h.apply(view, sum)
	}
	return sum
}
