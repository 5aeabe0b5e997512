package interp

import (
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// layer is a diagram that waits for its inputs: a function with some of its
// arguments, or else layers in sequence or side by side.
type layer struct {
	at     syntax.Pos
	inputs int // how many wires it takes beside "&"

	function *function
	args     []argument

	parts      []*layer
	sideBySide bool
}

// layer returns the function with arguments that will follow its inputs.
func (f *function) layer(at syntax.Pos, args ...argument) *layer {
	l := &layer{at: at, function: f, args: args}
	for _, p := range f.parameters {
		if !p.optional {
			l.inputs++
		}
	}
	for _, a := range args {
		if i := f.position(a.name); a.name == "" || i >= 0 && !f.parameters[i].optional {
			l.inputs--
		}
	}
	l.inputs = max(l.inputs, f.inputs, 1)
	// A built-in that wraps a layer takes what that layer takes.
	if i := slices.IndexFunc(args, func(a argument) bool { return is[*layer](a.value) }); i >= 0 && f.block == nil {
		l.inputs = args[i].value.(*layer).inputs
	}
	return l
}

// apply gives a layer arguments. If there is a tensor among them it runs, with
// these before any that it had. Otherwise it waits, with these after.
func (p place) apply(l *layer, at syntax.Pos, args []argument) value {
	p.spend(at, len(l.args))
	runs := slices.ContainsFunc(args, func(a argument) bool { return hasTensor(a.value) })
	switch f := l.function; {
	case f == nil:
		var in []tensor
		for _, a := range args {
			if a.name != "" {
				p.failf(a.at, "a composition of layers has no parameter %s", a.name)
			}
			in = append(in, p.toWires(argument{a.value, a.at, "an input of a composition of layers"})...)
		}
		return bundle(p.feed(l, in))
	case runs || f.immediate:
		return p.deeper(at).invoke(f, l.at, slices.Concat(args, l.args))
	case f.fold != nil && len(l.args) == 0 && !slices.ContainsFunc(args, func(a argument) bool { return a.name != "" }):
		if v := f.fold(p, at, valuesOf(args)); v != nil {
			return v
		}
	}
	return l.function.layer(l.at, slices.Concat(l.args, args)...)
}

// feed runs a layer on wires.
func (p place) feed(l *layer, in []tensor) []tensor {
	p = p.deeper(l.at)
	p.operate(l.at, len(in))
	switch {
	case l.function == nil && l.sideBySide:
		return p.parallel(l, in)
	case l.function == nil:
		return p.sequence(l.at, l.parts, in)
	}
	args := make([]argument, len(in), len(in)+len(l.args))
	for i, x := range in {
		args[i] = argument{value: x, at: l.at}
	}
	p.spend(l.at, len(l.args))
	result := p.invoke(l.function, l.at, append(args, l.args...))
	return each(p, argument{result, l.at, "the result of " + l.function.name}, p.toTensor)
}

func (p place) sequence(at syntax.Pos, parts []*layer, in []tensor) []tensor {
	out := p.builder.Sequence(in, p.stages(at, parts)...)
	p.check(at)
	return out
}

func (p place) parallel(l *layer, in []tensor) []tensor {
	if len(in) != l.inputs {
		p.failf(l.at, "these layers side by side take %s, but are given %d: %s", plural(l.inputs, "input"), len(in), describe(listOf(in)))
	}
	shares := make([][]tensor, len(l.parts))
	for i, part := range l.parts {
		shares[i], in = in[:part.inputs], in[part.inputs:]
	}
	return p.beside(l.at, l.parts, shares)
}

func (p place) beside(at syntax.Pos, parts []*layer, in [][]tensor) []tensor {
	out := p.builder.Parallel(in, p.stages(at, parts)...)
	p.check(at)
	return out
}

// stages names layers by position.
func (p place) stages(at syntax.Pos, parts []*layer) []rdc.Stage {
	p.copies++
	p.operate(at, len(parts))
	stages := make([]rdc.Stage, len(parts))
	for i, part := range parts {
		stages[i] = func(_ *rdc.Builder, in []tensor) []tensor { return p.named(at, strconv.Itoa(i)).feed(part, in) }
	}
	return stages
}

// chain evaluates "f ; g" and "f & g". Tensors side by side are a list, and
// tensors at the start of a sequence are its inputs.
func (f frame) chain(e *syntax.Expr) value {
	operands := make([]argument, len(e.Operands))
	for i, operand := range e.Operands {
		operands[i] = f.argument(operand, `each side of "`+e.Text+`"`)
	}
	l, fed := &layer{at: e.At, sideBySide: e.Text == "&"}, hasTensor(operands[0].value)
	var in []tensor
	for i, a := range operands {
		if fed && (i == 0 || l.sideBySide) {
			in = append(in, f.toWires(a)...)
			continue
		}
		if is[tensor](a.value) && !l.sideBySide {
			f.failf(a.at, `";" needs a layer here, not %v: a call that is given a tensor runs at once`, a.value)
		}
		part := f.toLayer(a)
		if l.parts = append(l.parts, part); l.sideBySide || len(l.parts) == 1 {
			l.inputs = min(l.inputs+part.inputs, MaxSteps)
		}
	}
	switch {
	case !fed:
		return l
	case l.sideBySide:
		return listOf(in)
	}
	return bundle(f.labelled(e).feed(l, in))
}
