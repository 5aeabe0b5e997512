package rdc

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.Slice] = generator{arity: 1, infer: inferSlice, batch: batchShiftingAxes, reverse: reverseSlice}
}

// soleAxis returns the axis of an operation that works along just one.
func soleAxis(op *Op, t Type) (int, error) {
	if len(op.Axes) != 1 || op.Axes[0] < 0 || op.Axes[0] >= t.Rank() {
		return 0, fmt.Errorf("%s is not one axis among %d", list(op.Axes), t.Rank())
	}
	return op.Axes[0], nil
}

func inferSlice(op *Op, in []Type) ([]Type, error) {
	axis, err := soleAxis(op, in[0])
	if err != nil {
		return nil, err
	}
	n := in[0].Shape[axis]
	inside := func(i int) bool { return 0 <= i && i < n }
	fits := op.Step != 0 && op.Step >= -max(n, 1) && op.Step <= max(n, 1) && op.Count >= 0 && op.Count <= n
	if !fits || op.Count > 0 && (!inside(op.Start) || !inside(op.Start+(op.Count-1)*op.Step)) {
		return nil, fmt.Errorf("%d elements from %d by %d do not lie within %d", op.Count, op.Start, op.Step, n)
	}
	return result(in[0].DType, withLength(in[0].Shape, axis, op.Count)...)
}

// reverseSlice puts the cotangent back among zeros. It only pads, joins and
// reshapes, so that lowering can add the cotangent in place and never make the zeros.
func reverseSlice(r reversal) []Value {
	axis, start, step, count, dz := r.op.Axes[0], r.op.Start, r.op.Step, r.op.Count, r.dz
	if count == 0 {
		return nil
	}
	if step < 0 {
		dz = Reverse(dz, axis)
		start += (count - 1) * step
		step = -step
	}
	room := r.x.Dim(axis) - start
	switch {
	case step == 1:
	case count*step <= room:
		dz = spaceOut(dz, axis, step)
	default:
		// The zeros after the last element would pass the end of the axis.
		dz = Concat(axis, spaceOut(Slice(dz, axis, 0, count-1), axis, step), Slice(dz, axis, count-1, count))
	}
	return values(Pad(dz, axis, start, room-dz.Dim(axis), 0))
}

// spaceOut follows each position of an axis with step-1 zeros.
func spaceOut(x Value, axis, step int) Value {
	padded := Pad(Unsqueeze(x, axis+1), axis+1, 0, step-1, 0)
	return Reshape(padded, withLength(x.shape(), axis, x.Dim(axis)*step)...)
}

// Slice returns x[start:stop] along an axis. As in Python, a negative position
// counts from the end, and one beyond either end stops there.
func Slice(x Value, axis, start, stop int) Value { return SliceStep(x, axis, start, stop, 1) }

// SliceStep returns x[start:stop:step] along an axis. To include the first
// element when going backwards, stop at math.MinInt.
func SliceStep(x Value, axis, start, stop, step int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil && step == 0 {
		err = errors.New("the step is 0")
	}
	if err != nil {
		return fail("slice", err, x)
	}
	n, lowest := x.Dim(a), 0
	// A step past the end takes one element whatever its length, and might overflow.
	longest := max(n, 1)
	step = min(max(step, -longest), longest)
	if step < 0 {
		lowest = -1
	}
	resolve := func(i int) int {
		if i < 0 {
			i += n
		}
		return min(max(i, lowest), n+lowest)
	}
	start, stop = resolve(start), resolve(stop)
	count := max(0, (stop-start+step-1-2*lowest)/step)
	switch {
	case count == n && (step == 1 || n <= 1):
		return x
	case count <= 1:
		start, step = start*count, 1
	}
	return apply(&Op{Kind: prim.Slice, Axes: []int{a}, Start: start, Step: step, Count: count}, x)
}

// Index returns one position of an axis, and drops the axis; -1 is the last.
func Index(x Value, axis, position int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil && (position < -x.Dim(a) || position >= x.Dim(a)) {
		err = fmt.Errorf("there is no position %d among %d", position, x.Dim(a))
	}
	if err != nil {
		return fail("index", err, x)
	}
	position = (position + x.Dim(a)) % x.Dim(a)
	return Squeeze(Slice(x, a, position, position+1), a)
}

// Reverse turns x back to front along the given axes. No axes means all.
func Reverse(x Value, axes ...int) Value {
	axes, err := sortedAxes(axes, x.Rank())
	if err != nil {
		return fail("reverse", err, x)
	}
	for _, axis := range axes {
		x = SliceStep(x, axis, -1, -x.Dim(axis)-1, -1)
	}
	return x
}

// withLength returns a copy of a shape with one length changed.
func withLength(shape []int, axis, length int) []int {
	changed := append([]int(nil), shape...)
	changed[axis] = length
	return changed
}
