package rewrite

import (
	"reflect"
	"slices"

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
	cotangents, positions := pooled[0], pooled[1]
	picked := apply(&rdc.Op{Kind: prim.Pool, Window: unpool.Window}, compared[0], positions)
	return apply(unpool, rdc.Select(rdc.LessEqual(picked, threshold), 0, cotangents), positions)
}

// sumBeforeUnpool moves the sum that is a bias's gradient to the small side of a
// max-pool. Each cotangent goes to one pixel of its own channel.
func sumBeforeUnpool(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Sum {
		return rdc.Value{}
	}
	unpool, pooled := in[0].Origin()
	if unpool == nil || unpool.Kind != prim.Unpool || len(pooled) != 2 {
		return rdc.Value{}
	}
	// Any other positions could lie in the padding.
	maxima, image := pooled[1].Origin()
	if maxima == nil || maxima.Kind != prim.PoolIndex || !reflect.DeepEqual(maxima.Window, unpool.Window) || !slices.Equal(image[0].Shape(), in[0].Shape()) {
		return rdc.Value{}
	}
	for axis := 1; axis < len(in[0].Shape())-1; axis++ {
		if !slices.Contains(op.Axes, axis) {
			return rdc.Value{}
		}
	}
	return apply(op, pooled[0])
}
