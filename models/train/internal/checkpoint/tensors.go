package checkpoint

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/rdc"
)

// Tensors are named tensors in the file's byte order.
type Tensors map[string]safetensors.Tensor

// Export returns the values of variables. It may share their memory.
func Export(variables []models.Variable) Tensors {
	ts := Tensors{}
	for _, v := range variables {
		ts[v.Name] = safetensors.Tensor{DType: fileDType(v.Type.DType), Shape: v.Type.Shape, Data: swapIfBigEndian(v.Value.Raw, v)}
	}
	return ts
}

// CopyTo sets variables. It requires a tensor for each, and no other.
func (ts Tensors) CopyTo(variables []models.Variable) error {
	if err := ts.match(variables); err != nil {
		return err
	}
	for _, v := range variables {
		copy(v.Value.Raw, swapIfBigEndian(ts[v.Name].Data, v))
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
		stored, live := ts[v.Name].Data, v.Value.Raw
		for len(stored) > 0 {
			n := copy(block, stored)
			copy(stored, swapIfBigEndian(live[:n], v))
			copy(live, swapIfBigEndian(block[:n], v))
			stored, live = stored[n:], live[n:]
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
		if t.DType != fileDType(v.Type.DType) || !slices.Equal(t.Shape, v.Type.Shape) {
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

// Hash covers, in the order of their names, a line such as `"1.bias" F32 [256]` and then the data.
func (ts Tensors) Hash() string {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(ts)) {
		t := ts[name]
		fmt.Fprintf(hash, "%q %s %v\n", name, t.DType, t.Shape)
		hash.Write(t.Data)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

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

func (ts Tensors) addGroup(prefix string, group Tensors) {
	for name, t := range group {
		ts[prefix+name] = t
	}
}

// group undoes addGroup.
func (ts Tensors) group(prefix string) Tensors {
	group := Tensors{}
	for name, t := range ts {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			group[rest] = t
		}
	}
	return group
}

func byteTensor(content []byte) safetensors.Tensor {
	return safetensors.Tensor{DType: "U8", Shape: []int{len(content)}, Data: content}
}

// fileDType spells an element type as safetensors does.
func fileDType(d rdc.DType) string { return strings.ToUpper(d.String()) }

// ParseDType reads an element type in either letter case.
func ParseDType(name string) (rdc.DType, error) {
	for _, dtype := range []rdc.DType{rdc.F32, rdc.F64, rdc.I32, rdc.I64, rdc.Bool} {
		if strings.EqualFold(dtype.String(), name) {
			return dtype, nil
		}
	}
	return 0, fmt.Errorf("the element type %q is unknown", name)
}

// swapIfBigEndian converts elements of a variable between the machine's byte order and the file's.
func swapIfBigEndian(data []byte, v models.Variable) []byte {
	if cpu.IsBigEndian {
		data = slices.Clone(data)
		for element := range slices.Chunk(data, int(v.Value.Dtype().Size())) {
			slices.Reverse(element)
		}
	}
	return data
}
