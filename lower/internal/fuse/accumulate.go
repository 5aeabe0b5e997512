package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/runtime"
)

// accumulate computes a padded sum in one buffer. That starts as zeros or as a copy of
// a dense term, and each piece is then added to its place. The planner drops the copy
// if nothing reads the dense term afterwards, so a table can be updated in a few rows.
func (f *fuser) accumulate(sum *paddedSum) value {
	if len(sum.terms) == 0 {
		return zeros(sum.total.typ)
	}
	// Each term sets the clock, from which its steps take their priorities.
	now := f.clock
	defer func() { f.clock = now }()
	if sum.isPartition() {
		return f.assemble(sum)
	}
	for _, t := range sum.terms {
		f.clock = t.clock
		if t.isScattered() {
			f.addScattered(t, f.values[t.operands[0]], f.values[t.operands[1]])
		} else {
			f.addPiece(t, f.values[t.operands[0]])
		}
		// A subtotal that is complete is a piece of its parent.
		for a := t.into; a.pending == 0 && a != sum.total; a = a.parent.into {
			f.addPiece(term{destination: a.parent}, a.value())
		}
	}
	total := sum.total.value()
	total.cell.isExtended = sum.isExtended
	return total
}

// isPartition reports whether the pieces are of one layout, evenly spaced, and cover the
// total once, as those of a loop over every position of an axis do.
func (s *paddedSum) isPartition() bool {
	layout := coalesce(s.terms[0].place)
	offsets := make([]int, len(s.terms))
	for i, t := range s.terms {
		if t.into != s.total || t.isScattered() || t.isNegated || !slices.Equal(coalesce(t.place), layout) {
			return false
		}
		offsets[i] = t.place.Offset
	}
	slices.Sort(offsets)
	spacing := offsets[min(1, len(offsets)-1)] - offsets[0]
	for i, offset := range offsets {
		if offset != i*spacing {
			return false
		}
	}
	// Together they are one view, with another axis.
	first := s.terms[0].place
	all := runtime.View{Shape: append([]int{len(offsets)}, first.Shape...), Strides: append([]int{spacing}, first.Strides...)}
	return plan.Covers(transposed(all, byStride(all)), s.total.typ.Size())
}

// assemble computes a partition as a concatenation is: nothing is cleared or added, and
// one loop may store many pieces.
func (f *fuser) assemble(sum *paddedSum) value {
	total := f.inBuffer(sum.total.typ, runtime.Temporary)
	for _, t := range sum.terms {
		f.clock = t.clock
		t.place.Buffer = total.cell.buffer
		f.place(total, f.values[t.operands[0]], t.place)
	}
	return total
}

// value returns an accumulator's contents. The cell has no group, because no one
// loop has all of its final values.
func (a *accumulator) value() value {
	v := whole(a.typ, &cell{})
	v.cell.buffer = a.buffer
	return v
}

// initialize gives an accumulator a new buffer that holds v.
func (f *fuser) initialize(a *accumulator, v value) {
	a.buffer = f.inMemory(f.copy(v)).Buffer
}

// addPiece adds a piece to its place, within the loop that computes it if that is still open.
func (f *fuser) addPiece(t term, piece value) {
	t.into.pending--
	piece, t.place = f.totalRepeats(piece, t.place)
	if t.into.buffer < 0 {
		if t.fills() {
			f.initialize(t.into, piece)
			return
		}
		f.initialize(t.into, zeros(t.into.typ))
	}
	t.place.Buffer = t.into.buffer
	op := runtime.Add
	if t.isNegated {
		op = runtime.Sub
	}

	g, extent := f.groupFor([]value{piece})
	dtype := piece.cell.dtype
	old := g.add(runtime.Node{Op: runtime.Load, DType: dtype, Extent: extent, View: t.place})
	updated := g.add(runtime.Node{Op: op, DType: dtype, Extent: extent}, old, f.operand(g, extent, piece))
	updated.places = append(updated.places, t.place)
	// The next piece may overlap this one, so it needs a loop of its own.
	f.close(g)
}

// totalRepeats sums a piece along the axes on which its place repeats an element, and
// returns that with a place that repeats none.
func (f *fuser) totalRepeats(piece value, place runtime.View) (value, runtime.View) {
	dtype, shape := piece.typ.DType, place.Shape
	var axes []int
	for axis, n := range shape {
		if n > 1 && place.Strides[axis] == 0 {
			axes = append(axes, axis)
			place = sliced(place, axis, 0, 1, 1)
		}
	}
	if len(axes) > 0 {
		piece = f.reduce(runtime.ReduceSum, piece.reshape(dtype.Of(shape...)), axes, dtype.Of(place.Shape...))
	}
	return piece, place
}

// addScattered adds each row of updates to the row of a place that its index names.
func (f *fuser) addScattered(t term, updates, indices value) {
	t.into.pending--
	if t.isNegated {
		updates = f.elementwise(runtime.Node{Op: runtime.Neg}, []value{updates}, updates.typ)
	}
	step := &runtime.ScatterAdd{Updates: f.contiguous(updates), Indices: f.contiguous(indices), Out: t.place}
	switch {
	case t.into.buffer >= 0:
		step.Accumulate = true
	case plan.Covers(t.place, t.into.typ.Size()):
		t.into.buffer = f.inBuffer(t.into.typ, runtime.Temporary).cell.buffer // which the step clears
	default:
		f.initialize(t.into, zeros(t.into.typ))
	}
	step.Out.Buffer = t.into.buffer
	f.addStep(step, size(t.place.Shape))
}
