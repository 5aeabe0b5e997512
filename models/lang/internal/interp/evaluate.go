package interp

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

func (f frame) evaluate(e *syntax.Expr) value {
	f.spend(e.At, 1)
	switch e.Kind {
	case syntax.Literal:
		return e.Value
	case syntax.Name:
		v := f.lookUp(e)
		f.spend(e.At, max(len(items(v))-1, 0))
		return v
	case syntax.List:
		return f.list(e.Operands)
	case syntax.Operator:
		return f.operator(e)
	case syntax.Chain:
		return f.chain(e)
	case syntax.Call:
		return f.call(e)
	case syntax.Index:
		return f.index(e)
	}
	f.failf(e.At, `only a tensor's index may hold ":" or "..." here`)
	return nil
}

// argument evaluates an expression that messages call by the given name.
func (f frame) argument(e *syntax.Expr, name string) argument {
	return argument{f.evaluate(e), e.At, name}
}

func (f frame) lookUp(e *syntax.Expr) value {
	switch {
	case e.Binding == syntax.Global:
		return f.global(e.Text, e.At)
	case e.Binding == syntax.BuiltIn && builtIns[e.Text] != nil:
		return builtIns[e.Text].layer(e.At)
	case e.Binding == syntax.BuiltIn:
		return constants[e.Text](f.run)
	case f.locals[e.Text] == nil:
		f.failf(e.At, "%s has no value here: the line that sets it did not run", e.Text)
	}
	return f.locals[e.Text]
}

func (f frame) list(expressions []*syntax.Expr) list {
	l := list{}
	for _, e := range expressions {
		l = append(l, items(f.evaluate(e))...)
	}
	return l
}

// labelled returns the place of a call or a chain.
func (f frame) labelled(e *syntax.Expr) place { return f.named(e.At, e.Label+f.rounds) }

func (f frame) call(e *syntax.Expr) value {
	callee := f.toLayer(f.argument(e.Operands[0], "what is called"))
	args := make([]argument, len(e.Operands)-1)
	for i, operand := range e.Operands[1:] {
		if args[i] = f.argument(operand, ""); operand.Keyword != nil {
			args[i].name = operand.Keyword.Text
		}
	}
	return f.labelled(e).apply(callee, e.At, args)
}

func (f frame) index(e *syntax.Expr) value {
	subject, subscripts := f.argument(e.Operands[0], "what is indexed"), e.Operands[1:]
	switch v := subject.value.(type) {
	case tensor:
		return f.indexTensor(e.At, v, subscripts)
	case list:
		if len(subscripts) != 1 {
			f.failf(e.At, "a list takes one index, not %d", len(subscripts))
		}
		return f.indexList(v, subscripts[0])
	case element:
		t := f.toDType(subject).Of(f.toAxes(argument{f.list(subscripts), e.At, "a size"})...)
		if err := t.Check(); err != nil {
			f.failf(e.At, "%w", err)
		}
		return t
	}
	f.refuse(subject, "a tensor, a list or an element type")
	return nil
}

func (f frame) indexTensor(at syntax.Pos, x tensor, subscripts []*syntax.Expr) tensor {
	whole, axis, skipped := x, 0, false
	f.checkRank(at, len(subscripts)-1)
	for i, e := range subscripts {
		f.operate(e.At, 1)
		if e.Kind == syntax.Ellipsis && !skipped {
			axis, skipped = max(axis, x.Rank()-len(subscripts[i+1:])), true
			continue
		}
		if axis >= x.Rank() {
			f.failf(e.At, "too many indices for %v", whole)
		}
		if e.Kind == syntax.Range {
			start, stop, step := f.bounds(e)
			if slices.ContainsFunc(e.Operands, func(bound *syntax.Expr) bool { return bound != nil }) {
				x = rdc.SliceStep(x, axis, start, stop, step)
			}
			axis++
		} else if position := f.argument(e, "an index"); is[tensor](position.value) {
			indices := f.toTensor(position)
			x, axis = rdc.Gather(x, indices, axis), axis+indices.Rank()
		} else {
			x = rdc.Index(x, axis, f.toInt(position))
		}
		f.check(e.At)
		f.checkRank(e.At, x.Rank())
	}
	return x
}

// bounds evaluates start:stop:step. A missing end lies beyond any axis.
func (f frame) bounds(e *syntax.Expr) (start, stop, step int) {
	bound := func(i, otherwise int) int {
		if e.Operands[i] == nil {
			return otherwise
		}
		return f.toInt(f.argument(e.Operands[i], "a slice's bound"))
	}
	if step = bound(2, 1); step == 0 {
		f.failf(e.At, "a slice's step cannot be 0")
	} else if step < 0 {
		return bound(0, -1), bound(1, math.MinInt), step
	}
	return bound(0, 0), bound(1, math.MaxInt), step
}

func (f frame) indexList(l list, e *syntax.Expr) value {
	fromStart := func(i int) int {
		if i < 0 {
			return i + len(l)
		}
		return i
	}
	if e.Kind != syntax.Range {
		position := f.toInt(f.argument(e, "an index"))
		if position < -len(l) || position >= len(l) {
			f.failf(e.At, "there is no item %d in %s", position, describe(l))
		}
		return l[fromStart(position)]
	}
	start, stop, step := f.bounds(e)
	part := list{}
	if step > 0 {
		for i := max(fromStart(start), 0); i < min(fromStart(stop), len(l)); i += step {
			part = append(part, l[i])
		}
	} else {
		for i := min(fromStart(start), len(l)-1); i > max(fromStart(stop), -1); i += step {
			part = append(part, l[i])
		}
	}
	return part
}
