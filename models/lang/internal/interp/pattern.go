package interp

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models/lang/internal/syntax"
)

// patternParts splits f32[b, d] into f32 and the sizes. A bare f32 allows any.
func patternParts(e *syntax.Expr) (family *syntax.Expr, sizes []*syntax.Expr) {
	if e.Kind == syntax.Index {
		return e.Operands[0], e.Operands[1:]
	}
	return e, []*syntax.Expr{{Kind: syntax.Ellipsis}}
}

// mismatch says why a value does not fit a pattern, or else binds the pattern's names.
func (f frame) mismatch(pattern *syntax.Expr, v value) string {
	family, sizes := patternParts(pattern)
	x, ok := v.(tensor)
	open := slices.IndexFunc(sizes, func(e *syntax.Expr) bool { return e.Kind == syntax.Ellipsis })
	f.spend(pattern.At, len(sizes))
	switch {
	case !ok:
		return "it is not a tensor"
	case !element(family.Text).has(x.DType()):
		return "its elements are " + x.DType().String()
	case open < 0 && x.Rank() != len(sizes), x.Rank() < len(sizes)-1:
		return "its rank is " + strconv.Itoa(x.Rank())
	}
	for axis, size := range sizes {
		if axis == open {
			continue
		} else if open >= 0 && axis > open {
			axis += x.Rank() - len(sizes)
		}
		if size.Binding == syntax.Fresh {
			f.locals[size.Text] = x.Dim(axis)
		} else if want := f.toInt(f.argument(size, "a size")); want != x.Dim(axis) {
			return "axis " + strconv.Itoa(axis) + " should have length " + strconv.Itoa(want)
		}
	}
	return ""
}

// spell writes a pattern for a message.
func spell(pattern *syntax.Expr) string {
	family, sizes := patternParts(pattern)
	if family == pattern {
		return family.Text
	}
	words := make([]string, len(sizes))
	for i, size := range sizes {
		switch size.Kind {
		case syntax.Name:
			words[i] = size.Text
		case syntax.Literal:
			words[i] = describe(size.Value)
		case syntax.Ellipsis:
			words[i] = "..."
		default:
			words[i] = "_"
		}
	}
	return family.Text + "[" + strings.Join(words, ",") + "]"
}
