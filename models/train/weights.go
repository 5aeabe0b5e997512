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
func (r *Run) WeightsSHA256() string { return hashTensors(exportVariables(r.Model)) }

func hashTensors(tensors map[string]safetensors.Tensor) string {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(tensors)) {
		t := tensors[name]
		hash.Write(fmt.Appendf(nil, "%q %s %v\n", name, t.DType, t.Shape))
		hash.Write(t.Data)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func exportVariables(m *models.Model) map[string]safetensors.Tensor {
	tensors := map[string]safetensors.Tensor{}
	for _, v := range m.Variables() {
		tensors[v.Name] = safetensors.Tensor{DType: fileDType(v.Type.DType), Shape: v.Type.Shape, Data: swapIfBigEndian(v.Value.Raw, v.Value.Dtype())}
	}
	return tensors
}

// importVariables requires a tensor for each variable, and no other.
func importVariables(m *models.Model, tensors map[string]safetensors.Tensor) error {
	unused := maps.Clone(tensors)
	for _, v := range m.Variables() {
		t, ok := tensors[v.Name]
		if !ok {
			return fmt.Errorf("the network has %s, but the file does not", v.Name)
		}
		if t.DType != fileDType(v.Type.DType) || !slices.Equal(t.Shape, v.Type.Shape) {
			return fmt.Errorf("%s is %v in the network, but %s %v in the file", v.Name, v.Type, t.DType, t.Shape)
		}
		copy(v.Value.Raw, swapIfBigEndian(t.Data, v.Value.Dtype()))
		delete(unused, v.Name)
	}
	if len(unused) > 0 {
		return fmt.Errorf("the file has %q, but the network does not", slices.Min(slices.Collect(maps.Keys(unused))))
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
