package loops

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// joinTotals makes one sum of a sum over the rounds and a sum of that, which is
// what postponing leaves of the gradient of a bias that was broadcast before the loop.
func joinTotals(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(isLoop) {
		return d, nil
	}
	g, err := flow.Of(d)
	if err != nil {
		return nil, err
	}
	visited := 0
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		n := g.Nodes[visited]
		visited++
		if op.Kind != prim.Sum || !isTotalOverRounds(g, n.Operands[0]) {
			return b.Apply(op, in...)
		}
		_, total := in[0].Origin()
		_, stack := total[0].Origin()
		sum := rdc.Sum(stack[0], withRoundsFirst(op.Axes)...)
		return []rdc.Value{rdc.Reshape(sum, g.Values[n.Results[0]].Type.Shape...)}
	})
}

// isTotalOverRounds reports whether a value has one use, and is a sum that drops a first axis.
func isTotalOverRounds(g *flow.Graph, value int) bool {
	reshape := g.Producer(value)
	if reshape.Op.Kind != prim.Reshape || g.Values[value].Uses > 1 {
		return false
	}
	total := g.Values[reshape.Operands[0]]
	sum := g.Producer(reshape.Operands[0])
	isOverFirstAxis := sum.Op.Kind == prim.Sum && slices.Equal(sum.Op.Axes, []int{0})
	return isOverFirstAxis && total.Uses == 1 && slices.Equal(total.Type.Shape[1:], g.Values[value].Type.Shape)
}
