package rdc

import (
	"errors"
	"fmt"
	"slices"
)

// Scan runs a body once for each position of the first axis of the tensors xs. The body
// gets the carries, which start as init, and that position of each of xs. It returns the
// next carries, of the same types, and any further values. Scan returns the last carries,
// and each further value of all the rounds, stacked along a new first axis.
//
// The body is called once, here, to build a diagram. It may use values and variables from
// around it, but may assign no variable, and its own values mean nothing outside.
func Scan(init, xs []Value, body func(carry, x []Value) (next, y []Value)) (final, ys []Value) {
	return scan(Loop{}, init, xs, body)
}

// ScanReverse is [Scan] from the last position to the first. What a round
// stacks stays at the position that the round read.
func ScanReverse(init, xs []Value, body func(carry, x []Value) (next, y []Value)) (final, ys []Value) {
	return scan(Loop{Reverse: true}, init, xs, body)
}

func scan(l Loop, init, xs []Value, body func(carry, x []Value) (next, y []Value)) (final, ys []Value) {
	b := builderOf(slices.Concat(init, xs))
	switch {
	case len(xs) == 0:
		b.Fail(errors.New("scan: there is no tensor to scan: use Repeat"))
	case xs[0].Rank() == 0:
		fail("scan", errors.New("a scanned tensor needs an axis"), xs[0])
	default:
		l.Rounds = xs[0].Dim(0)
	}
	return b.loop("scan", l, init, xs, body)
}

// Repeat is [Scan] over no tensor, for a number of rounds. The body gets
// the round's number, an I32 scalar that counts from 0. There must be a carry.
func Repeat(rounds int, init []Value, body func(round Value, carry []Value) (next, y []Value)) (final, ys []Value) {
	b := builderOf(init)
	if rounds < 0 || body == nil {
		b.Fail(errors.New("repeat: it needs a body, and a number of rounds that is not negative"))
	}
	counted := append(slices.Clip(init), b.Full(I32.Of(), 0))
	final, ys = b.loop("repeat", Loop{Rounds: rounds}, counted, nil, func(carry, _ []Value) (next, y []Value) {
		round := carry[len(init)]
		next, y = body(round, slices.Clip(carry[:len(init)]))
		b.expectCarries("repeat", init, next)
		return append(slices.Clip(next), Add(round, 1)), y
	})
	return slices.Clip(final[:len(init)]), ys
}

// While replaces the carries by the body's results for as long as the condition, a Bool
// scalar, holds of them. It returns the last carries. Closures are as for [Scan].
//
// After bound rounds it stops without an error, although the condition may still hold.
// A reverse derivative keeps room for that many rounds. If the bound is [Unbounded],
// there is only the forward derivative, [JVP].
func While(init []Value, bound int, condition func(carry []Value) Value, body func(carry []Value) []Value) []Value {
	b := builderOf(init)
	if bound < Unbounded || condition == nil || body == nil {
		b.Fail(errors.New("while: it needs a condition, a body, and a bound that is Unbounded or not negative"))
	}
	if !b.accepts("while", init) {
		return slices.Repeat(values(Value{b: b}), len(init))
	}
	withCondition := func(carry []Value) []Value {
		holds := condition(slices.Clone(carry))
		b.expectCondition("while", holds)
		return append(values(holds), carry...)
	}
	l := Loop{Rounds: bound, Conditional: true}
	final, _ := b.loop("while", l, withCondition(init), nil, func(carry, _ []Value) (next, y []Value) {
		next = body(carry[1:])
		if !b.expectCarries("while", init, next) {
			return nil, nil
		}
		return withCondition(next), nil
	})
	return final[1:]
}

