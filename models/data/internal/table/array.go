package table

import "math"

// An Array is inputs with a shape, such as images: one example for each row.
type Array struct {
	Shape []int // of one example
	// Fill writes an example as the model sees it. It may be called from several
	// goroutines, and must keep the memory it reads alive.
	Fill func(row int, example []float32)
}

// ByteArray views bytes in row-major order, without copying them, and scales them to 0–1.
func ByteArray(values []byte, shape ...int) *Array {
	return &Array{Shape: shape, Fill: func(row int, example []float32) {
		for i, value := range values[row*len(example):][:len(example)] {
			example[i] = float32(value) / math.MaxUint8
		}
	}}
}
