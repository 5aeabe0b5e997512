package interp

import (
	"strings"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// primitives returns a built-in for each primitive that package rdc summarises, so
// that a new one needs no line in this package.
func primitives() []*function {
	var list []*function
	for _, p := range rdc.Primitives() {
		if p.Summary == "" {
			continue
		}
		parameters := strings.Join([]string{"x", "y", "z"}[:p.Arity], ", ")
		builtIn := define(string(p.Kind)+"("+parameters+")", p.Summary, func(c call) value {
			if p.Arity == 1 {
				return p.Apply(c.x())
			}
			return p.Apply(c.toOperands(c.args...)...)
		})
		builtIn.fold = func(_ place, _ syntax.Pos, args []value) value { return onNumbers(p, args) }
		list = append(list, builtIn)
	}
	return list
}

// onNumbers interprets a primitive in float64. It returns nil unless the arguments
// are a number for each operand.
func onNumbers(p rdc.Primitive, args []value) value {
	if len(args) != p.Arity {
		return nil
	}
	b := rdc.NewBuilder()
	operands := make([]tensor, len(args))
	for i, arg := range args {
		x, ok := asNumber(arg)
		if !ok {
			return nil
		}
		operands[i] = b.Full(rdc.F64.Of(), x)
	}
	d, err := b.Build(p.Apply(operands...))
	if err != nil {
		return nil
	}
	results, err := eval.Run(d)
	if err != nil {
		return nil
	}
	return results[0].Floats[0]
}
