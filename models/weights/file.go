package weights

import (
	"fmt"
	"math"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/rdc"
)

// File is a set of named weights.
type File struct {
	// Rename replaces the start of the file's names, in whole parts between dots.
	// The longest key that fits wins, and either side may be empty.
	Rename map[string]string

	path    string
	files   []string
	tensors map[string]safetensors.Tensor
	// aliases maps each further name of a tied tensor to the name that it is stored under.
	aliases map[string]string
	native  bool // rdcc wrote it, so nothing in it is transposed
}

// Into sets the variables of an idle model. After an error they are unchanged.
func (f *File) Into(m *models.Model) error {
	var slots []Slot
	for _, v := range m.Variables() {
		isCounter := !v.Trainable && (v.Type.Rank() == 0 || !v.Type.DType.IsFloat())
		slots = append(slots, Slot{v.Name, v.Type, v.Transposed, isCounter})
	}
	arrays, err := f.Match(slots)
	if err != nil {
		return err
	}
	for _, v := range m.Variables() {
		if a, ok := arrays[v.Name]; ok {
			t, err := a.Tensor()
			if err != nil {
				return err
			}
			copy(v.Value.Raw, t.Raw)
		}
	}
	return nil
}

var elementTypes = map[string]npy.Type{
	"F16": {Kind: npy.Float, Size: 2}, "F32": {Kind: npy.Float, Size: 4}, "F64": {Kind: npy.Float, Size: 8},
	"I32": {Kind: npy.Int, Size: 4}, "I64": {Kind: npy.Int, Size: 8}, "U8": {Kind: npy.Uint, Size: 1}, "BOOL": {Kind: npy.Bool, Size: 1},
}

// decode converts a tensor whose shape is known to fit.
func decode(t safetensors.Tensor, to rdc.Type, transposed bool) (a rdc.Array, err error) {
	if t.DType == "BF16" {
		// It is the upper half of a float32.
		wide := make([]byte, 2*len(t.Data))
		for i := 0; i < len(t.Data); i += 2 {
			copy(wide[2*i+2:], t.Data[i:i+2])
		}
		t.DType, t.Data = "F32", wide
	}
	// A matrix in Fortran's order is laid out as its transpose is in C's.
	from := &npy.Array{Type: elementTypes[t.DType], Shape: to.Shape, Fortran: transposed, Data: t.Data}
	if (from.Type.Kind == npy.Float) != to.DType.IsFloat() {
		return a, fmt.Errorf("holds %v, not %v", from.Type, to.DType)
	}
	if a.Type = to; to.DType.IsFloat() {
		a.Floats, err = npy.Values[float64](from)
	} else {
		a.Ints, err = npy.Values[int64](from)
	}
	if err != nil {
		return a, err
	}
	for i, x := range a.Floats {
		if to.DType == rdc.F32 {
			a.Floats[i] = float64(float32(x))
		}
		if math.IsNaN(x) || math.IsInf(a.Floats[i], 0) && !math.IsInf(x, 0) {
			return a, fmt.Errorf("holds %v", x)
		}
	}
	return a, a.Check()
}
