package loops

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
)

// HoistWeights moves out of every loop and branch the work that depends only on weights,
// which are the last so many inputs. It can then be done once, when the program is prepared.
func HoistWeights(d *rdc.Diagram, weights int) (*rdc.Diagram, error) {
	isWeight := make([]bool, len(d.Inputs()))
	for i := len(isWeight) - weights; i < len(isWeight); i++ {
		isWeight[i] = true
	}
	return hoistWeights(d, isWeight)
}

// hoistWeights follows the weights into the innermost bodies, and hoists on the way back.
func hoistWeights(d *rdc.Diagram, isWeight []bool) (*rdc.Diagram, error) {
	if !d.Contains(isLoop) {
		return d, nil
	}
	g, err := flow.Of(d)
	if err != nil {
		return nil, err
	}
	isPrepared := onlyFrom(g, isWeight)
	visited := 0
	hoisted, err := d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		n := g.Nodes[visited]
		visited++
		if !isLoop(op) || op.Loop.Rounds == 0 {
			return b.Apply(op, in...)
		}
		l := *op.Loop
		inBody := flow.Pick(isPrepared, n.Operands)
		clear(inBody[:l.Carries+l.Scanned]) // these change from round to round
		body, err := hoistWeights(op.Body, inBody)
		if err != nil {
			b.Fail(err)
			return nil
		}
		results, err := hoistFrom(b, assemble(l, body, l.Carries, l.Scanned), in, inBody)
		if err != nil {
			b.Fail(err)
		}
		return results
	})
	if err != nil {
		return nil, err
	}
	return prune(hoisted)
}

// onlyFrom marks the values that depend on no input but the marked ones.
func onlyFrom(g *flow.Graph, inputs []bool) []bool {
	marks := make([]bool, len(g.Values))
	copy(marks, inputs)
	for _, n := range g.Nodes {
		isMarked := !slices.Contains(flow.Pick(marks, n.Operands), false)
		for _, v := range n.Results {
			marks[v] = isMarked
		}
	}
	return marks
}
