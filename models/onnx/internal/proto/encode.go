package proto

import (
	"math"
	"reflect"

	"google.golang.org/protobuf/encoding/protowire"
)

// Marshal writes a pointer to a message of this package. It leaves out zero fields.
func Marshal(message any) []byte { return appendMessage(nil, reflect.ValueOf(message).Elem()) }

func appendMessage(data []byte, message reflect.Value) []byte {
	for i := range message.NumField() {
		switch field, number := message.Field(i), numberOf(message.Type().Field(i)); {
		case field.IsZero():
		case isRepeated(field.Type()):
			for k := range field.Len() {
				data = appendField(data, number, field.Index(k))
			}
		default:
			data = appendField(data, number, reflect.Indirect(field))
		}
	}
	return data
}

func appendField(data []byte, number protowire.Number, v reflect.Value) []byte {
	data = protowire.AppendTag(data, number, wireOf(v.Type()))
	switch v.Kind() {
	case reflect.Int64:
		return protowire.AppendVarint(data, uint64(v.Int()))
	case reflect.Float32:
		return protowire.AppendFixed32(data, math.Float32bits(float32(v.Float())))
	case reflect.Float64:
		return protowire.AppendFixed64(data, math.Float64bits(v.Float()))
	case reflect.String:
		return protowire.AppendString(data, v.String())
	case reflect.Slice:
		return protowire.AppendBytes(data, v.Bytes())
	}
	return protowire.AppendBytes(data, appendMessage(nil, v))
}
