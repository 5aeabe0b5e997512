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
	Loop        *Loop

	rule       ReverseRule // of a call, if its definition has one
	skipsZeros bool        // as in that definition
}

// String names the operation, with the arguments that its wires' types do not show.
func (op *Op) String() string {
	switch {
	case op.Kind == prim.Call, op.Kind == prim.Variable:
		return op.Name
	case op.Loop != nil:
		return op.Loop.String()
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
