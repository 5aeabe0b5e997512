package export

import (
	"math"
	"reflect"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// respell expands definitions, and writes the primitives that ONNX lacks in terms
// of others. A Pool of one operand in the result stands for a max-pool.
func respell(d *rdc.Diagram) (*rdc.Diagram, error) {
	d, err := d.Expand()
	if err != nil {
		return nil, err
	}
	searched := map[rdc.Value]search{} // by the positions that it found
	d, err = d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if op.Kind == prim.Barrier {
			return in
		}
		if op.Kind == prim.Scan {
			body, err := respell(op.Body)
			if err != nil {
				b.Fail(err)
			}
			return b.Apply(&rdc.Op{Kind: prim.Scan, Loop: op.Loop, Body: body}, in...)
		}
		out := b.Apply(op, in...)
		if len(in) == 0 || len(out) != 1 {
			return out
		}
		if v := elementwise(op, in); v.Valid() {
			out[0] = v
		} else if op.Kind == prim.ArgSort && in[0].DType().IsFloat() {
			out[0] = argSortWithNaN(op, in[0])
		} else if op.Window != nil {
			out[0] = sliding(op, in, out[0], searched)
		}
		return out
	})
	if err != nil {
		return nil, err
	}
	return d.Expand()
}

// search is the argument of a PoolIndex.
type search struct {
	image  rdc.Value
	window *rdc.Window
}

func sliding(op *rdc.Op, in []rdc.Value, result rdc.Value, searched map[rdc.Value]search) rdc.Value {
	w := op.Window
	switch op.Kind {
	case prim.PoolIndex:
		positions := rdc.ArgMax(rdc.Stack(0, taps(in[0], w, math.Inf(-1))...), 0)
		searched[positions] = search{in[0], w}
		return positions
	case prim.Pool:
		// Runtimes refuse a max-pool whose padding is as large as its window.
		if s := searched[in[len(in)-1]]; s.image == in[0] && reflect.DeepEqual(s.window, w) && slices.Max(slices.Concat(w.Padding, w.PaddingAfter)) < slices.Min(w.Size) {
			return append(result.Builder().Apply(op, in[0]), rdc.Value{})[0]
		}
		return pool(in[0], w, in[1:])
	case prim.Unpool:
		_, image := rdc.Grad(func(x rdc.Value) rdc.Value { return rdc.Mul(pool(x, w, in[1:]), in[0]) }, rdc.ZerosLike(result))
		return image
	case prim.ConvFilter:
		grouped := func(v rdc.Value) rdc.Value { return rdc.Reshape(v, -1, op.Count, v.Dim(-1)/op.Count) }
		var rows []rdc.Value
		for _, tap := range taps(in[0], w, 0) {
			rows = append(rows, rdc.Einsum("pgc,pgo->cgo", grouped(tap), grouped(in[1])))
		}
		return rdc.Reshape(rdc.Stack(0, rows...), result.Shape()...)
	}
	return result
}

// taps returns, for each position within the window, the pixels there of every window.
func taps(image rdc.Value, w *rdc.Window, fill float64) []rdc.Value {
	list := []rdc.Value{image}
	for axis, size := range w.Size {
		var longer []rdc.Value
		for _, x := range list {
			x = rdc.Pad(x, 1+axis, w.Padding[axis], w.PaddingAfter[axis], fill)
			for k := range size {
				longer = append(longer, rdc.SliceStep(x, 1+axis, k*w.Dilation[axis], x.Dim(1+axis)-(size-1-k)*w.Dilation[axis], w.Stride[axis]))
			}
		}
		list = longer
	}
	return list
}

func pool(image rdc.Value, w *rdc.Window, positions []rdc.Value) (total rdc.Value) {
	for k, tap := range taps(image, w, 0) {
		if len(positions) > 0 {
			tap = rdc.Select(rdc.Equal(positions[0], k), tap, 0)
		}
		if k > 0 {
			tap = rdc.Add(total, tap)
		}
		total = tap
	}
	return total
}
