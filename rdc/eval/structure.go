package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Every rearrangement is a list of positions. Reading from them is take, and
// its transpose, combining into them, is accumulate.

func take(x rdc.Array, t rdc.Type, from []int) rdc.Array {
	out := rdc.NewArray(t)
	for i, at := range from {
		if t.DType.IsFloat() {
			out.Floats[i] = x.Floats[at]
		} else {
			out.Ints[i] = x.Ints[at]
		}
	}
	return out
}

func accumulate(kind prim.Kind, out, x rdc.Array, to []int) rdc.Array {
	onFloats, onInts := floatOperators[kind], intOperators[kind]
	for i, at := range to {
		if out.Type.DType.IsFloat() {
			out.Floats[at] = onFloats(out.Floats[at], x.Floats[i])
		} else {
			out.Ints[at] = onInts(out.Ints[at], x.Ints[i])
		}
	}
	return wrap(out)
}

// positions lists Σ index[k]·strides[k] for every index of a shape, in row-major order.
func positions(shape, strides []int) []int {
	list := []int{0}
	for axis, n := range shape {
		longer := make([]int, 0, len(list)*n)
		for _, at := range list {
			for i := range n {
				longer = append(longer, at+i*strides[axis])
			}
		}
		list = longer
	}
	return list
}

// strided takes the positions start + Σ index[k]·strides[k], a row at a time.
func strided(x rdc.Array, t rdc.Type, start int, strides []int) rdc.Array {
	out := rdc.NewArray(t)
	rows, step := rowsOf(t.Shape, strides)
	copyRows(out.Floats, x.Floats, start, rows, step)
	copyRows(out.Ints, x.Ints, start, rows, step)
	return out
}

// rowsOf returns the position of each row along the last axis, and the stride within one.
func rowsOf(shape, strides []int) (rows []int, step int) {
	last := len(shape) - 1
	switch {
	case last < 0:
		return []int{0}, 0
	case slices.Contains(shape, 0):
		return nil, 0
	}
	return positions(shape[:last], strides), strides[last]
}

func copyRows[T number](out, x []T, start int, rows []int, step int) {
	length := len(out) / max(len(rows), 1)
	for r, at := range rows {
		row := out[r*length:][:length]
		if step == 1 && length > 0 {
			copy(row, x[start+at:])
			continue
		}
		for i := range row {
			row[i] = x[start+at+i*step]
		}
	}
}

// broadcastStrides returns row-major strides, but 0 for an axis of length 1.
func broadcastStrides(shape []int) []int {
	strides, size := make([]int, len(shape)), 1
	for axis := len(shape) - 1; axis >= 0; axis-- {
		if shape[axis] != 1 {
			strides[axis] = size
		}
		size *= shape[axis]
	}
	return strides
}

func count(t rdc.Type) rdc.Array {
	a := rdc.NewArray(rdc.I64.Of(t.Shape...))
	for i := range a.Ints {
		a.Ints[i] = int64(i)
	}
	return cast(a, t)
}

func transpose(x rdc.Array, t rdc.Type, order []int) rdc.Array {
	old, strides := broadcastStrides(x.Type.Shape), make([]int, len(order))
	for i, axis := range order {
		strides[i] = old[axis]
	}
	return strided(x, t, 0, strides)
}

func slice(op *rdc.Op, x rdc.Array, t rdc.Type) rdc.Array {
	strides := broadcastStrides(x.Type.Shape)
	start := op.Start * strides[op.Axes[0]]
	strides[op.Axes[0]] *= op.Step
	return strided(x, t, start, strides)
}

func concat(parts []rdc.Array, t rdc.Type, axis int) rdc.Array {
	out := rdc.Array{Type: t}
	blocks := rdc.Type{Shape: t.Shape[:axis]}.Size()
	for block := range blocks {
		for _, part := range parts {
			floats, ints := len(part.Floats)/blocks, len(part.Ints)/blocks
			out.Floats = append(out.Floats, part.Floats[block*floats:][:floats]...)
			out.Ints = append(out.Ints, part.Ints[block*ints:][:ints]...)
		}
	}
	return out
}

func cumSum(x rdc.Array) rdc.Array {
	out := rdc.Array{Type: x.Type, Floats: slices.Clone(x.Floats), Ints: slices.Clone(x.Ints)}
	runningTotals(out.Floats, x.Type.Shape[1], x.Type.Shape[2])
	runningTotals(out.Ints, x.Type.Shape[1], x.Type.Shape[2])
	return wrap(out)
}

func runningTotals[T number](x []T, length, inner int) {
	for i := range x {
		if i/inner%length > 0 {
			x[i] += x[i-inner]
		}
	}
}

func reduce(kind prim.Kind, x rdc.Array, t rdc.Type) rdc.Array {
	least, greatest := limits(t.DType)
	how := map[prim.Kind]struct {
		operator prim.Kind
		float    float64
		integer  int64
	}{
		prim.Sum: {prim.Add, 0, 0},
		prim.Max: {prim.Maximum, math.Inf(-1), least},
		prim.Min: {prim.Minimum, math.Inf(1), greatest},
	}[kind]
	out := rdc.NewArray(t)
	apply(out.Floats, out.Floats, func(float64) float64 { return how.float })
	apply(out.Ints, out.Ints, func(int64) int64 { return how.integer })
	if kind == prim.Sum && t.DType.IsFloat() { // the commonest, without a position for each element
		rows, step := rowsOf(x.Type.Shape, broadcastStrides(t.Shape))
		length := len(x.Floats) / max(len(rows), 1)
		for r, at := range rows {
			for i, v := range x.Floats[r*length:][:length] {
				out.Floats[at+i*step] += v
			}
		}
		return out
	}
	return accumulate(how.operator, out, x, positions(x.Type.Shape, broadcastStrides(t.Shape)))
}

func checkRange(indices []int64, size int) error {
	for _, i := range indices {
		if i < 0 || i >= int64(size) {
			return fmt.Errorf("index %d is out of range for size %d", i, size)
		}
	}
	return nil
}

// indexed lists the positions of table[o, indices[j], i], for a table of the given shape.
func indexed(shape []int, indices []int64) ([]int, error) {
	if err := checkRange(indices, shape[1]); err != nil {
		return nil, err
	}
	var list []int
	for o := range shape[0] {
		for _, j := range indices {
			for i := range shape[2] {
				list = append(list, (o*shape[1]+int(j))*shape[2]+i)
			}
		}
	}
	return list, nil
}
