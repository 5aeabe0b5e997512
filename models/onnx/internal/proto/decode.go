package proto

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
)

// maxExpansion bounds the memory that messages may take, as a multiple of the
// file's size, since an empty message is two bytes.
const maxExpansion = 64

// maxDepth bounds the nesting of messages, and so all recursion over them.
const maxDepth = 100

// Unmarshal fills a message of this package, which then shares the memory of data.
func Unmarshal(data []byte, message any) error {
	d := decoder{budget: 1<<20 + maxExpansion*len(data), fields: map[reflect.Type]map[protowire.Number]int{}}
	return d.message(data, reflect.ValueOf(message).Elem())
}

type decoder struct {
	budget int
	depth  int
	fields map[reflect.Type]map[protowire.Number]int
}

func numberOf(f reflect.StructField) protowire.Number {
	n, _ := strconv.Atoi(f.Tag.Get("field"))
	return protowire.Number(n)
}

var (
	errTruncated = errors.New("it ends in the middle of a field")
	errTooDeep   = errors.New("its graphs are nested too deeply")
)

func (d *decoder) message(data []byte, to reflect.Value) error {
	if d.depth++; d.depth > maxDepth {
		return errTooDeep
	}
	defer func() { d.depth-- }()
	t := to.Type()
	if d.fields[t] == nil {
		d.fields[t] = map[protowire.Number]int{}
		for i := range t.NumField() {
			d.fields[t][numberOf(t.Field(i))] = i
		}
	}
	for len(data) > 0 {
		number, wire, n := protowire.ConsumeTag(data)
		if n < 0 || wire == protowire.StartGroupType {
			return errors.New("it is not a protocol buffer")
		}
		size := protowire.ConsumeFieldValue(number, wire, data[n:])
		if size < 0 {
			return errTruncated
		}
		if i, known := d.fields[t][number]; known {
			if err := d.field(data[n:n+size], wire, to.Field(i)); errors.Is(err, errTooDeep) {
				return err
			} else if err != nil {
				return fmt.Errorf("%s: %w", t.Field(i).Name, err)
			}
		}
		data = data[n+size:]
	}
	return nil
}

// wireOf is how one value of a type is written.
func wireOf(t reflect.Type) protowire.Type {
	switch t.Kind() {
	case reflect.Int64:
		return protowire.VarintType
	case reflect.Float32:
		return protowire.Fixed32Type
	case reflect.Float64:
		return protowire.Fixed64Type
	}
	return protowire.BytesType
}

func isRepeated(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() != reflect.Uint8
}

func (d *decoder) field(data []byte, wire protowire.Type, to reflect.Value) error {
	switch t := to.Type(); {
	case t.Kind() == reflect.Pointer:
		if to.IsNil() {
			to.Set(reflect.New(t.Elem()))
		}
		return d.field(data, wire, to.Elem())
	case isRepeated(t) && wire == protowire.BytesType && wireOf(t.Elem()) != wire:
		return d.packed(data, to)
	case isRepeated(t):
		if d.budget -= int(t.Elem().Size()); d.budget < 0 {
			return errors.New("it declares far more than it holds")
		}
		to.Grow(1)
		to.SetLen(to.Len() + 1)
		return d.field(data, wire, to.Index(to.Len()-1))
	case wire != wireOf(t):
		return errors.New("it has the wrong type")
	}
	return d.value(data, to)
}

func (d *decoder) packed(data []byte, to reflect.Value) error {
	data, _ = protowire.ConsumeBytes(data)
	for wire := wireOf(to.Type().Elem()); len(data) > 0; {
		n := protowire.ConsumeFieldValue(1, wire, data)
		if n < 0 {
			return errTruncated
		}
		if err := d.field(data[:n], wire, to); err != nil {
			return err
		}
		data = data[n:]
	}
	return nil
}

func (d *decoder) value(data []byte, to reflect.Value) error {
	switch to.Kind() {
	case reflect.Int64:
		n, _ := protowire.ConsumeVarint(data)
		to.SetInt(int64(n))
	case reflect.Float32:
		bits, _ := protowire.ConsumeFixed32(data)
		to.SetFloat(float64(math.Float32frombits(bits)))
	case reflect.Float64:
		bits, _ := protowire.ConsumeFixed64(data)
		to.SetFloat(math.Float64frombits(bits))
	case reflect.String:
		text, _ := protowire.ConsumeString(data)
		to.SetString(text)
	case reflect.Slice:
		bytes, _ := protowire.ConsumeBytes(data)
		to.SetBytes(bytes)
	default:
		bytes, _ := protowire.ConsumeBytes(data)
		return d.message(bytes, to)
	}
	return nil
}
