package source

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/models/data/npy"
)

// maxExample bounds the values in one example of an array.
const maxExample = 1 << 28

// setInputs makes x the table's only input.
func setInputs(t *table.Table, x *npy.Array) (err error) {
	t.Array, err = examplesOf(x, "")
	if err != nil {
		return err
	}
	t.Rows = x.Shape[0]
	t.Conform = func(e table.Expected) error {
		if slices.Equal(table.LongAxes(t.Array.Shape), table.LongAxes(e.Shape)) {
			t.Array.Shape = e.Shape
		}
		return nil
	}
	return nil
}

// examplesOf makes each slice of x along its first axis an example. It has a name
// if it is one of several inputs.
func examplesOf(x *npy.Array, name string) (*table.Array, error) {
	switch {
	case x.Type.IsText():
		return nil, errors.New("holds text, but inputs must be numbers")
	case len(x.Shape) > 0 && x.Shape[0] == 0:
		return nil, grid.ErrNoRows
	case len(x.Shape) == 0 || x.Len() == 0:
		return nil, fmt.Errorf("has shape %v, so it holds no examples", x.Shape)
	case x.Len()/x.Shape[0] > maxExample:
		return nil, fmt.Errorf("has shape %v; the limit is %d values in an example", x.Shape, maxExample)
	}
	if err := checkFinite(x); err != nil {
		return nil, err
	}
	mapped.Scatter(x.Data)

	// Beside other inputs, a row of bytes is a mask or flags, and not an image.
	isPixels := x.Type.Kind == npy.Uint && x.Type.Size == 1 && (name == "" || len(x.Shape) > 2)
	a := viewExamples(x, isPixels)
	where := ""
	if name != "" {
		where = " in " + phrase.Quote(name)
	}
	var notes []string
	if isPixels {
		notes = append(notes, fmt.Sprintf("The inputs%s are bytes, scaled from 0–255 to 0–1.", where))
	}
	if shape := a.Shape; len(shape) == 3 && shape[2] <= maxChannels && shape[0] > maxChannels {
		a = channelsFirst(a)
		notes = append(notes, fmt.Sprintf("Images of shape %v%s have their channels last, and are read as %v.", shape, where, a.Shape))
	}
	a.Notes, a.Stored, a.Name = notes, x, name
	return a, nil
}

// maxChannels is red, green, blue and alpha.
const maxChannels = 4

func viewExamples(x *npy.Array, isPixels bool) *table.Array {
	shape := x.Shape[1:]
	if len(shape) == 0 {
		shape = []int{1}
	}
	var full float32 = 1
	switch {
	case isPixels && !x.Fortran:
		return table.ByteArray(x.Data, shape...)
	case isPixels:
		full = math.MaxUint8
	case x.Type == plainFloat32 && !x.Fortran:
		return &table.Array{Shape: shape, Fill: func(row int, example []float32) {
			data := x.Data[4*row*len(example):]
			for i := range example {
				example[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
			}
		}}
	}
	return &table.Array{Shape: shape, Fill: func(row int, example []float32) {
		for i := range example {
			example[i] = float32(x.Float(row*len(example)+i)) / full
		}
	}}
}

var plainFloat32 = npy.Type{Kind: npy.Float, Size: 4}

// channelsFirst turns [height, width, channels] into what convolutions take.
func channelsFirst(a *table.Array) *table.Array {
	height, width, channels := a.Shape[0], a.Shape[1], a.Shape[2]
	spares := sync.Pool{New: func() any { return new(make([]float32, height*width*channels)) }}
	return &table.Array{Shape: []int{channels, height, width}, Fill: func(row int, example []float32) {
		stored := spares.Get().(*[]float32)
		defer spares.Put(stored)
		a.Fill(row, *stored)
		for channel := range channels {
			for i := range height * width {
				example[channel*height*width+i] = (*stored)[i*channels+channel]
			}
		}
	}}
}

// checkFinite reads x once, in the order of its file.
func checkFinite(x *npy.Array) error {
	if x.Type.Kind != npy.Float {
		return nil
	}
	for offset, block := range mapped.Blocks(x.Data) {
		run := &npy.Array{Type: x.Type, Data: block}
		if i := firstUnusable(run); i >= 0 {
			return fmt.Errorf("the value at %s is %v; inputs must be numbers that float32 holds, so replace it or remove its row",
				elementPosition(x, offset/x.Type.Size+i), run.Float(i))
		}
	}
	return nil
}

func firstUnusable(run *npy.Array) int {
	if run.Type == plainFloat32 {
		const exponent = 0xff << 23
		for at := 0; at+4 <= len(run.Data); at += 4 {
			if binary.LittleEndian.Uint32(run.Data[at:])&exponent == exponent {
				return at / 4
			}
		}
		return -1
	}
	for i := range run.Len() {
		if !(math.Abs(run.Float(i)) <= math.MaxFloat32) {
			return i
		}
	}
	return -1
}

// elementPosition returns, as NumPy writes it, the index of the i-th element in a file.
func elementPosition(x *npy.Array, i int) string {
	indices := make([]string, len(x.Shape))
	for step := range indices {
		axis := len(indices) - 1 - step
		if x.Fortran {
			axis = step
		}
		indices[axis] = strconv.Itoa(i % x.Shape[axis])
		i /= x.Shape[axis]
	}
	return "[" + strings.Join(indices, ", ") + "]"
}
