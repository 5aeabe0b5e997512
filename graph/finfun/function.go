package finfun

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A Function maps the numbers below its source to numbers below its target.
// The zero value is the function from the empty set to itself.
type Function struct {
	table  bulk.Table
	target int
	err    error
}

// result wraps a primitive's table, whose values are known to be below target.
func result(table []int32, target int, err error) Function {
	err = cmp.Or(err, bulk.CheckLength(int64(target)))
	if err != nil {
		return Function{err: err}
	}
	return Function{table: bulk.TableOf(table), target: target}
}

func failure(format string, args ...any) Function {
	return Function{err: fmt.Errorf(format, args...)}
}

// New returns the function with a copy of the given table. A value outside the
// target gives an *[array.RangeError].
func New(table []int32, target int) Function {
	if err := array.CheckRange(table, target); err != nil {
		return Function{err: err}
	}
	table, err := array.Concatenate(table)
	return result(table, target, err)
}

// Adopt is [New] without the copy. The table must not change afterwards.
func Adopt(table []int32, target int) Function {
	return result(table, target, cmp.Or(bulk.CheckLength(int64(len(table))), array.CheckRange(table, target)))
}

// Identity returns the identity on n.
func Identity(n int) Function { return Injection(0, n, 0) }

// Initial returns the function from the empty set to target.
func Initial(target int) Function { return result(nil, target, nil) }

// Terminal returns the function from source to the set of one element.
func Terminal(source int) Function {
	table, err := array.Zeros(source)
	return result(table, 1, err)
}

// Injection includes n in the coproduct before + n + after.
func Injection(before, n, after int) Function {
	table, err := array.Arange(before, before+n)
	return result(table, before+n+after, cmp.Or(err, bulk.CheckLength(int64(after))))
}

// Twist returns the symmetry a + b → b + a.
func Twist(a, b int) Function { return Coproduct(Injection(b, a, 0), Injection(0, b, a)) }

// Source is the size of the domain.
func (f Function) Source() int { return len(f.Table()) }

// Target is the size of the codomain.
func (f Function) Target() int { return f.target }

// Table returns the function's values. It is read-only.
func (f Function) Table() []int32 { return f.table.Values() }

// Buffer returns the Arrow buffer of which Table is a view. It is read-only.
func (f Function) Buffer() *memory.Buffer { return f.table.Buffer() }

// Err is the first error met on the way to f. If there was one, f is empty.
func (f Function) Err() error { return f.err }

// Equal reports whether f and g are the same function, and neither is an error.
func (f Function) Equal(g Function) bool {
	return f.err == nil && g.err == nil && f.target == g.target && slices.Equal(f.Table(), g.Table())
}

// Then returns the composite f ; g, which applies f first.
func (f Function) Then(g Function) Function {
	if err := cmp.Or(f.err, g.err); err != nil {
		return Function{err: err}
	}
	if f.target != g.Source() {
		return failure("cannot compose a function into %d with one from %d", f.target, g.Source())
	}
	table, err := array.Gather(g.Table(), f.Table())
	return result(table, g.target, err)
}

// Into returns f with a larger target, in constant time: f ; ι₀.
func (f Function) Into(target int) Function {
	if f.err == nil && target < f.target {
		return failure("cannot narrow a target of %d to %d", f.target, target)
	}
	if err := cmp.Or(f.err, bulk.CheckLength(int64(target))); err != nil {
		return Function{err: err}
	}
	return Function{table: f.table, target: target}
}

// Sort returns the stable permutation p for which p ; f never decreases.
func (f Function) Sort() Function {
	order, err := array.Sort(f.Table(), f.target)
	return result(order, f.Source(), cmp.Or(f.err, err))
}

// Coproduct returns f₀ + f₁ + …, the tables end to end. They share one target.
func Coproduct(functions ...Function) Function {
	tables := make([][]int32, len(functions))
	target := 0
	for i, f := range functions {
		if f.err != nil {
			return f
		}
		if i > 0 && f.target != target {
			return failure("no coproduct of functions into %d and into %d", target, f.target)
		}
		tables[i] = f.Table()
		target = f.target
	}
	table, err := array.Concatenate(tables...)
	return result(table, target, err)
}

// Tensor returns f₀ ⊗ f₁ ⊗ …, which places sources and targets side by side.
func Tensor(functions ...Function) Function {
	tables := make([][]int32, len(functions))
	shifts := make([]int32, len(functions))
	var target int64
	for i, f := range functions {
		tables[i] = f.Table()
		shifts[i] = int32(target)
		target += int64(f.target)
		if err := cmp.Or(f.err, bulk.CheckLength(target)); err != nil {
			return Function{err: err}
		}
	}
	table, err := array.ConcatenateShifted(tables, shifts)
	return result(table, int(target), err)
}
