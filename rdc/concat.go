package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.Concat] = generator{arity: variadic, infer: inferConcat, batch: batchShiftingAxes, reverse: func(r reversal) []Value {
		return Split(r.dz, r.op.Axes[0], lengthsOf(r.in, r.op.Axes[0])...)
	}}
}

func lengthsOf(parts []Value, axis int) []int {
	lengths := make([]int, len(parts))
	for i, part := range parts {
		lengths[i] = part.Dim(axis)
	}
	return lengths
}

func inferConcat(op *Op, in []Type) ([]Type, error) {
	if len(in) == 0 {
		return nil, errors.New("there is nothing to join")
	}
	axis, err := soleAxis(op, in[0])
	if err != nil {
		return nil, err
	}
	total := 0
	for _, t := range in {
		if t.Rank() != in[0].Rank() || !slices.Equal(withLength(t.Shape, axis, 0), withLength(in[0].Shape, axis, 0)) {
			return nil, fmt.Errorf("the shapes may differ only on axis %d", axis)
		}
		total += t.Shape[axis]
	}
	return []Type{in[0].DType.Of(withLength(in[0].Shape, axis, total)...)}, anything.check(in...)
}

// Concat joins at least one value along an axis.
func Concat(axis int, parts ...Value) Value {
	if len(parts) == 0 {
		return Value{}
	}
	a, err := resolveAxis(axis, parts[0].Rank())
	if err != nil {
		return fail("concat", err, parts...)
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return apply(&Op{Kind: prim.Concat, Axes: []int{a}}, parts...)
}

// Stack joins at least one value along a new axis.
func Stack(axis int, parts ...Value) Value {
	raised := make([]Value, len(parts))
	for i, part := range parts {
		_, err := resolveAxis(axis, part.Rank()+1)
		if !slices.Equal(part.shape(), parts[0].shape()) {
			err = errors.New("shapes differ")
		}
		if err != nil {
			return fail("stack", err, parts[0], part)
		}
		raised[i] = Unsqueeze(part, axis)
	}
	return Concat(axis, raised...)
}

// Split cuts an axis into parts of the given lengths, which must fill it. After an
// error the parts are invalid.
func Split(x Value, axis int, lengths ...int) []Value {
	a, err := resolveAxis(axis, x.Rank())
	total := 0
	for _, n := range lengths {
		total += min(max(n, 0), maxElements+1)
	}
	if err == nil && (len(lengths) == 0 || slices.Min(lengths) < 0 || total != x.Dim(a)) {
		err = fmt.Errorf("the lengths %s do not fill %d", list(lengths), x.Dim(a))
	}
	if err != nil {
		return slices.Repeat(values(fail("split", err, x)), len(lengths))
	}
	split := Definition{
		Name: "split", variant: fmt.Sprint("split", a, lengths),
		Forward: func(in []Value) []Value {
			parts, start := make([]Value, len(lengths)), 0
			for i, n := range lengths {
				parts[i], start = Slice(in[0], a, start, start+n), start+n
			}
			return parts
		},
		Reverse: func(_, _, cotangents []Value) []Value { return values(Concat(a, cotangents...)) },
	}
	if parts := split.CallMany(x); parts != nil {
		return parts
	}
	return slices.Repeat(values(Value{b: x.b}), len(lengths))
}

// Chunk is [Split] into so many equal parts.
func Chunk(x Value, axis, parts int) []Value {
	a, err := resolveAxis(axis, x.Rank())
	switch {
	case err != nil:
	case parts < 1 || x.Dim(a)%parts != 0:
		err = fmt.Errorf("%d does not divide into %d equal parts", x.Dim(a), parts)
	case parts > maxParts:
		err = fmt.Errorf("%d parts are more than the limit of %d", parts, maxParts)
	}
	if err != nil {
		return slices.Repeat(values(fail("chunk", err, x)), min(max(parts, 0), maxParts))
	}
	return Split(x, axis, slices.Repeat([]int{x.Dim(axis) / parts}, parts)...)
}

// maxParts keeps a mistaken number of parts from using up the memory.
const maxParts = 1 << 17

// Unstack returns each position of an axis, without that axis. After an error the
// parts are invalid, and there may be more of them.
func Unstack(x Value, axis int) []Value {
	if _, err := resolveAxis(axis, x.Rank()); err != nil {
		fail("unstack", err, x)
		return x.b.placeholders()
	}
	if x.Dim(axis) == 0 {
		return nil
	}
	parts := Chunk(x, axis, x.Dim(axis))
	for i := 0; i < len(parts) && parts[i].Valid(); i++ {
		parts[i] = Squeeze(parts[i], axis)
	}
	return parts
}

// Pad adds elements before and after x along an axis. A negative number crops.
func Pad[F Operand](x Value, axis, before, after int, fill F) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil && (min(before, after) < -x.Dim(a) || min(before, 0)+min(after, 0) < -x.Dim(a)) {
		err = fmt.Errorf("padding of %d and %d crops more than %d", before, after, x.Dim(a))
	}
	if err != nil {
		return fail("pad", err, x)
	}
	parts := values(Slice(x, a, max(-before, 0), x.Dim(a)-max(-after, 0)))
	border := func(n int) Value { return Broadcast(lift(fill, x), withLength(x.shape(), a, n)...) }
	if before > 0 {
		parts = slices.Insert(parts, 0, border(before))
	}
	if after > 0 {
		parts = append(parts, border(after))
	}
	return Concat(a, parts...)
}

// Tile repeats the whole of x so many times along an axis.
func Tile(x Value, axis, times int) Value {
	a, err := resolveAxis(axis, x.Rank())
	if err == nil && times < 0 {
		err = fmt.Errorf("it cannot repeat %d times", times)
	}
	if err != nil {
		return fail("tile", err, x)
	}
	copies := Broadcast(Unsqueeze(x, a), slices.Insert(x.Shape(), a, times)...)
	return Reshape(copies, withLength(x.shape(), a, x.Dim(a)*times)...)
}
