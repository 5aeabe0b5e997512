package golang

import (
	"fmt"
	"math"
	"reflect"
	"strings"
)

// literal writes plain data of the runtime's types as Go, leaving out zero fields.
// Such data nests only a few levels deep.
func literal(out *strings.Builder, v reflect.Value, typed bool) {
	switch v.Kind() {
	case reflect.Interface:
		literal(out, v.Elem(), true)
	case reflect.Pointer:
		out.WriteString("&")
		literal(out, v.Elem(), true)
	case reflect.Struct:
		if typed {
			out.WriteString(spell(v.Type()))
		}
		out.WriteString("{")
		for i := range v.NumField() {
			if field := v.Field(i); !isZero(field) {
				out.WriteString(v.Type().Field(i).Name + ": ")
				literal(out, field, true)
				out.WriteString(", ")
			}
		}
		out.WriteString("}")
	case reflect.Slice:
		list(out, v)
	case reflect.Float64:
		fmt.Fprintf(out, "math.Float64frombits(%#x)", math.Float64bits(v.Float()))
	case reflect.String:
		fmt.Fprintf(out, "%+q", v.String())
	case reflect.Uint8:
		fmt.Fprint(out, v.Uint())
	default:
		fmt.Fprint(out, v.Interface())
	}
}

// isZero tells -0 from 0.
func isZero(v reflect.Value) bool { return v.IsZero() && !(v.CanFloat() && math.Signbit(v.Float())) }

func list(out *strings.Builder, v reflect.Value) {
	kind, separator := v.Type().Elem().Kind(), ""
	if kind == reflect.Uint8 {
		fmt.Fprintf(out, "[]byte(%+q)", v.Bytes())
		return
	}
	if kind != reflect.Int {
		separator = "\n"
	}
	out.WriteString("[]" + spell(v.Type().Elem()) + "{" + separator)
	for i := range v.Len() {
		literal(out, v.Index(i), false)
		out.WriteString("," + separator)
	}
	out.WriteString("}")
}

func spell(t reflect.Type) string {
	if t.PkgPath() != "" {
		return "ir_" + t.Name()
	}
	return t.Name()
}
