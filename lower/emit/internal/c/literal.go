package c

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/runtime"
)

// quote spells every byte that could end a string, or form a trigraph, in octal.
func quote(text string) string {
	var out strings.Builder
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || strings.IndexByte(`"\?`, b) >= 0 {
			fmt.Fprintf(&out, `\%03o`, b)
		} else {
			out.WriteByte(b)
		}
	}
	return `"` + out.String() + `"`
}

func number(t runtime.DType, x float64, n int64) string {
	if t == runtime.F32 {
		x = float64(float32(x))
	}
	switch {
	case t == runtime.I64 && n == math.MinInt64:
		return "INT64_MIN"
	case t == runtime.I64:
		return fmt.Sprintf("INT64_C(%d)", n)
	case t == runtime.I32 || t == runtime.Bool:
		return fmt.Sprint(n)
	case math.IsNaN(x):
		return "NAN"
	case math.IsInf(x, 1):
		return "INFINITY"
	case math.IsInf(x, -1):
		return "-INFINITY"
	}
	// Hexadecimal is exact with any compiler.
	return strconv.FormatFloat(x, 'x', -1, 64) + suffix(t)
}

// suffix ends a float's literal, and the name of its function in libm.
func suffix(t runtime.DType) string {
	if t == runtime.F32 {
		return "f"
	}
	return ""
}

// initializer is empty for zeros, which then take no room in the program.
func initializer(t runtime.DType, data []byte) string {
	if !slices.ContainsFunc(data, func(b byte) bool { return b != 0 }) {
		return ""
	}
	var out strings.Builder
	order := binary.NativeEndian
	for i := range len(data) / t.Size() {
		var x float64
		var n int64
		switch at := data[i*t.Size():]; t {
		case runtime.F32:
			x = float64(math.Float32frombits(order.Uint32(at)))
		case runtime.F64:
			x = math.Float64frombits(order.Uint64(at))
		case runtime.I32:
			n = int64(int32(order.Uint32(at)))
		case runtime.I64:
			n = int64(order.Uint64(at))
		default:
			n = int64(at[0])
		}
		const perLine = 6
		if i%perLine == 0 {
			out.WriteString("\n   ")
		}
		out.WriteString(" " + number(t, x, n) + ",")
	}
	return " = {" + out.String() + "\n}"
}
