package rewrite

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// maskBeforeUnpool moves the mask of a ReLU's gradient to the small side of a
// max-pool. Each cotangent goes to one pixel, so that pixel alone decides it:
//
//	select(z ≤ c, 0, unpool(dy, i)) = unpool(select(pool(z, i) ≤ c, 0, dy), i)
//
// And pool(z, i) is the forward pass's result, so z need not be kept.
func maskBeforeUnpool(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Select || !is(in[1], 0) {
		return rdc.Value{}
	}
	test, compared := in[0].Origin()
	unpool, pooled := in[2].Origin()
	if test == nil || unpool == nil || test.Kind != prim.LessEqual || unpool.Kind != prim.Unpool || len(pooled) != 2 {
		return rdc.Value{}
	}
	threshold, ok := uniform(compared[1])
	if !ok {
		return rdc.Value{}
	}
	b := in[0].Builder()
	picked := b.Apply(&rdc.Op{Kind: prim.Pool, Window: unpool.Window}, compared[0], pooled[1])
	if len(picked) != 1 {
		return rdc.Value{}
	}
	return append(b.Apply(unpool, rdc.Select(rdc.LessEqual(picked[0], threshold), 0, pooled[0]), pooled[1]), rdc.Value{})[0]
}
