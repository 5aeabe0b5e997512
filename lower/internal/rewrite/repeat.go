package rewrite

import (
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Repeats turns a gather whose indices are known to be 0, 0, 1, 1, … or the like into a
// broadcast, and the matching scatter into a sum. That is nearest upsampling and its
// gradient. A broadcast is only a view, and a sum reads any view.
func Repeats(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.Gather || op.Kind == prim.ScatterAdd }) {
		return d, nil
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if v := firstMatch(op, in, repeatRows); v.Valid() {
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
		return sumRepeats(rdc.Reshape(x, outer, length, times, inner))
	}
	repeated := rdc.Broadcast(rdc.Unsqueeze(x, 2), outer, length, times, inner)
	return rdc.Reshape(repeated, outer, length*times, inner)
}

// mostAddedRepeats is the most terms that are added one by one. That reads memory in
// order, and fuses with what follows.
const mostAddedRepeats = 4

// sumRepeats sums the third axis of [outer, length, times, inner].
func sumRepeats(x rdc.Value) rdc.Value {
	if x.Dim(2) > mostAddedRepeats {
		return rdc.Sum(x, 2)
	}
	sum := rdc.Index(x, 2, 0)
	for i := 1; i < x.Dim(2); i++ {
		sum = rdc.Add(sum, rdc.Index(x, 2, i))
	}
	return sum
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
