package chain

import (
	"maps"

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
	// IsTotal says that the result is also the first argument, and accumulates the rows in one.
	// That row has room for whole vectors, whose extra lanes may be overwritten.
	IsTotal bool
}

// Chain is work to do on each element of a block, in one pass. Its links have one
// size of lane, apart from those on booleans alone.
type Chain struct {
	Links []Link
	// MaxCols bounds the length of a row, so that code for longer ones can be left out.
	MaxCols int
	// ManyRows says that a block usually has several rows.
	ManyRows bool
}

// Unrolling is how many rows a loop takes at once, or how many vectors of a row. One of the two is 1.
type Unrolling struct{ Rows, Vectors int }

// Record returns the chain as a program. It takes rows or vectors several at once while it
// can, then singly, and at the end of a row the lanes that are left.
func (c Chain) Record(target *vector.Target, unroll Unrolling) *vector.Program {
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
	scalars := r.repeated
	row := func() {
		r.repeated = maps.Clone(scalars)
		r.broadcast(func(o Operand) bool { return o.Row != 0 })
		r.startReductions()
		if unroll.Vectors > 1 {
			r.EachVector(unroll.Vectors, func() { r.apply(nil) })
		}
		if c.MaxCols >= r.Lanes() {
			r.EachVector(1, func() { r.apply(nil) })
		}
		r.Tail(tail, func() { r.apply(&tail) })
		r.finishReductions()
	}
	if unroll.Rows == 1 {
		r.EachRow(row)
	} else {
		r.EachRows(unroll.Rows, row)
		r.EachRows(1, row)
	}
	return r.Program
}

// recorder loads each operand once, at the outermost level at which it is constant.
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
	values := maps.Clone(r.repeated)
	load := func(o Operand, t vector.Type) vector.Value {
		if x, loaded := values[o.Place]; loaded {
			return x
		}
		read := func() { values[o.Place] = r.Load(o.Place, t) }
		if o.Row == 0 {
			r.ForAllRows(read)
		} else {
			read()
		}
		return values[o.Place]
	}
	for _, l := range r.Links {
		switch {
		case l.IsTotal:
			r.addToTotal(l, load(l.From[1], l.Args[1]), tail)
		case l.Identity != nil:
			r.totals[l.To.Place].add(l, load(l.From[0], l.Args[0]), tail)
		default:
			result := l.Apply(l.arguments(load)...)
			if l.Stored {
				r.Store(l.To.Place, l.Result, result)
			}
			values[l.To.Place] = result.As(l.Result)
		}
	}
}

// addToTotal uses no mask on memory, since a CPU forwards a whole store to the next row's
// load but stalls on a masked one.
func (r *recorder) addToTotal(l Link, x vector.Value, tail *vector.Value) {
	rows := x.ByRows()
	r.ForAllRows(func() {
		r.Unmasked(func() {
			total := r.Load(l.To.Place, l.Result)
			if tail != nil {
				total = tail.Select(total, 0) // the extra lanes might be subnormal, which is slow
			}
			for _, row := range rows {
				total = l.Apply(total, row)
			}
			r.Store(l.To.Place, l.Result, total)
		})
	})
}

// oneColumn records the links for a row of one element, which needs no loop and no mask.
func (r *recorder) oneColumn() {
	values := map[int]vector.Value{}
	load := func(o Operand, t vector.Type) vector.Value {
		if _, loaded := values[o.Place]; !loaded {
			values[o.Place] = r.Broadcast(o.Place, t)
		}
		return values[o.Place]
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

func (l Link) arguments(load func(Operand, vector.Type) vector.Value) []vector.Value {
	var args []vector.Value
	if l.Updates {
		args = append(args, load(l.To, l.Result))
	}
	for k, o := range l.From {
		args = append(args, load(o, l.Args[k]))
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
	for _, part := range x.ByColumns() {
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
