package rdc

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// signature holds the generator of every primitive. The file that has a
// primitive's builder function also adds its generator.
var signature = map[prim.Kind]generator{}

// A generator holds the facts about one primitive. Each transformation of
// diagrams has a field here for its rule. Literals name their fields, so a new
// kind of rule changes only the primitives that have one.
type generator struct {
	arity int // the number of operands, or variadic
	// elementwise says that the operands and the one result have one shape, and that
	// each element of the result depends only on the same element of each operand.
	elementwise bool
	infer       inferRule
	// reverse returns a cotangent for each operand; a zero Value or a short list
	// stands for zeros. It is nil where no gradient flows at all.
	reverse func(r reversal) []Value
	// lens stands in for reverse where the rule depends on which wires are active, or needs
	// more than the operands and results. forTransposing is as in [selection].
	lens func(x instance, forTransposing bool) (lensRule, error)
	// batch is the rule for [Vmap]. An elementwise primitive needs none. Any other
	// that has none takes the examples one at a time, in a loop.
	batch batchRule

	summary   string                 // as in [Primitive]
	decompose func(in []Value) Value // as [Primitive.Decompose]; it may be nil
}

const variadic = -1

// isDifferentiable reports whether a gradient can flow through an operation.
func isDifferentiable(op *Op) bool {
	g := signature[op.Kind]
	return g.reverse != nil || g.lens != nil
}

// A lensRule is the two parts of an operation's lens.
type lensRule struct {
	// forward, if not nil, runs in place of the operation, and offers further values to reverse.
	forward func(operands []Value) (results, residuals []Value)
	reverse func(r reversal) []Value // as in [generator]
}

// An inferRule returns the types of an operation's results, given those of its operands.
type inferRule func(op *Op, in []Type) ([]Type, error)

// reversal is what a reverse rule may read. Whichever of in and out it does
// read become the operation's residual.
type reversal struct {
	op         *Op
	in, out    []Value
	cotangents []Value // of out; the zero Value where none flows
	residuals  []Value // the further values that a [lensRule] offers

	// The same by their usual names: z = op(x, y), and dz is z's cotangent.
	x, y, z, dz Value
}

// infer returns the types of an operation's results.
func (op *Op) infer(in []Type) ([]Type, error) {
	g, ok := signature[op.Kind]
	if !ok {
		return nil, fmt.Errorf("there is no primitive %q", op.Kind)
	}
	if g.arity != variadic && g.arity != len(in) {
		return nil, fmt.Errorf("takes %d operands, not %d", g.arity, len(in))
	}
	out, err := g.infer(op, in)
	for i := 0; err == nil && i < len(out); i++ {
		err = out[i].Check()
	}
	return out, err
}

func result(d DType, shape ...int) ([]Type, error) { return []Type{d.Of(shape...)}, nil }

func values(vs ...Value) []Value { return vs }

// defineUnary adds an elementwise primitive whose operand and result have one type.
func defineUnary(kind prim.Kind, d domain, reverse func(x, z, dz Value) Value) {
	g := generator{arity: 1, elementwise: true, infer: alike(d)}
	if reverse != nil {
		g.reverse = func(r reversal) []Value { return values(reverse(r.x, r.z, r.dz)) }
	}
	signature[kind] = g
}

// defineBinary adds an elementwise primitive whose two operands and result have one type.
func defineBinary(kind prim.Kind, d domain, reverse func(x, y, z, dz Value) (dx, dy Value)) {
	g := generator{arity: 2, elementwise: true, infer: alike(d)}
	if reverse != nil {
		g.reverse = func(r reversal) []Value { return values(reverse(r.x, r.y, r.z, r.dz)) }
	}
	signature[kind] = g
}

// floatFunction is the short form of a generator for a function z = f(x) of floats.
type floatFunction struct {
	summary   string
	reverse   func(x, z, dz Value) Value
	decompose func(x Value) Value
}

func defineFunction(kind prim.Kind, f floatFunction) {
	defineUnary(kind, floats, f.reverse)
	g := signature[kind]
	g.summary = f.summary
	if f.decompose != nil {
		g.decompose = func(in []Value) Value { return f.decompose(in[0]) }
	}
	signature[kind] = g
}

// Primitive describes a primitive to code that transforms or translates diagrams.
type Primitive struct {
	Kind prim.Kind
	// Arity is the number of operands, or -1 if that varies.
	Arity int
	// Elementwise says that the operands and the one result have one shape, and that
	// each element of the result depends only on the same element of each operand.
	Elementwise bool
	// Summary, if not empty, says in a few words what an elementwise function of
	// floats x and y computes. The .rdc language offers such a function under its Kind.
	Summary string
}

// Primitives lists every primitive, in the order of their kinds.
func Primitives() []Primitive {
	var list []Primitive
	for _, kind := range slices.Sorted(maps.Keys(signature)) {
		g := signature[kind]
		list = append(list, Primitive{Kind: kind, Arity: g.arity, Elementwise: g.elementwise, Summary: g.summary})
	}
	return list
}

// Apply broadcasts the operands to one shape, and applies an elementwise
// primitive that has no static arguments.
func (p Primitive) Apply(operands ...Value) Value {
	return apply(&Op{Kind: p.Kind}, broadcastAll(string(p.Kind), operands...)...)
}

// Decompose computes an elementwise primitive from others, for a target that lacks
// it. The result may be less accurate. It is the zero Value if there is no such
// formula for these operands.
func (p Primitive) Decompose(operands ...Value) Value {
	g := signature[p.Kind]
	if g.decompose == nil || len(operands) != g.arity {
		return Value{}
	}
	return g.decompose(operands)
}
