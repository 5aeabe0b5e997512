package rdc

import (
	"fmt"
	"strconv"

	"github.com/rdcc/rdcc/rdc/prim"
)

// Op is a primitive with its static arguments. Package prim says which fields
// each kind reads. An Op must not change once a builder has seen it; within a
// diagram, equal operations are one pointer.
type Op struct {
	Kind        prim.Kind
	Name        string
	Count       int
	Axes        []int
	Start, Step int
	Window      *Window
	Type        Type
	Value       *Array
	Body        *Diagram

	rule       ReverseRule // of a call, if its definition has one
	skipsZeros bool        // as in that definition
}

// String names the operation, with the arguments that its wires' types do not show.
func (op *Op) String() string {
	switch {
	case op.Kind == prim.Call, op.Kind == prim.Variable:
		return op.Name
	case op.Name != "":
		return string(op.Kind) + " " + op.Name
	case op.Value != nil && len(op.Value.Floats) == 1:
		bits := 64
		if op.Value.Type.DType == F32 {
			bits = 32
		}
		return strconv.FormatFloat(op.Value.Floats[0], 'g', -1, bits)
	case op.Value != nil && len(op.Value.Ints) == 1:
		return fmt.Sprint(op.Value.Ints[0])
	case op.Kind == prim.Slice:
		return fmt.Sprintf("slice%s from %d by %d", list(op.Axes), op.Start, op.Step)
	case op.Window != nil:
		return string(op.Kind) + list(op.Window.Size)
	case op.Axes != nil:
		return string(op.Kind) + list(op.Axes)
	}
	return string(op.Kind)
}

// A generator is the meaning of one primitive: how it types and how it reverses.
type generator struct {
	arity int // the number of operands, or variadic
	infer inferRule
	// reverse returns a cotangent for each operand; a zero Value or a short list
	// stands for zeros. It is nil where no gradient flows at all.
	reverse func(r reversal) []Value
}

const variadic = -1

type inferRule func(op *Op, in []Type) ([]Type, error)

// reversal is what a reverse rule may read. Whichever of in and out it does
// read become the operation's residual.
type reversal struct {
	op         *Op
	in, out    []Value
	cotangents []Value // of out; the zero Value where none flows

	// The same by their usual names: z = op(x, y), and dz is z's cotangent.
	x, y, z, dz Value
}

// signature holds every generator. Each file adds its own family.
var signature = map[prim.Kind]generator{}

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
