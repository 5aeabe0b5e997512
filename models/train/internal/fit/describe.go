package fit

import (
	"fmt"
	"reflect"
	"strings"
)

// describedDepth bounds the description of an optimiser, which may refer to itself.
const describedDepth = 8

// describeValue spells out the exported settings that are not zero, so that it
// gives the same text in every process and after a type has gained a field.
func describeValue(v reflect.Value, depth int) string {
	kind := v.Kind()
	switch {
	case depth > 0 && (kind == reflect.Interface || kind == reflect.Pointer):
		return describeValue(v.Elem(), depth-1)
	case depth > 0 && kind == reflect.Struct:
		var fields []string
		for i := range v.NumField() {
			if field := v.Type().Field(i); field.IsExported() && !v.Field(i).IsZero() {
				fields = append(fields, field.Name+": "+describeValue(v.Field(i), depth-1))
			}
		}
		return v.Type().Name() + "{" + strings.Join(fields, ", ") + "}"
	case v.CanFloat() || v.CanInt() || v.CanUint() || kind == reflect.Bool || kind == reflect.String,
		kind == reflect.Array && v.Len() > 0 && v.Index(0).CanFloat():
		return fmt.Sprint(v)
	}
	return v.Kind().String()
}
