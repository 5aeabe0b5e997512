package interp

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// infix is an operator with two operands.
type infix struct {
	tensors func(x, y tensor) tensor
	numbers func(x, y float64) value // a float64 or a bool; nil if it needs tensors
}

var infixes = map[string]infix{
	"+":   {rdc.Add[tensor, tensor], func(x, y float64) value { return x + y }},
	"-":   {rdc.Sub[tensor, tensor], func(x, y float64) value { return x - y }},
	"*":   {rdc.Mul[tensor, tensor], func(x, y float64) value { return x * y }},
	"/":   {rdc.Div[tensor, tensor], func(x, y float64) value { return x / y }},
	"//":  {floorDivide, func(x, y float64) value { return math.Round((x - modulo(x, y)) / y) }},
	"%":   {rdc.Mod[tensor, tensor], func(x, y float64) value { return modulo(x, y) }},
	"**":  {rdc.Pow[tensor, tensor], func(x, y float64) value { return math.Pow(x, y) }},
	"==":  {rdc.Equal[tensor, tensor], func(x, y float64) value { return x == y }},
	"!=":  {rdc.NotEqual[tensor, tensor], func(x, y float64) value { return x != y }},
	"<":   {rdc.Less[tensor, tensor], func(x, y float64) value { return x < y }},
	"<=":  {rdc.LessEqual[tensor, tensor], func(x, y float64) value { return x <= y }},
	">":   {rdc.Greater[tensor, tensor], func(x, y float64) value { return x > y }},
	">=":  {rdc.GreaterEqual[tensor, tensor], func(x, y float64) value { return x >= y }},
	"@":   {tensors: rdc.MatMul},
	"and": {tensors: rdc.And},
	"or":  {tensors: rdc.Or},

	"maximum": {rdc.Maximum[tensor, tensor], func(x, y float64) value { return max(x, y) }},
	"minimum": {rdc.Minimum[tensor, tensor], func(x, y float64) value { return min(x, y) }},
	"rem":     {rdc.Rem[tensor, tensor], func(x, y float64) value { return math.Mod(x, y) }},
}

func modulo(x, y float64) float64 {
	r := math.Mod(x, y)
	if r != 0 && (r < 0) != (y < 0) {
		return r + y
	}
	return r
}

func floorDivide(x, y tensor) tensor {
	quotient := rdc.Div(rdc.Sub(x, rdc.Mod(x, y)), y)
	if x.DType().IsFloat() {
		return rdc.Round(quotient)
	}
	return quotient
}

func (f frame) operator(e *syntax.Expr) value {
	name := `an operand of "` + e.Text + `"`
	x := f.argument(e.Operands[0], name)
	if len(e.Operands) == 1 {
		return f.prefix(e, x)
	}
	if truth, ok := x.value.(bool); ok && (e.Text == "or" && truth || e.Text == "and" && !truth) {
		return truth
	}
	y := f.argument(e.Operands[1], name)
	if is[tensor](x.value) || is[tensor](y.value) {
		if is[none](x.value) != is[none](y.value) && (e.Text == "==" || e.Text == "!=") {
			return e.Text == "!="
		}
		f.operate(e.At, 1)
		operands := f.toOperands(x, y)
		result := infixes[e.Text].tensors(operands[0], operands[1])
		f.check(e.At)
		return result
	}
	switch e.Text {
	case "and", "or":
		f.toBool(x)
		return f.toBool(y)
	case "==", "!=":
		return f.equal(x, y) == (e.Text == "==")
	case "@":
		f.refuse(x, "a tensor")
	}
	f.toOperandNumber(x)
	f.toOperandNumber(y)
	return f.arithmetic(e.At, e.Text, x.value, y.value)
}

func (p place) toOperandNumber(a argument) float64 {
	x, ok := asNumber(a.value)
	if !ok {
		p.refuse(a, "a tensor or a number")
	}
	return x
}

func (f frame) prefix(e *syntax.Expr, a argument) value {
	x, ok := a.value.(tensor)
	switch {
	case !ok && e.Text == "not":
		return !f.toBool(a)
	case !ok && is[int](a.value):
		return -a.value.(int)
	case !ok:
		return -f.toOperandNumber(a)
	case e.Text == "not":
		x = rdc.Not(x)
	default:
		x = rdc.Neg(x)
	}
	f.operate(e.At, 1)
	f.check(e.At)
	return x
}

// arithmetic applies an operator to two numbers. Integers give an integer,
// except by "/" and by a negative power.
func (p place) arithmetic(at syntax.Pos, operator string, a, b value) value {
	x, _ := asNumber(a)
	y, _ := asNumber(b)
	if y == 0 && slices.Contains([]string{"/", "//", "%", "rem"}, operator) {
		p.failf(at, "division by zero")
	}
	result := infixes[operator].numbers(x, y)
	if z, ok := result.(float64); ok && is[int](a) && is[int](b) && operator != "/" && (operator != "**" || y >= 0) {
		return p.integer(at, z)
	}
	return result
}

func (p place) integer(at syntax.Pos, x float64) int {
	if !(math.Abs(x) <= syntax.MaxInteger) {
		p.failf(at, "%g is beyond the range of integers", x)
	}
	return int(x)
}

// equal compares static values.
func (p place) equal(a, b argument) bool {
	if is[none](a.value) || is[none](b.value) {
		return is[none](a.value) == is[none](b.value)
	}
	key := func(item argument) value {
		switch v := item.value.(type) {
		case int:
			return float64(v)
		case element:
			if v != anyElement {
				return p.toDType(item)
			}
		case float64, bool, string, none:
			return v
		}
		p.refuse(item, "a tensor, number, string, truth value or element type, or a list of the last four")
		return nil
	}
	return is[list](a.value) == is[list](b.value) && slices.Equal(each(p, a, key), each(p, b, key))
}
