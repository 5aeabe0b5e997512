package data

import "math"

// An array is inputs with a shape, such as images: one example for each row.
type array struct {
	shape []int // of one example
	// fill writes an example as the model sees it. It may be called from several
	// goroutines, and must keep the memory it reads alive.
	fill func(row int, example []float32)
}

type element interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// newArray views values in row-major order, without copying them. Bytes are
// scaled to 0–1, and other numbers are taken as they are.
func newArray[T element](values []T, shape ...int) *array {
	var full float32 = 1
	if _, bytes := any(values).([]uint8); bytes {
		full = math.MaxUint8
	}
	return &array{shape: shape, fill: func(row int, example []float32) {
		for i, value := range values[row*len(example):][:len(example)] {
			example[i] = float32(value) / full
		}
	}}
}
