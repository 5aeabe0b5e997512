package rewrite

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Repeats turns a gather whose indices are known to be 0, 0, 1, 1, … or the like into a
// broadcast, and the matching scatter into a sum. That is nearest upsampling and its
// gradient. A broadcast is only a view, and a sum reads any view.
func Repeats(d *rdc.Diagram) (*rdc.Diagram, error) {
	// Upsampling by a broadcast has a gradient that sums over several axes.
	mayMatch := func(op *rdc.Op) bool {
		return op.Kind == prim.Gather || op.Kind == prim.ScatterAdd || op.Kind == prim.Sum && len(op.Axes) > 1
	}
	if !d.Contains(mayMatch) {
		return d, nil
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if v := firstMatch(op, in, repeatRows, addRepeats); v.Valid() {
			return []rdc.Value{v}
		}
		return b.Apply(op, in...)
	})
}

func repeatRows(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Gather && op.Kind != prim.ScatterAdd {
		return rdc.Value{}
	}
	x, indices := in[0], in[1]
	outer, length, inner := x.Dim(0), x.Dim(1), x.Dim(2)
	if op.Kind == prim.ScatterAdd {
		length = op.Count
	}
	if x.Type().Size() == 0 || length == 0 || indices.Dim(0) == 0 || indices.Dim(0)%length != 0 {
		return rdc.Value{}
	}
	times := indices.Dim(0) / length
	known := knownIndices(indices)
	if known == nil {
		return rdc.Value{}
	}
	for i, index := range known {
		if index != int64(i/times) {
			return rdc.Value{}
		}
	}
	if op.Kind == prim.ScatterAdd {
		sum, terms := &rdc.Op{Kind: prim.Sum, Axes: []int{2}}, rdc.Reshape(x, outer, length, times, inner)
		return rdc.Squeeze(cmp.Or(addRepeats(sum, []rdc.Value{terms}), apply(sum, terms)), 2)
	}
	repeated := rdc.Broadcast(rdc.Unsqueeze(x, 2), outer, length, times, inner)
	return rdc.Reshape(repeated, outer, length*times, inner)
}

const (
	// mostAddedRepeats is the most terms of a sum that are added one by one.
	mostAddedRepeats = 4
	// leastRepeatedElements is the size of a sum's result from which that pays.
	leastRepeatedElements = 4096
)

// addRepeats spells out a short sum over axes that lie among those it keeps. A reduction
// would read the operand out of order, where the additions read it once and fuse.
func addRepeats(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Sum || len(op.Axes) == 0 {
		return rdc.Value{}
	}
	x := in[0]
	count := rdc.Type{Shape: flow.Pick(x.Shape(), op.Axes)}.Size()
	inner := rdc.Type{Shape: x.Shape()[slices.Max(op.Axes)+1:]}.Size()
	if count < 2 || count > mostAddedRepeats || inner == 1 || x.Type().Size() < count*leastRepeatedElements {
		return rdc.Value{}
	}
	terms := []rdc.Value{x}
	for _, axis := range op.Axes {
		var parts []rdc.Value
		for _, term := range terms {
			for i := range x.Dim(axis) {
				parts = append(parts, rdc.Slice(term, axis, i, i+1))
			}
		}
		terms = parts
	}
	sum := terms[0]
	for _, term := range terms[1:] {
		sum = rdc.Add(sum, term)
	}
	// A reduction starts from 0, so it never gives -0.
	return rdc.Add(sum, 0)
}

// These bound the work of computing indices while compiling.
const (
	mostKnownIndices    = 1 << 14
	mostIndexOperations = 16
)

// knownIndices computes indices that depend on no input, or returns nil.
func knownIndices(indices rdc.Value) []int64 {
	b := rdc.NewBuilder()
	budget := mostIndexOperations
	var copyOf func(v rdc.Value) rdc.Value
	copyOf = func(v rdc.Value) rdc.Value {
		op, in := v.Origin()
		budget--
		if op == nil || op.Kind == prim.Call || budget < 0 || v.Type().Size() > mostKnownIndices {
			return rdc.Value{}
		}
		for i, operand := range in {
			in[i] = copyOf(operand)
			if !in[i].Valid() {
				return rdc.Value{}
			}
		}
		results := b.Apply(op, in...)
		if len(results) != 1 {
			return rdc.Value{}
		}
		return results[0]
	}
	copied := copyOf(indices)
	if !copied.Valid() {
		return nil
	}
	d, err := b.Build(copied)
	if err != nil {
		return nil
	}
	results, err := eval.Run(d)
	if err != nil {
		return nil // it is left to fail when it runs
	}
	return results[0].Ints
}
