// Package stored is the part of a checkpoint that a program needs in order to predict:
// the seal on the file, the weights, and the network's diagrams. It imports nothing
// that reads data or writes reports. docs/checkpoints.md describes the format.
package stored

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/rdc"
)

// Tensors are named tensors in the file's byte order.
type Tensors = map[string]safetensors.Tensor

// FileName is the name of the checkpoint in a run's folder.
const FileName = "model.safetensors"

const (
	format        = "rdcc"
	formatVersion = "2"
)

// readableVersions share one decoder, since version 2 only adds to version 1.
var readableVersions = []string{"1", formatVersion}

// The starts of the names of tensors that are not the model's variables.
const (
	Reserved     = "rdcc/"
	DiagramGroup = Reserved + "diagram/"
	StateGroup   = Reserved + "state/"
)

// Model is what a file says about its model, in the metadata under "model".
type Model struct {
	Inputs
	Float64   bool     `json:"float64,omitempty"`
	Untrained []string `json:"untrained,omitempty"` // the states and frozen parameters
}

// Seal returns a file of weights, other tensors with reserved names, and documents
// of metadata, under a checksum. It shares the tensors' memory.
func Seal(weights, others Tensors, documents map[string]string) (safetensors.File, error) {
	all := Tensors{}
	maps.Copy(all, others)
	for name, t := range weights {
		if strings.HasPrefix(name, Reserved) {
			return safetensors.File{}, fmt.Errorf("the variable %s starts with %q, which is reserved", name, Reserved)
		}
		all[name] = t
	}
	metadata := map[string]string{"format": format, "format_version": formatVersion, "weights_sha256": Hash(weights)}
	maps.Copy(metadata, documents)
	file := safetensors.File{Metadata: metadata, Tensors: all}
	metadata["checksum"] = Checksum(file)
	return file, nil
}

// IsSealed reports whether a file claims to be from [Seal].
func IsSealed(file safetensors.File) bool { return file.Metadata["format"] == format }

// Verify checks that a file is as [Seal] made it.
func Verify(file safetensors.File) error {
	switch version := file.Metadata["format_version"]; {
	case !IsSealed(file):
		return errors.New("it holds tensors, but rdcc did not write it")
	case !slices.Contains(readableVersions, version):
		return fmt.Errorf("it has format version %q, but this rdcc reads versions up to %s", version, formatVersion)
	case file.Metadata["checksum"] != Checksum(file):
		return errors.New("it is damaged: its content does not match its checksum")
	}
	return nil
}

// Checksum covers every tensor, and all the metadata but itself.
func Checksum(file safetensors.File) string {
	hash := sha256.New()
	for _, key := range slices.Sorted(maps.Keys(file.Metadata)) {
		if key != "checksum" {
			value := file.Metadata[key]
			fmt.Fprintf(hash, "%s %d\n%s\n", key, len(value), value)
		}
	}
	fmt.Fprint(hash, Hash(file.Tensors))
	return hex.EncodeToString(hash.Sum(nil))
}

// Hash covers, in the order of their names, a line such as `"1.bias" F32 [256]` and then the data.
func Hash(ts Tensors) string {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(ts)) {
		t := ts[name]
		fmt.Fprintf(hash, "%q %s %v\n", name, t.DType, t.Shape)
		hash.Write(t.Data)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Weights returns the tensors whose names are not reserved.
func Weights(all Tensors) Tensors {
	weights := maps.Clone(all)
	maps.DeleteFunc(weights, func(name string, _ safetensors.Tensor) bool { return strings.HasPrefix(name, Reserved) })
	return weights
}

// AddGroup adds tensors with a prefix on their names.
func AddGroup(all Tensors, prefix string, group Tensors) {
	for name, t := range group {
		all[prefix+name] = t
	}
}

// Group undoes [AddGroup].
func Group(all Tensors, prefix string) Tensors {
	group := Tensors{}
	for name, t := range all {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			group[rest] = t
		}
	}
	return group
}

// Bytes returns a tensor that holds any content.
func Bytes(content []byte) safetensors.Tensor {
	return safetensors.Tensor{DType: "U8", Shape: []int{len(content)}, Data: content}
}

// Encode returns a tensor of the given elements. It may share their memory.
func Encode(t rdc.Type, elements []byte) safetensors.Tensor {
	return safetensors.Tensor{DType: FileDType(t.DType), Shape: t.Shape, Data: SwapIfBigEndian(elements, t.DType)}
}

// FileDType spells an element type as safetensors does.
func FileDType(d rdc.DType) string { return strings.ToUpper(d.String()) }

// ParseDType reads an element type in either letter case.
func ParseDType(name string) (rdc.DType, error) {
	for _, dtype := range []rdc.DType{rdc.F32, rdc.F64, rdc.I32, rdc.I64, rdc.Bool} {
		if strings.EqualFold(dtype.String(), name) {
			return dtype, nil
		}
	}
	return 0, fmt.Errorf("the element type %q is unknown", name)
}

var elementBytes = [...]int{rdc.F32: 4, rdc.F64: 8, rdc.I32: 4, rdc.I64: 8, rdc.Bool: 1}

// SwapIfBigEndian converts elements between the machine's byte order and the file's.
func SwapIfBigEndian(data []byte, dtype rdc.DType) []byte {
	if cpu.IsBigEndian {
		data = slices.Clone(data)
		for element := range slices.Chunk(data, elementBytes[dtype]) {
			slices.Reverse(element)
		}
	}
	return data
}
