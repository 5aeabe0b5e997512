package lower

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower/internal/rewrite"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

var barrier = &rdc.Op{Kind: prim.Barrier}

// A barrier has a result for each operand, and no pass but folding removes it.
func TestAnOperationMayHaveSeveralResults(t *testing.T) {
	b := rdc.NewBuilder()
	x, w := b.Input("x", rdc.F64.Of(9, 2)), b.Input("w", rdc.F64.Of(2, 9))
	image := rdc.Transpose(b.Input("image", rdc.F64.Of(3, 9, 9)), 1, 2, 0)
	operands := []rdc.Value{rdc.Less(x, 0), rdc.Sin(x), image, rdc.Cos(w), rdc.Exp(x)}
	once, again := b.Apply(barrier, operands...), b.Apply(barrier, operands...)
	constants := b.Apply(barrier, b.Full(rdc.F64.Of(), 2), b.Full(rdc.F64.Of(), 3))

	// The products make a sum to join, and the last result has no use.
	products := rdc.Add(rdc.MatMul(once[1], w), rdc.Add(rdc.MatMul(x, again[3]), rdc.MatMul(rdc.Select(once[0], x, 1), w)))
	y := rdc.Add(rdc.Mul(products, constants[1]), rdc.Sum(rdc.Mul(once[2], constants[0]), 2))
	d, err := b.Build(y, again[1], once[3])
	require.NoError(t, err)

	rewritten := d
	for _, pass := range []func(*rdc.Diagram) (*rdc.Diagram, error){rewrite.Simplify, rewrite.Layout, rewrite.JoinSums, rewrite.Share} {
		rewritten, err = pass(rewritten)
		require.NoError(t, err)
	}
	counts := map[prim.Kind]int{}
	for _, label := range rewritten.Graph().OperationLabels() {
		counts[rewritten.OpOf(label).Kind]++
	}
	require.Equal(t, 1, counts[prim.Barrier], "equal ones are shared, and that of constants is folded")
	require.Equal(t, 1, counts[prim.MatMul], "the products are joined")

	for range 3 {
		c := trialOf(t, d, 1e-12)
		c.inPlace = map[int]int{1: 0, 2: 1}
		c.run(t, Options{}, passes, "with every pass")
		for i, p := range passes {
			if p.optional {
				c.run(t, Options{}, slices.Delete(slices.Clone(passes), i, i+1), "without "+p.name)
			}
		}
		d, err = rdc.VJP(d)
		require.NoError(t, err)
	}
}
