package rdc

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// DType is the type of a tensor's elements.
type DType uint8

// The element types.
const (
	F32 DType = iota
	F64
	I32
	I64
	Bool
)

var dtypeNames = [...]string{F32: "f32", F64: "f64", I32: "i32", I64: "i64", Bool: "bool"}

func (d DType) String() string {
	if int(d) >= len(dtypeNames) {
		return fmt.Sprintf("DType(%d)", uint8(d))
	}
	return dtypeNames[d]
}

// IsFloat reports whether d is F32 or F64, the types that have gradients.
func (d DType) IsFloat() bool { return d == F32 || d == F64 }

// IsInteger reports whether d is I32 or I64.
func (d DType) IsInteger() bool { return d == I32 || d == I64 }

// Of returns the type of tensors of the given shape. No shape means a scalar.
func (d DType) Of(shape ...int) Type { return Type{d, slices.Clone(shape)} }

// Type is the type of a wire: an element type and a static shape.
type Type struct {
	DType DType
	Shape []int
}

// maxElements keeps every position within a tensor an int32.
const maxElements = math.MaxInt32

// Size returns the number of elements.
func (t Type) Size() int { return product(t.Shape) }

// Rank returns the number of axes.
func (t Type) Rank() int { return len(t.Shape) }

// Equal reports whether two types are the same.
func (t Type) Equal(u Type) bool { return t.DType == u.DType && slices.Equal(t.Shape, u.Shape) }

// String spells the type as in f32[32,64].
func (t Type) String() string { return t.DType.String() + list(t.Shape) }

// Check says why no tensor can have this type, if none can.
func (t Type) Check() error {
	if t.DType > Bool {
		return fmt.Errorf("unknown element type %v", t.DType)
	}
	size := 1
	for _, n := range t.Shape {
		if n < 0 {
			return fmt.Errorf("%v has a negative size", t)
		}
		if n > maxElements/size {
			return tooLargeError{t}
		}
		size *= max(n, 1)
	}
	return nil
}

// tooLargeError is the error of a type with more elements than a tensor can hold.
type tooLargeError struct{ refused Type }

func (e tooLargeError) Error() string {
	return fmt.Sprintf("%v is too large: a tensor holds at most %d elements", e.refused, maxElements)
}

// TooLarge lets a caller tell this error from a mistake in the model, and ask for a smaller batch.
func (tooLargeError) TooLarge() {}

func product(sizes []int) int {
	p := 1
	for _, n := range sizes {
		p *= n
	}
	return p
}

// list spells integers as in [2,3].
func list(ns []int) string {
	words := make([]string, len(ns))
	for i, n := range ns {
		words[i] = strconv.Itoa(n)
	}
	return "[" + strings.Join(words, ",") + "]"
}

// joinTypes spells types as in "f32[2], f32[3] and i32[]".
func joinTypes(types []Type) string {
	var s strings.Builder
	for i, t := range types {
		if i > 0 && i == len(types)-1 {
			s.WriteString(" and ")
		} else if i > 0 {
			s.WriteString(", ")
		}
		s.WriteString(t.String())
	}
	return s.String()
}

// resolveAxis turns an axis that may count from the end into one that counts
// from the start.
func resolveAxis(axis, rank int) (int, error) {
	if axis < -rank || axis >= rank {
		return 0, fmt.Errorf("there is no axis %d among %d", axis, rank)
	}
	return (axis + rank) % rank, nil
}

// resolveAxes resolves each axis and refuses repeats.
func resolveAxes(axes []int, rank int) ([]int, error) {
	resolved := make([]int, len(axes))
	for i, axis := range axes {
		a, err := resolveAxis(axis, rank)
		if err != nil {
			return nil, err
		}
		if slices.Contains(resolved[:i], a) {
			return nil, fmt.Errorf("axis %d is named twice", a)
		}
		resolved[i] = a
	}
	return resolved, nil
}

// span returns 0, 1, …, n-1.
func span(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}

// pick returns items[i] for each of the indices.
func pick[T any, I int | int32](items []T, indices []I) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = items[i]
	}
	return picked
}
