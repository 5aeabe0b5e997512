package fuse

import (
	"encoding/binary"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// This file has the arithmetic of strided views. No function in it modifies a
// view's Shape or Strides, so views may share them.

func size(shape []int) int { return rdc.Type{Shape: shape}.Size() }

// run is a stretch of evenly spaced elements.
type run struct{ length, stride int }

// coalesce describes a view by the fewest axes, innermost first.
func coalesce(v runtime.View) []run {
	var runs []run
	for axis, n := range slices.Backward(v.Shape) {
		last := len(runs) - 1
		switch {
		case n == 1:
		case last >= 0 && v.Strides[axis] == runs[last].length*runs[last].stride:
			runs[last].length *= n
		default:
			runs = append(runs, run{n, v.Strides[axis]})
		}
	}
	return runs
}

// isContiguous reports whether a view's elements are adjacent and in order.
func isContiguous(v runtime.View) bool {
	runs := coalesce(v)
	return len(runs) == 0 || len(runs) == 1 && runs[0].stride == 1
}

// sameElements reports whether two views visit the same elements in the same order.
func sameElements(a, b runtime.View) bool {
	return a.Buffer == b.Buffer && a.Offset == b.Offset && slices.Equal(coalesce(a), coalesce(b))
}

// layoutKey is equal for views of one buffer that have the same elements.
func layoutKey(v runtime.View) string {
	key := binary.AppendVarint(nil, int64(v.Offset))
	for _, r := range coalesce(v) {
		key = binary.AppendVarint(key, int64(r.length))
		key = binary.AppendVarint(key, int64(r.stride))
	}
	return string(key)
}

// reshaped gives a view another shape of the same size, if some strides can do that.
// They can unless an axis of the new shape would span the end of a run.
func reshaped(v runtime.View, shape []int) (runtime.View, bool) {
	runs := coalesce(v)
	v.Shape, v.Strides = shape, make([]int, len(shape))
	if size(shape) == 0 {
		return v, true
	}
	for axis, n := range slices.Backward(shape) {
		if n == 1 {
			continue
		}
		// The axis takes the innermost n positions of what is left of the run.
		r := &runs[0]
		if r.length%n != 0 {
			return runtime.View{}, false
		}
		v.Strides[axis] = r.stride
		r.length /= n
		r.stride *= n
		if r.length == 1 {
			runs = runs[1:]
		}
	}
	return v, true
}

// transposed returns the view whose axis i is axis order[i] of v.
func transposed(v runtime.View, order []int) runtime.View {
	v.Shape, v.Strides = flow.Pick(v.Shape, order), flow.Pick(v.Strides, order)
	return v
}

// slicedInBlocks slices a view that no strides can give its shape, because the sliced axis
// spans two runs. That needs no copy if the slice takes whole blocks of the inner run.
func slicedInBlocks(v runtime.View, shape []int, slice *rdc.Op) (runtime.View, bool) {
	axis := slice.Axes[0]
	if slice.Step != 1 || slice.Count == 0 || size(shape) == 0 {
		return v, false
	}
	// The block is what the first run to end within the axis has of it.
	inner, covered := size(shape[axis+1:]), 1
	for _, r := range coalesce(v) {
		if covered <= inner {
			covered *= r.length
		}
	}
	block := covered / inner
	if block <= 1 || block >= shape[axis] || shape[axis]%block != 0 || slice.Start%block != 0 || slice.Count%block != 0 {
		return v, false
	}
	split, ok := reshaped(v, slices.Concat(shape[:axis], []int{shape[axis] / block, block}, shape[axis+1:]))
	if !ok {
		return v, false
	}
	return sliced(split, axis, slice.Start/block, 1, slice.Count/block), true
}

// stretched broadcasts a view to a shape of its own rank.
func stretched(v runtime.View, shape []int) runtime.View {
	strides := slices.Clone(v.Strides)
	for axis, n := range shape {
		if n != v.Shape[axis] {
			strides[axis] = 0
		}
	}
	v.Shape, v.Strides = shape, strides
	return v
}

// byStride orders a view's axes from the longest stride to the shortest.
func byStride(v runtime.View) []int {
	order := make([]int, len(v.Shape))
	for axis := range order {
		order[axis] = axis
	}
	slices.SortStableFunc(order, func(a, b int) int { return v.Strides[b] - v.Strides[a] })
	return order
}

// sliced returns count positions of an axis, from start by step.
func sliced(v runtime.View, axis, start, step, count int) runtime.View {
	v.Shape, v.Strides = slices.Clone(v.Shape), slices.Clone(v.Strides)
	v.Shape[axis] = count
	// The start of an empty slice may lie outside the buffer.
	if size(v.Shape) > 0 {
		v.Offset += start * v.Strides[axis]
	}
	v.Strides[axis] *= step
	return v
}
