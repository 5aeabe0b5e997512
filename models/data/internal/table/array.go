package table

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/data/npy"
)

// An Array is inputs with a shape, such as images: one example for each row.
type Array struct {
	Shape []int // of one example
	// Fill writes an example as the model sees it. It may be called from several
	// goroutines, and must keep the memory it reads alive.
	Fill func(row int, example []float32)
	// Notes say how Fill changes what is stored.
	Notes []string
	// Stored is what Fill reads, if that is a NumPy array.
	Stored *npy.Array
	// Name is that of the model's input, if the array was found by it and is not just x.
	Name string
}

// Arrays returns the array of each input, or none for a table of columns.
func (t *Table) Arrays() []*Array {
	if t.Array == nil {
		return nil
	}
	return append([]*Array{t.Array}, t.More...)
}

// LongAxes returns a shape without its axes of length 1.
func LongAxes(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(size int) bool { return size == 1 })
}

// ByteArray views bytes in row-major order, without copying them, and scales them to 0–1.
func ByteArray(values []byte, shape ...int) *Array {
	return &Array{Shape: shape, Fill: func(row int, example []float32) {
		for i, value := range values[row*len(example):][:len(example)] {
			example[i] = float32(value) / math.MaxUint8
		}
	}}
}
