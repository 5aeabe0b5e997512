package train

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/rdc"
)

var dtypes = map[tensor.Dtype]rdc.DType{
	tensor.Float32: rdc.F32, tensor.Float64: rdc.F64, tensor.Int32: rdc.I32, tensor.Int64: rdc.I64, tensor.Bool: rdc.Bool,
}

// exampleType returns the type of one row of x.
func exampleType(x *tensor.Dense) (rdc.Type, error) {
	dtype, ok := dtypes[x.Dtype()]
	if !ok {
		return rdc.Type{}, fmt.Errorf("inputs of %v are not supported: use float32", x.Dtype())
	}
	return dtype.Of(x.Shape()[1:]...), nil
}

// fileDType spells an element type as safetensors does.
func fileDType(d rdc.DType) string { return strings.ToUpper(d.String()) }

// WeightsSHA256 identifies the model's variables. It hashes, in the order of
// their names, a line such as `"1.bias" F32 [256]` and then the little-endian data.
func (r *Run) WeightsSHA256() string { return export(r.Model.Variables()).hash() }

type (
	storedTensor = safetensors.Tensor
	// tensors are named tensors in the file's byte order.
	tensors map[string]storedTensor
)

func byteTensor(content []byte) storedTensor {
	return storedTensor{DType: "U8", Shape: []int{len(content)}, Data: content}
}

func (ts tensors) hash() string {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(ts)) {
		t := ts[name]
		hash.Write(fmt.Appendf(nil, "%q %s %v\n", name, t.DType, t.Shape))
		hash.Write(t.Data)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// values counts the elements.
func (ts tensors) values() (count int) {
	for _, t := range ts {
		count += rdc.Type{Shape: t.Shape}.Size()
	}
	return count
}

func (ts tensors) add(prefix string, group tensors) {
	for name, t := range group {
		ts[prefix+name] = t
	}
}

// group undoes add. It copies, so as not to keep a whole file in memory.
func (ts tensors) group(prefix string) tensors {
	group := tensors{}
	for name, t := range ts {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			group[rest] = t
		}
	}
	return group.copyOver(nil)
}

// copyOver returns a deep copy, in the memory of an earlier one if there is any.
func (ts tensors) copyOver(earlier tensors) tensors {
	copied := make(tensors, len(ts))
	for name, t := range ts {
		t.Data = append(earlier[name].Data[:0], t.Data...)
		copied[name] = t
	}
	return copied
}

// export may share the variables' memory.
func export(variables []models.Variable) tensors {
	ts := tensors{}
	for _, v := range variables {
		ts[v.Name] = storedTensor{DType: fileDType(v.Type.DType), Shape: v.Type.Shape, Data: swapIfBigEndian(v.Value.Raw, v.Value.Dtype())}
	}
	return ts
}

// into sets variables. It requires a tensor for each, and no other.
func (ts tensors) into(variables []models.Variable) error {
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
	for _, v := range variables {
		copy(v.Value.Raw, swapIfBigEndian(ts[v.Name].Data, v.Value.Dtype()))
	}
	return nil
}

// swapIfBigEndian converts between the machine's byte order and the file's.
func swapIfBigEndian(data []byte, dtype tensor.Dtype) []byte {
	if cpu.IsBigEndian {
		data = slices.Clone(data)
		for element := range slices.Chunk(data, int(dtype.Size())) {
			slices.Reverse(element)
		}
	}
	return data
}
