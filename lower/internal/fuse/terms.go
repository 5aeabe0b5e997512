package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

// A padded sum is split from the top down, starting with a view of all of its buffer.
// Each operation on the way is linear, and its transpose is a view: a concatenation
// gives each part a slice, a transposition gives its operand the inverse one, an
// addition gives both operands the same view, and a total along axes gives its operand a
// broadcast. What reaches a piece is its place.
//
// Some reshapes have no strided view, and a scatter needs a contiguous one. Then the
// pieces go to a subtotal, which all that need the same place share.

// paddedSum is a sum to compute in place.
type paddedSum struct {
	total      *accumulator
	terms      []term // in the order in which to add them
	isExtended bool   // another sum starts from it
}

// accumulator is the total of a sum, or a subtotal.
type accumulator struct {
	typ     rdc.Type
	parent  destination // of a subtotal
	pending int         // the terms and subtotals that have yet to be added
	buffer  int         // -1 until the first of them has
}

// destination is some elements of an accumulator.
type destination struct {
	into  *accumulator
	place runtime.View // its Buffer is unset
}

// term is one piece of a sum.
type term struct {
	destination
	operands  []int // the piece, and the indices if it is scattered
	isNegated bool
	clock     int // when to add it: early, so that the piece need not be kept
}

func (t term) isScattered() bool { return len(t.operands) == 2 }

// fills reports whether a copy of the piece could stand for adding it to zeros.
func (t term) fills() bool {
	return !t.isScattered() && !t.isNegated && plan.Covers(t.place, t.into.typ.Size())
}

type splitter struct {
	*paddingAnalysis
	stack     []term // whose one operand may be split further
	terms     []term
	subtotals map[subtotalKey]*accumulator
}

type subtotalKey struct {
	parent *accumulator
	layout string
}

// split returns the terms of a padded value.
func (a *paddingAnalysis) split(value int) *paddedSum {
	total := &accumulator{typ: a.Values[value].Type, buffer: -1}
	s := &splitter{paddingAnalysis: a, subtotals: map[subtotalKey]*accumulator{}}
	s.expand(term{destination: destination{total, plan.Whole(0, total.typ.Shape...)}, operands: []int{value}})
	for len(s.stack) > 0 {
		t := s.stack[len(s.stack)-1]
		s.stack = s.stack[:len(s.stack)-1]
		p := a.seenByUser(t.operands[0])
		switch {
		case p.isZero || size(t.place.Shape) == 0:
		case p.isPadded:
			s.expand(t)
		default:
			s.addTerm(t)
		}
	}
	// The stack gave the last operand first.
	slices.Reverse(s.terms)
	slices.SortStableFunc(s.terms, func(x, y term) int { return x.clock - y.clock })
	s.startWithDenseTerm(total)
	return &paddedSum{total: total, terms: s.terms}
}

// expand replaces a term by the operands of the node that computes it.
func (s *splitter) expand(t term) {
	value := t.operands[0]
	n, shape := s.Producer(value), s.Values[value].Type.Shape
	switch n.Op.Kind {
	case prim.Reshape:
		s.push(t, n.Operands[0])
	case prim.Neg:
		t.isNegated = !t.isNegated
		s.push(t, n.Operands[0])
	case prim.Add, prim.Sub:
		s.push(t, n.Operands[0])
		t.isNegated = t.isNegated != (n.Op.Kind == prim.Sub)
		s.push(t, n.Operands[1])
	case prim.Transpose:
		t.destination = s.withShape(t.destination, shape)
		t.place = transposed(t.place, flow.Inverse(n.Op.Axes))
		s.push(t, n.Operands[0])
	case prim.Slice: // which reverses a whole axis, and so is its own inverse
		t.destination = s.withShape(t.destination, shape)
		t.place = sliced(t.place, n.Op.Axes[0], n.Op.Start, n.Op.Step, n.Op.Count)
		s.push(t, n.Operands[0])
	case prim.Sum:
		t.destination = s.withShape(t.destination, shape)
		t.place = stretched(t.place, s.Values[n.Operands[0]].Type.Shape)
		s.push(t, n.Operands[0])
	case prim.Concat:
		t.destination = s.withShape(t.destination, shape)
		t.clock = s.Values[value].Node + 1
		joined, axis, start := t.place, n.Op.Axes[0], 0
		for _, part := range n.Operands {
			length := s.Values[part].Type.Shape[axis]
			t.place = sliced(joined, axis, start, 1, length)
			s.push(t, part)
			start += length
		}
	case prim.ScatterAdd:
		if !isContiguous(t.place) {
			t.destination = s.subtotal(t.destination)
		}
		t.destination = s.withShape(t.destination, shape)
		t.operands = n.Operands
		t.clock = s.Values[value].Node + 1
		s.addTerm(t)
	}
}

func (s *splitter) push(t term, value int) {
	t.operands = []int{value}
	s.stack = append(s.stack, t)
}

func (s *splitter) addTerm(t term) {
	t.clock = max(t.clock, s.Values[t.operands[0]].Node+1)
	s.terms = append(s.terms, t)
	// A subtotal counts in its parent from its first term on.
	for a := t.into; a != nil; a = a.parent.into {
		a.pending++
		if a.pending > 1 {
			break
		}
	}
}

// withShape returns a destination whose place has the given shape.
func (s *splitter) withShape(d destination, shape []int) destination {
	place, ok := reshaped(d.place, shape)
	if !ok {
		return destination{s.subtotal(d).into, plan.Whole(0, shape...)}
	}
	return destination{d.into, place}
}

// subtotal returns all of the accumulator that will be added to d.
func (s *splitter) subtotal(d destination) destination {
	key := subtotalKey{d.into, layoutKey(d.place)}
	if s.subtotals[key] == nil {
		s.subtotals[key] = &accumulator{typ: d.into.typ.DType.Of(d.place.Shape...), parent: d, buffer: -1}
	}
	return destination{s.subtotals[key], plan.Whole(0, d.place.Shape...)}
}

// startWithDenseTerm moves a term that fills the total to the front, which saves
// clearing the total. The pieces before it must then be kept until it is ready, so
// that is done only if they are small.
func (s *splitter) startWithDenseTerm(total *accumulator) {
	kept := 0
	for i, t := range s.terms {
		if t.into == total && t.fills() {
			copy(s.terms[1:], s.terms[:i])
			s.terms[0] = t
			return
		}
		kept += s.Values[t.operands[0]].Type.Size()
		if kept >= total.typ.Size() {
			return
		}
	}
}
