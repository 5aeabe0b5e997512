package loops

// Hoisting rebuilds a loop as three parts:
//
//  1. Before it, what depends only on invariants is computed once, and each product of a
//     scanned tensor with a weight is computed for all rounds as one product (lift.go).
//  2. The loop takes those results as further operands. Pruning then drops the operands
//     that it does not read, and with them whatever was hoisted in vain.
//  3. After it come the products that no later round needs, again as one (postpone.go).

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/lower/internal/rewrite"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

func hoist(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(isLoop) {
		return d, nil
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if !isLoop(op) || op.Loop.Rounds == 0 {
			return b.Apply(op, in...)
		}
		results, err := hoistFrom(b, op, in, nil)
		if err != nil {
			b.Fail(err)
		}
		return results
	})
}

// hoister rebuilds one loop. Its tables have an entry for each value of the old body.
type hoister struct {
	rdc.Loop
	*flow.Graph
	outer *rdc.Builder

	invariant []rdc.Value // outside the loop, if it is the same in every round
	allRounds []rdc.Value // outside the loop, with a first axis for the rounds, if that is known
}

// hoistFrom rebuilds a loop. If the program will be prepared, isWeight
// says of each input of the body whether it depends only on weights.
func hoistFrom(b *rdc.Builder, op *rdc.Op, operands []rdc.Value, isWeight []bool) ([]rdc.Value, error) {
	body, err := rewrite.Share(op.Body)
	if err != nil {
		return nil, err
	}
	g, err := flow.Of(body)
	if err != nil {
		return nil, err
	}
	h := &hoister{Loop: *op.Loop, Graph: g, outer: b}
	h.invariant, h.allRounds = make([]rdc.Value, len(g.Values)), make([]rdc.Value, len(g.Values))
	firstInvariant := h.Carries + h.Scanned
	copy(h.allRounds[h.Carries:], operands[h.Carries:firstInvariant])
	copy(h.invariant[firstInvariant:], operands[firstInvariant:])

	h.computeInvariants(isWeight)
	h.liftAll()
	later := h.postpone()
	h.shareShiftedStacks(&later)
	results, err := h.rebuild(operands, later)
	if err != nil {
		return nil, err
	}
	return h.finish(operands, results, later), b.Err()
}

// runsEveryRound reports whether the number of rounds is known when compiling.
func (h *hoister) runsEveryRound() bool { return !h.Limited && !h.Conditional }

func (h *hoister) computeInvariants(isWeight []bool) {
	// A branch must do its work only if it is taken, unless that is done once for all runs.
	isBranch := h.Rounds == 1 && !h.runsEveryRound()
	isPrepared := make([]bool, len(h.Values))
	if isWeight != nil {
		isPrepared = onlyFrom(h.Graph, isWeight)
	}
	for _, n := range h.Nodes {
		operands := flow.Pick(h.invariant, n.Operands)
		isWorthwhile := !isBranch || isPrepared[n.Results[0]]
		mayRunEarly := h.runsEveryRound() || len(operands) == 0 || isWorthwhile && cannotFail(n.Op.Kind)
		if !mayRunEarly || slices.Contains(operands, rdc.Value{}) {
			continue
		}
		for k, v := range h.outer.Apply(n.Op, operands...) {
			h.invariant[n.Results[k]] = v
		}
	}
}

// cannotFail reports whether a primitive is sure to end without an error, on any operands.
func cannotFail(kind prim.Kind) bool {
	switch kind {
	case prim.Reshape, prim.Broadcast, prim.Transpose, prim.Slice, prim.Concat, prim.MatMul, prim.Barrier:
		return true
	}
	return flow.IsReduction(kind) || flow.IsElementwise(kind) && kind != prim.InRange
}

// newBody is a loop's body in the making, with the loop's operands so far.
type newBody struct {
	*rdc.Builder
	operands []rdc.Value
	inputs   map[rdc.Value]rdc.Value // what stands for each invariant
}

func (b *newBody) input(operand rdc.Value, t rdc.Type) rdc.Value {
	b.operands = append(b.operands, operand)
	return b.Input("", t)
}

// capture returns an invariant within the body. A number or a broadcast is made again
// there, where it costs nothing and other passes can see what it is.
func (b *newBody) capture(v rdc.Value) rdc.Value {
	shape := v.Shape()
	op, in := v.Origin()
	if op != nil && op.Kind == prim.Broadcast {
		v = in[0]
		op, _ = v.Origin()
	}
	switch {
	case b.inputs[v].Valid():
	case op != nil && op.Kind == prim.Const && v.Type().Size() == 1:
		b.inputs[v] = b.ConstArray(*op.Value)
	default:
		b.inputs[v] = b.input(v, v.Type())
	}
	return rdc.Broadcast(b.inputs[v], shape...)
}

// rebuild adds the new loop. It has the old carries, and stacks the values that later work needs.
func (h *hoister) rebuild(operands []rdc.Value, later postponed) ([]rdc.Value, error) {
	b := &newBody{Builder: rdc.NewBuilder(), inputs: map[rdc.Value]rdc.Value{}}
	inner := make([]rdc.Value, len(h.Values))
	for i, v := range operands[:h.Carries] {
		inner[i] = b.input(v, v.Type())
	}
	for v, stack := range h.allRounds {
		// Of the rest, what the body needs is cheaper to compute there than to fetch.
		isWorthScanning := h.Values[v].Node < 0 || h.Producer(v).Op.Kind == prim.MatMul
		if stack.Valid() && isWorthScanning {
			inner[v] = b.input(stack, h.Values[v].Type)
		}
	}
	scanned := len(b.operands) - h.Carries
	if h.Limited {
		b.input(operands[h.Carries+h.Scanned], rdc.I32.Of())
	}
	for v, outside := range h.invariant {
		if outside.Valid() {
			inner[v] = b.capture(outside)
		}
	}
	for _, n := range h.Nodes {
		if !inner[n.Results[0]].Valid() {
			for k, v := range b.Apply(n.Op, flow.Pick(inner, n.Operands)...) {
				inner[n.Results[k]] = v
			}
		}
	}

	next := flow.Pick(inner, h.Outputs[:h.Carries])
	for _, sum := range later.sums {
		next[sum.carry] = inner[sum.carry]
		for _, term := range sum.kept {
			next[sum.carry] = rdc.Add(next[sum.carry], inner[term])
		}
	}
	body, err := b.Build(append(next, flow.Pick(inner, later.stacked)...)...)
	if err != nil {
		return nil, err
	}
	return h.outer.Apply(assemble(h.Loop, body, h.Carries, scanned), b.operands...), h.outer.Err()
}
