package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// A value is an int, a float64, a bool, a string, none, a list, an element, an
// rdc.Type, an initializer, a *layer or a tensor. All but tensors are static:
// they are known while the diagram is built.
type value = any

type (
	tensor = rdc.Value
	none   struct{}
	// A list holds no lists, just as a bundle of wires holds no bundles.
	list []value
)

// element is an element type, or in a pattern a family of them.
type element string

const (
	anyFloat   element = "float"
	anyInteger element = "int"
	anyElement element = "tensor"
)

var dtypes = map[element]rdc.DType{"f32": rdc.F32, "f64": rdc.F64, "i32": rdc.I32, "i64": rdc.I64, "bool": rdc.Bool, anyInteger: rdc.I32}

func (e element) has(d rdc.DType) bool {
	return e == anyElement || e == anyFloat && d.IsFloat() || e == anyInteger && d.IsInteger() || string(e) == d.String()
}

type initializer struct {
	fill  models.Initializer
	cubic bool // its time grows faster than the weight's size
}

// argument is a value, and where it was written.
type argument struct {
	value value
	at    syntax.Pos
	name  string // of its parameter, if known
}

// items returns a list's values, or else the one value.
func items(v value) list {
	if l, ok := v.(list); ok {
		return l
	}
	return list{v}
}

func listOf[T any](values []T) list {
	l := make(list, len(values))
	for i, v := range values {
		l[i] = v
	}
	return l
}

// bundle returns a single tensor as itself, and any other number as a list.
func bundle(wires []tensor) value {
	if len(wires) == 1 {
		return wires[0]
	}
	return listOf(wires)
}

func is[T any](v value) bool {
	_, ok := v.(T)
	return ok
}

func hasTensor(v value) bool { return slices.ContainsFunc(items(v), is[tensor]) }

func asNumber(v value) (float64, bool) {
	if n, ok := v.(int); ok {
		return float64(n), true
	}
	x, ok := v.(float64)
	return x, ok
}

// describe spells a value for a message.
func describe(v value) string {
	switch v := v.(type) {
	case float64:
		if v == float64(int(v)) {
			return fmt.Sprintf("%.1f", v)
		}
	case string:
		return fmt.Sprintf("%q", v)
	case none:
		return "none"
	case rdc.Type:
		return "the type " + v.String()
	case initializer:
		return "an initialiser"
	case *layer:
		if v.function != nil {
			return "the layer " + v.function.name + ", which has been given no tensor"
		}
		return "a layer that has been given no tensor"
	case list:
		const shown = 8
		var words []string
		for _, item := range v[:min(len(v), shown)] {
			words = append(words, describe(item))
		}
		if len(v) > shown {
			words = append(words, "…")
		}
		return "[" + strings.Join(words, ", ") + "]"
	}
	return fmt.Sprint(v)
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
