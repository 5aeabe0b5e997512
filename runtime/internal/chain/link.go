package chain

import (
	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/vector"
)

// Operand is one of a table of pointers, with its strides in bytes. Col is the size
// of an element, or 0 for a value that repeats along a row.
type Operand struct{ Place, Row, Col int }

// Link applies one formula. The result of a reduction has a value for each row, and
// no later link of the same chain may read it.
type Link struct {
	*formula.Formula
	To     Operand
	From   []Operand
	Stored bool // something outside the chain reads the result
	// Padded says that the result's rows have room for whole vectors, whose extra lanes may be
	// overwritten. A CPU forwards a whole store to a later load, but stalls on a masked one.
	Padded bool
}

// Chain is work to do on each element of a block, in one pass. Its links have one
// size of lane, apart from those on booleans alone.
type Chain struct {
	Links []Link
	// MaxCols bounds the length of a row, so that code for longer ones can be left out.
	MaxCols int
}

// Record returns the chain as a program that takes so many vectors of a row at once,
// then single vectors, and then the lanes that are left.
func (c Chain) Record(target *vector.Target, unroll int) *vector.Program {
	size := 0
	for _, l := range c.Links {
		size = max(size, l.LaneSize())
	}
	r := &recorder{Chain: c, Program: vector.NewProgram(target, size), repeated: map[int]vector.Value{}}
	if c.MaxCols == 1 {
		r.EachRow(r.oneColumn)
		return r.Program
	}
	tail := r.TailMask()
	r.broadcast(func(o Operand) bool { return o.Row == 0 })
	r.EachRow(func() {
		r.broadcast(func(o Operand) bool { return o.Row != 0 })
		r.startReductions()
		if unroll > 1 {
			r.EachVector(unroll, func() { r.apply(nil) })
		}
		if c.MaxCols >= r.Lanes() {
			r.EachVector(1, func() { r.apply(nil) })
		}
		r.Tail(tail, func() { r.apply(&tail) })
		r.finishReductions()
	})
	return r.Program
}

type recorder struct {
	Chain
	*vector.Program
	repeated map[int]vector.Value // the operands that repeat along a row, by place
	totals   map[int]runningTotal // by the place of the result
}

// broadcast loads those of the repeating operands that are wanted.
func (r *recorder) broadcast(wanted func(Operand) bool) {
	for _, l := range r.Links {
		for k, o := range l.From {
			if _, loaded := r.repeated[o.Place]; !loaded && o.Col == 0 && wanted(o) {
				r.repeated[o.Place] = r.Broadcast(o.Place, l.Args[k])
			}
		}
	}
}

// apply records the links for the vectors at the current column, which may be a tail.
func (r *recorder) apply(tail *vector.Value) {
	values := map[int]vector.Value{}
	load := func(place int, t vector.Type) vector.Value {
		if x, ok := r.repeated[place]; ok {
			return x
		}
		if _, ok := values[place]; !ok {
			values[place] = r.Load(place, t)
		}
		return values[place]
	}
	for _, l := range r.Links {
		if l.Padded && tail != nil {
			r.Unmasked(func() { values[l.To.Place] = tail.Select(load(l.To.Place, l.Result), 0) })
		}
		args := l.arguments(load)
		if l.Identity != nil {
			r.totals[l.To.Place].add(l, args[0], tail)
			continue
		}
		result := l.Apply(args...)
		store := func() { r.Store(l.To.Place, l.Result, result) }
		if l.Padded {
			r.Unmasked(store)
		} else if l.Stored {
			store()
		}
		values[l.To.Place] = result.As(l.Result)
	}
}

// oneColumn records the links for a row of one element, which needs no loop and no mask.
func (r *recorder) oneColumn() {
	values := map[int]vector.Value{}
	load := func(place int, t vector.Type) vector.Value {
		if _, ok := values[place]; !ok {
			values[place] = r.Broadcast(place, t)
		}
		return values[place]
	}
	for _, l := range r.Links {
		args := l.arguments(load)
		if l.Identity != nil {
			args = append(args, args[0].Like(l.Identity))
		}
		result := l.Apply(args...)
		if l.Stored {
			r.StoreFirst(l.To.Place, l.Result, result)
		}
		values[l.To.Place] = result.As(l.Result)
	}
}

func (l Link) arguments(load func(place int, t vector.Type) vector.Value) []vector.Value {
	var args []vector.Value
	if l.Updates {
		args = append(args, load(l.To.Place, l.Result))
	}
	for k, o := range l.From {
		args = append(args, load(o.Place, l.Args[k]))
	}
	return args
}

// runningTotal reduces a row in two halves, one for its even vectors and one for its odd
// ones, so that their additions overlap. The halves trade places after each vector,
// which makes the order of the terms the same however the loop is unrolled.
type runningTotal [2]vector.Variable

func (r *recorder) startReductions() {
	r.totals = map[int]runningTotal{}
	for _, l := range r.Links {
		if l.Identity != nil {
			identity := r.Constant(l.Result.Kind(), l.Identity)
			r.totals[l.To.Place] = runningTotal{vector.NewVariable(identity), vector.NewVariable(identity)}
		}
	}
}

func (t runningTotal) add(l Link, x vector.Value, tail *vector.Value) {
	if tail != nil {
		x = tail.Select(x, l.Identity)
	}
	next, other := t[0].Get(), t[1].Get()
	for _, part := range x.Parts() {
		next, other = other, l.Apply(next, part)
	}
	t[0].Set(next)
	t[1].Set(other)
}

func (r *recorder) finishReductions() {
	for _, l := range r.Links {
		if l.Identity != nil && l.Stored {
			combine := func(x, y vector.Value) vector.Value { return l.Apply(x, y) }
			halves := r.totals[l.To.Place]
			r.StoreFirst(l.To.Place, l.Result, combine(halves[0].Get(), halves[1].Get()).Fold(combine))
		}
	}
}