// Cond returns the results of then if the condition, a Bool scalar, holds, and else those
// of otherwise, which must have the same types. Unlike with [Select], the other branch does
// not run, in a derivative either, so it costs no time and makes no NaN and no error.
// Closures are as for [Scan].
func Cond(condition Value, then, otherwise func() []Value) []Value {
	b := condition.b.current()
	if then == nil || otherwise == nil {
		b.Fail(errors.New("cond: a branch is nil"))
	}
	b.expectCondition("cond", condition)

	// Each branch is a loop of one round or none, which replaces the results so far.
	once := Loop{Rounds: 1, Limited: true}
	var results []Value
	for i, branch := range []func() []Value{then, otherwise} {
		c := b.closeBody("cond", nil, true, func([]Value) []Value { return branch() })
		if c == nil {
			return b.placeholders()
		}
		types := pick(c.body.types, c.body.graph.TargetType())
		taken := condition
		if i == 0 {
			results = mapped(types, func(t Type) Value { return b.Full(t, 0) })
		} else {
			taken = Not(condition)
		}
		if !slices.EqualFunc(types, typesOf(results), Type.Equal) {
			b.Fail(fmt.Errorf("cond: one branch returns (%s), and the other (%s)", joinTypes(typesOf(results)), joinTypes(types)))
		}
		body, err := c.body.ignoring(append(types, I32.Of()))
		if err != nil || b.Err() != nil {
			b.Fail(err)
			return b.placeholders()
		}
		results, _ = once.apply(b, body, results, nil, append(values(Cast(taken, I32)), c.operands...))
	}
	return results
}

// ignoring returns the diagram with further first inputs, which it discards.
func (d *Diagram) ignoring(types []Type) (*Diagram, error) {
	b := NewBuilder()
	newInputs(b, types)
	return b.Build(b.Inline(d, b.Inputs(d.Inputs()...)...)...)
}

// loop builds a body, and adds the loop that runs it. What the body captures becomes invariants.
func (b *Builder) loop(name string, l Loop, init, xs []Value, body func(carry, x []Value) (next, y []Value)) (final, ys []Value) {
	b = b.current()
	l.Carries, l.Scanned = len(init), len(xs)
	operands := slices.Concat(init, xs)
	if body == nil {
		b.Fail(fmt.Errorf("%s: the body is nil", name))
	}
	var c *closure
	if b.accepts(name, operands) {
		types, err := l.typesInRound(typesOf(operands))
		if err != nil {
			b.Fail(fmt.Errorf("%s: %w", name, err))
		}
		c = b.closeBody(name, types, l.Conditional || l.Rounds == 0, func(in []Value) []Value {
			carry, x, _ := l.parts(in)
			next, y := body(carry, x)
			b.expectCarries(name, init, next)
			return slices.Concat(next, y)
		})
	}
	if c == nil {
		return slices.Repeat(values(Value{b: b}), len(init)), b.placeholders()
	}
	return l.apply(b, c.body, init, xs, c.operands)
}

// closeBody returns a body on inputs of the given types, with what it captures
// as its operands, or nil after an error.
//
// An operation on outer values alone is usually added where those are, outside the
// body. If the body may not run, such an operation must not either, so the body takes it.
func (b *Builder) closeBody(name string, types []Type, mayNotRun bool, body func(in []Value) []Value) *closure {
	if b.Err() != nil {
		return nil
	}
	guard := b.nest.guard
	g := b.stage(func(inner *Builder, in []Value) []Value {
		if mayNotRun {
			b.nest.guard = inner
		}
		return body(in)
	}, types)
	b.nest.guard = guard
	if g == nil {
		return nil
	}
	c := b.close(b.labels.unnamed(g), nil)
	if len(c.assignments) > 0 {
		b.Fail(fmt.Errorf("%s: variable %s is assigned inside: return the value, and assign it afterwards", name, c.assignments[0].Name))
	}
	if b.Err() != nil {
		return nil
	}
	return c
}

// expectCarries reports whether a body has returned carries like those that it took, and records why not.
func (b *Builder) expectCarries(name string, init, next []Value) bool {
	if builderOf(append(slices.Clip(init), next...)).accepts(name, next) && !slices.EqualFunc(typesOf(init), typesOf(next), Type.Equal) {
		b.Fail(fmt.Errorf("%s: the carries are (%s), but the body returns (%s)", name, joinTypes(typesOf(init)), joinTypes(typesOf(next))))
	}
	return b.Err() == nil
}

func (b *Builder) expectCondition(name string, condition Value) {
	if !condition.sharedType().Equal(Bool.Of()) {
		b.Fail(fmt.Errorf("%s: the condition must be a bool scalar, not %v", name, condition))
	}
}
