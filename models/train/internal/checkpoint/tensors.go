package checkpoint

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/rdc"
)

// Tensors are named tensors in the file's byte order.
type Tensors map[string]safetensors.Tensor

// Export returns the values of variables. It may share their memory.
func Export(variables []models.Variable) Tensors {
	ts := Tensors{}
	for _, v := range variables {
		ts[v.Name] = stored.Encode(v.Type, v.Value.Raw)
	}
	return ts
}

// CopyTo sets variables. It requires a tensor for each, and no other.
func (ts Tensors) CopyTo(variables []models.Variable) error {
	if err := ts.match(variables); err != nil {
		return err
	}
	for _, v := range variables {
		copy(v.Value.Raw, stored.SwapIfBigEndian(ts[v.Name].Data, v.Type.DType))
	}
	return nil
}

// Exchange swaps the tensors' values with the variables', in place.
func (ts Tensors) Exchange(variables []models.Variable) error {
	if err := ts.match(variables); err != nil {
		return err
	}
	// A block is a whole number of elements of any type.
	block := make([]byte, 64<<10)
	for _, v := range variables {
		saved, live := ts[v.Name].Data, v.Value.Raw
		for len(saved) > 0 {
			n := copy(block, saved)
			copy(saved, stored.SwapIfBigEndian(live[:n], v.Type.DType))
			copy(live, stored.SwapIfBigEndian(block[:n], v.Type.DType))
			saved, live = saved[n:], live[n:]
		}
	}
	return nil
}

func (ts Tensors) match(variables []models.Variable) error {
	unused := maps.Clone(ts)
	for _, v := range variables {
		t, ok := ts[v.Name]
		if !ok {
			return fmt.Errorf("the network has %s, but the file does not", v.Name)
		}
		if t.DType != stored.FileDType(v.Type.DType) || !slices.Equal(t.Shape, v.Type.Shape) {
			return fmt.Errorf("%s is %v in the network, but %s %v in the file", v.Name, v.Type, t.DType, t.Shape)
		}
		delete(unused, v.Name)
	}
	if len(unused) > 0 {
		return fmt.Errorf("the file has %q, but the network does not", slices.Min(slices.Collect(maps.Keys(unused))))
	}
	return nil
}

// Clone returns a deep copy, in the memory of an earlier one if that is not nil.
func (ts Tensors) Clone(earlier Tensors) Tensors {
	copied := make(Tensors, len(ts))
	for name, t := range ts {
		t.Data = append(earlier[name].Data[:0], t.Data...)
		copied[name] = t
	}
	return copied
}

// Hash identifies the names, types and elements.
func (ts Tensors) Hash() string { return stored.Hash(ts) }

// Elements counts the numbers in all the tensors.
func (ts Tensors) Elements() (count int) {
	for _, t := range ts {
		count += rdc.Type{Shape: t.Shape}.Size()
	}
	return count
}

// Bytes adds up the sizes of the tensors.
func (ts Tensors) Bytes() (total int64) {
	for _, t := range ts {
		total += int64(len(t.Data))
	}
	return total
}
