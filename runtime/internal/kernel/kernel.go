// Package kernel holds the vector kernels from which fused loops are made.
//
// Every kernel has a portable form in Go. Those that have a formula also have forms
// in assembly, which asmgen writes from it.
package kernel

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/formula"
	"github.com/rdcc/rdcc/runtime/internal/vector"
)

// Type is a type of element.
type Type = vector.Type

// The element types.
const (
	F32  = vector.F32
	F64  = vector.F64
	I32  = vector.I32
	I64  = vector.I64
	Bool = vector.Bool
)

// Stride is the distance in bytes between an operand's rows and between its
// columns. Zero repeats: {0, 0} is a scalar, {0, 4} a bias, {4, 0} a value for
// each row.
type Stride struct{ Row, Col int }

// Layout has the strides of a kernel's destination and then of its arguments.
type Layout [4]Stride

// Func computes a block of rows × cols elements, both at least 1, row after
// row. The destination may be one of the arguments. A reduction instead writes
// one element for each row.
type Func func(dst, a, b, c unsafe.Pointer, l *Layout, rows, cols int)

// Name identifies a kernel.
type Name = formula.Name

// form is a kernel of one set, for operands with particular strides between their columns.
type form struct {
	set  string
	name Name
	cols [4]int
}

// assembly holds the forms that asmgen wrote.
var assembly = map[form]Func{}

func register(set, op string, t Type, cols [4]int, run Func) {
	assembly[form{set, Name{Op: op, Type: t}, cols}] = run
}

// Vectorised returns the set's assembly for a layout, if it has any. A kernel that has a
// formula has assembly for adjacent columns, and the common ones also take arguments
// that repeat along a row.
func Vectorised(set string, name Name, l *Layout) Func {
	return assembly[form{set, name, [4]int{l[0].Col, l[1].Col, l[2].Col, l[3].Col}}]
}

// Find returns the set's best kernel for a layout, or nil if there is no kernel of that name.
func Find(set string, name Name, l *Layout) Func {
	if run := Vectorised(set, name, l); run != nil {
		return run
	}
	return portable[name.Type][name.Op]
}
