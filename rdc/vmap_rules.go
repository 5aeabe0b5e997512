package rdc

// These are the batch rules that several primitives share.

import "slices"

// batchAsItIs is for a primitive that takes any leading axes.
func batchAsItIs(m *batcher, op *Op, in []batchValue) []batchValue {
	operands := mapped(in, m.spread)
	return mapped(builderOf(operands).Apply(op, operands...), batchOf)
}

// batchShiftingAxes is for a primitive that works along its Axes, and leaves the others alone.
func batchShiftingAxes(m *batcher, op *Op, in []batchValue) []batchValue {
	shifted := *op
	shifted.Axes = afterBatchAxis(op.Axes)
	return batchAsItIs(m, &shifted, in)
}

func afterBatchAxis(axes []int) []int { return mapped(axes, func(axis int) int { return axis + 1 }) }

// batchResultShape is for a primitive whose Type has the shape of its result.
func batchResultShape(m *batcher, op *Op, in []batchValue) []batchValue {
	wider := *op
	wider.Type.Shape = m.shape(op.Type.Shape)
	return batchAsItIs(m, &wider, in)
}

// batchInFirstAxis is for a primitive whose operands and results all have one batch axis already.
func batchInFirstAxis(m *batcher, op *Op, in []batchValue) []batchValue {
	operands := mapped(in, m.joinFirstAxis)
	return mapped(builderOf(operands).Apply(op, operands...), m.splitFirstAxis)
}

// joinFirstAxis makes [batch, n, ...] into [batch·n, ...].
func (m *batcher) joinFirstAxis(v batchValue) Value {
	shape := v.exampleType().Shape
	return Reshape(m.spread(v), withLength(shape, 0, m.size*shape[0])...)
}

func (m *batcher) splitFirstAxis(v Value) batchValue {
	return batchOf(Reshape(v, m.shape(withLength(v.Shape(), 0, v.Dim(0)/m.size))...))
}

// batchByLoop takes the examples one at a time. It is for a primitive that has no better rule.
func batchByLoop(_ *batcher, op *Op, in []batchValue) []batchValue {
	var scanned []Value
	for _, v := range in {
		if v.hasAxis {
			scanned = append(scanned, v.Value)
		}
	}
	_, results := Scan(nil, scanned, func(_, example []Value) (_, results []Value) {
		operands := plain(in)
		for i, v := range in {
			if v.hasAxis {
				operands[i], example = example[0], example[1:]
			}
		}
		return nil, builderOf(operands).Apply(op, operands...)
	})
	return mapped(results, batchOf)
}

// oneBatch is the result of a rule that makes one value.
func oneBatch(v Value) []batchValue { return []batchValue{batchOf(v)} }

// perExample reshapes a value with one element for each example, so that it broadcasts against like.
func perExample(v, like Value) Value {
	return Reshape(v, slices.Concat(v.shape(), withRank(nil, like.Rank()-1))...)
}
