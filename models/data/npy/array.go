package npy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/internal/half"
)

// A Kind is a family of element types, named by NumPy's letter.
type Kind byte

// The kinds that can be read and written.
const (
	Bool    Kind = 'b'
	Int     Kind = 'i'
	Uint    Kind = 'u'
	Float   Kind = 'f'
	Bytes   Kind = 'S'
	Unicode Kind = 'U'
)

// A Type is the type of an array's elements.
type Type struct {
	Kind Kind
	// Size is the number of bytes in an element.
	Size      int
	BigEndian bool
}

// IsText reports whether the elements are strings.
func (t Type) IsText() bool { return t.Kind == Bytes || t.Kind == Unicode }

// String returns NumPy's name for the type, such as "float32".
func (t Type) String() string {
	if name, ok := map[Kind]string{Int: "int", Uint: "uint", Float: "float"}[t.Kind]; ok {
		return fmt.Sprint(name, 8*t.Size)
	}
	return map[Kind]string{Bool: "bool", Bytes: "bytes", Unicode: "str"}[t.Kind]
}

// An Array holds elements as a file lays them out. Its methods count elements
// in C order, the last axis fastest, whatever that layout is.
type Array struct {
	Type Type
	// Shape is empty for a scalar.
	Shape []int
	// Fortran says that the first axis varies fastest in Data.
	Fortran bool
	Data    []byte
}

// A Number is a Go type with a numeric NumPy counterpart.
type Number interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// New copies values, in C order, into an array. With no shape it is a scalar.
func New[T Number | bool](values []T, shape ...int) (*Array, error) {
	element := reflect.TypeFor[T]()
	// Go's names for these types start with NumPy's letters.
	a := &Array{Type: Type{Kind: Kind(element.Name()[0]), Size: int(element.Size())}, Shape: slices.Clone(shape)}
	var err error
	if a.Data, err = binary.Append(nil, binary.LittleEndian, values); err != nil {
		return nil, err
	}
	if err := a.check(); err != nil {
		return nil, err
	}
	return a, nil
}

// Len returns the number of elements.
func (a *Array) Len() int { return len(a.Data) / max(1, a.Type.Size) }

// Values converts all elements to T, in C order. Floats are rounded to the
// nearest, but a value that an integer type cannot hold is an error.
func Values[T Number](a *Array) ([]T, error) {
	if err := a.check(); err != nil {
		return nil, err
	}
	if a.Type.IsText() {
		return nil, fmt.Errorf("the array holds text, not %T", T(0))
	}
	size := int64(a.Len()) * int64(reflect.TypeFor[T]().Size())
	if err := memlimit.Check("the array's values", size); err != nil {
		return nil, err
	}
	values := make([]T, a.Len())
	rounds := T(1)/2 != 0
	for i := range values {
		var exact bool
		switch element := a.element(i); a.Type.Kind {
		case Int:
			values[i], exact = convert[T](a.Type.signed(element))
		case Uint:
			values[i], exact = convert[T](a.Type.bits(element))
		default:
			values[i], exact = convert[T](a.Type.float(element))
		}
		if !exact && !rounds {
			return nil, fmt.Errorf("element %d is %s, which does not fit %T", i, a.Text(i), T(0))
		}
	}
	return values, nil
}

func convert[To, From Number](value From) (_ To, exact bool) {
	converted := To(value)
	return converted, From(converted) == value && (converted < 0) == (value < 0)
}

// Float returns element i as a number. Text is NaN.
func (a *Array) Float(i int) float64 { return a.Type.float(a.element(i)) }

// Text returns element i as text. Whole numbers keep every digit.
func (a *Array) Text(i int) string {
	element := a.element(i)
	switch a.Type.Kind {
	case Bytes:
		return string(bytes.TrimRight(element, "\x00"))
	case Unicode:
		var text strings.Builder
		for character := range slices.Chunk(element, 4) {
			text.WriteRune(rune(a.Type.bits(character)))
		}
		return strings.TrimRight(text.String(), "\x00")
	case Bool:
		return fmt.Sprint(element[0] != 0)
	case Int:
		return fmt.Sprint(a.Type.signed(element))
	case Uint:
		return fmt.Sprint(a.Type.bits(element))
	}
	return fmt.Sprint(a.Type.float(element))
}

func (a *Array) element(i int) []byte {
	if a.Fortran {
		position := 0
		for _, size := range slices.Backward(a.Shape) {
			position, i = position*size+i%size, i/size
		}
		i = position
	}
	return a.Data[i*a.Type.Size:][:a.Type.Size]
}

func (t Type) bits(element []byte) (word uint64) {
	for _, b := range element {
		word = word<<8 | uint64(b)
	}
	if t.BigEndian {
		return word
	}
	return bits.ReverseBytes64(word) >> (64 - 8*len(element))
}

func (t Type) signed(element []byte) int64 {
	unused := 64 - 8*len(element)
	return int64(t.bits(element)<<unused) >> unused
}

func (t Type) float(element []byte) float64 {
	switch {
	case t.IsText():
		return math.NaN()
	case t.Kind == Bool:
		return float64(min(element[0], 1))
	case t.Kind == Int:
		return float64(t.signed(element))
	case t.Kind == Uint:
		return float64(t.bits(element))
	case t.Size == 2:
		return half.Float(uint16(t.bits(element)))
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(t.bits(element))))
	}
	return math.Float64frombits(t.bits(element))
}
