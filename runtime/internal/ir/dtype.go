package ir

import "fmt"

// DType is the type of a buffer's elements. A Bool is one byte, 0 or 1.
type DType uint8

// The element types.
const (
	F32 DType = iota
	F64
	I32
	I64
	Bool
)

// Size is the number of bytes in an element, or 0 if t is not a type.
func (t DType) Size() int {
	if t > Bool {
		return 0
	}
	return [...]int{F32: 4, F64: 8, I32: 4, I64: 8, Bool: 1}[t]
}

// String returns the type's name, such as "f32".
func (t DType) String() string {
	if t > Bool {
		return fmt.Sprintf("DType(%d)", uint8(t))
	}
	return [...]string{F32: "f32", F64: "f64", I32: "i32", I64: "i64", Bool: "bool"}[t]
}

// IsFloat reports whether t is F32 or F64.
func IsFloat(t DType) bool { return t == F32 || t == F64 }

// IsInteger reports whether t is I32 or I64.
func IsInteger(t DType) bool { return t == I32 || t == I64 }
