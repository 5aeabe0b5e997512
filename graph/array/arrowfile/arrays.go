package arrowfile

import (
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
)

var errShort = errors.New("a buffer is too short for its values")

// An arrayCheck finds whatever would make an accessor read outside its buffers.
// It remembers the dictionaries it has seen, since many batches share one.
type arrayCheck map[arrow.ArrayData]bool

// check examines an array that must have at least the given length. It recurses
// on the type, which is at most maxDepth deep.
func (c arrayCheck) check(data arrow.ArrayData, needed int64) error {
	length := int64(data.Len())
	if length < needed {
		return fmt.Errorf("%d values are needed, but there are %d", needed, length)
	}
	if data.DataType().ID() == arrow.NULL {
		return nil
	}
	if err := checkNulls(data); err != nil {
		return err
	}
	storage := storageOf(data.DataType())
	switch kind := storage.(type) {
	case *arrow.DictionaryType:
		return c.dictionary(data)
	case arrow.FixedWidthDataType:
		if kind.BitWidth() < 0 || 8*int64(len(buffer(data, 1))) < length*int64(kind.BitWidth()) {
			return errShort
		}
		return nil
	case *arrow.StringType, *arrow.BinaryType:
		return checkOffsets(arrow.Int32Traits.CastFromBytes(buffer(data, 1)), data.Len(), len(buffer(data, 2)))
	case *arrow.LargeStringType, *arrow.LargeBinaryType:
		return checkOffsets(arrow.Int64Traits.CastFromBytes(buffer(data, 1)), data.Len(), len(buffer(data, 2)))
	case arrow.BinaryViewDataType:
		return checkViews(data)
	case *arrow.ListType, *arrow.MapType:
		return errors.Join(c.children(data, 0), checkOffsets(arrow.Int32Traits.CastFromBytes(buffer(data, 1)), data.Len(), data.Children()[0].Len()))
	case *arrow.LargeListType:
		return errors.Join(c.children(data, 0), checkOffsets(arrow.Int64Traits.CastFromBytes(buffer(data, 1)), data.Len(), data.Children()[0].Len()))
	case *arrow.FixedSizeListType:
		return c.children(data, length*int64(kind.Len()))
	case *arrow.StructType:
		return c.children(data, length)
	}
	return fmt.Errorf("the type %s is not supported", storage.Name())
}

// storageOf returns the type that says how values of a type are laid out.
func storageOf(kind arrow.DataType) arrow.DataType {
	if extension, ok := kind.(arrow.ExtensionType); ok {
		return extension.StorageType()
	}
	return kind
}

func (c arrayCheck) children(data arrow.ArrayData, needed int64) error {
	for _, child := range data.Children() {
		if err := c.check(child, needed); err != nil {
			return err
		}
	}
	return nil
}

func (c arrayCheck) dictionary(data arrow.ArrayData) error {
	values := data.Dictionary()
	if !c[values] {
		c[values] = true
		if err := c.check(values, 0); err != nil {
			return err
		}
	}
	column := array.NewDictionaryData(data)
	if err := c.check(column.Indices().Data(), 0); err != nil {
		return err
	}
	for i := range column.Len() {
		if index := column.GetValueIndex(i); column.IsValid(i) && (index < 0 || index >= values.Len()) {
			return fmt.Errorf("value %d names entry %d of a dictionary of %d", i, index, values.Len())
		}
	}
	return nil
}

func buffer(data arrow.ArrayData, i int) []byte {
	if buffers := data.Buffers(); i < len(buffers) && buffers[i] != nil {
		return buffers[i].Bytes()
	}
	return nil
}

func checkNulls(data arrow.ArrayData) error {
	valid := buffer(data, 0)
	if data.NullN() == 0 && len(valid) == 0 {
		return nil
	}
	if 8*len(valid) < data.Len() {
		return errShort
	}
	if nulls := data.Len() - bitutil.CountSetBits(valid, 0, data.Len()); nulls != data.NullN() {
		return fmt.Errorf("%d values are null, but %d are declared", nulls, data.NullN())
	}
	return nil
}

func checkOffsets[T int32 | int64](offsets []T, length, available int) error {
	if length == 0 {
		return nil
	}
	if len(offsets) <= length {
		return errShort
	}
	var previous T
	for i, offset := range offsets[:length+1] {
		if offset < previous || int64(offset) > int64(available) {
			return fmt.Errorf("offset %d is %d, outside %d to %d", i, offset, previous, available)
		}
		previous = offset
	}
	return nil
}

func checkViews(data arrow.ArrayData) error {
	views := arrow.ViewHeaderTraits.CastFromBytes(buffer(data, 1))
	if len(views) < data.Len() {
		return errShort
	}
	for i := range data.Len() {
		view := &views[i]
		ok := view.Len() >= 0
		if !view.IsInline() {
			_, ok = slice(buffer(data, 2+int(uint32(view.BufferIndex()))), int64(view.BufferOffset()), int64(view.Len()))
		}
		if !ok {
			return fmt.Errorf("value %d lies outside its buffer", i)
		}
	}
	return nil
}
