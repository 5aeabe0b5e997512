// Package kernel holds the vector kernels from which fused loops are made.
//
// Every kernel has a portable form in Go. The common float32 kernels also have
// forms in assembly, which asmgen writes. The package needs only the standard
// library.
package kernel

import "unsafe"

// Type is a type of element.
type Type uint8

// The element types.
const (
	F32 Type = iota
	F64
	I32
	I64
	Bool
)

// Size is the number of bytes in an element.
func (t Type) Size() int { return [...]int{4, 8, 4, 8, 1}[t] }

func (t Type) String() string { return [...]string{"f32", "f64", "i32", "i64", "bool"}[t] }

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
type Name struct {
	Op string
	// Type is that of the last argument. A cast has its result's type in Op, as
	// in "to_f32". A pooling kernel has the type of its floats.
	Type Type
}

// form is a kernel in assembly, with the column strides that it assumes.
type form struct {
	cols [4]int
	run  Func
}

// assembly holds each kernel set's forms.
var assembly = map[string]map[Name][]form{}

func register(set string, name Name, cols [4]int, run Func) {
	if assembly[set] == nil {
		assembly[set] = map[Name][]form{}
	}
	assembly[set][name] = append(assembly[set][name], form{cols, run})
}

// Find returns the set's best kernel for a layout, or nil if there is no kernel
// of that name. Assembly serves destinations whose columns are adjacent and
// arguments whose columns are adjacent or repeated.
func Find(set string, name Name, l *Layout) Func {
	cols := [4]int{l[0].Col, l[1].Col, l[2].Col, l[3].Col}
	for _, f := range assembly[set][name] {
		if f.cols == cols {
			return f.run
		}
	}
	return portable[name.Type][name.Op]
}
