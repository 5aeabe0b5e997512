// Package safetensors reads and writes the safetensors format: the length of a
// header as 8 little-endian bytes, the header in JSON, and then the tensors' data.
package safetensors

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
)

// File is the content of a safetensors file.
type File struct {
	Metadata map[string]string
	Tensors  map[string]Tensor
}

// Tensor is an array in row-major order.
type Tensor struct {
	DType string // F16, BF16, F32, F64, I32, I64, U8 or BOOL
	Shape []int
	Data  []byte // little-endian
}

// entry is a tensor's place in the header. Its offsets count from the header's end.
type entry struct {
	DType   string `json:"dtype"`
	Shape   []int  `json:"shape"`
	Offsets [2]int `json:"data_offsets"`
}

const (
	metadataKey = "__metadata__"
	prefixBytes = 8
	maxHeader   = 100_000_000 // the format's own limit
)

var elementBytes = map[string]int{"F16": 2, "BF16": 2, "F32": 4, "F64": 8, "I32": 4, "I64": 8, "U8": 1, "BOOL": 1}

// check reports whether so many bytes are what the type needs.
func (t Tensor) check(length int) error {
	size := elementBytes[t.DType]
	switch {
	case size == 0:
		return fmt.Errorf("the element type %q is not supported", t.DType)
	case slices.ContainsFunc(t.Shape, func(n int) bool { return n < 0 }):
		return fmt.Errorf("the shape %v has a negative size", t.Shape)
	case slices.Contains(t.Shape, 0):
		size = 0
	}
	mismatch := fmt.Errorf("%d bytes are not a %s tensor of shape %v", length, t.DType, t.Shape)
	for _, n := range t.Shape {
		if size > 0 && n > length/size {
			return mismatch
		}
		size *= n
	}
	if size != length {
		return mismatch
	}
	return nil
}

// Write encodes a file. Equal files give equal bytes.
func Write(w io.Writer, f File) error {
	// With the widest elements first, every tensor is aligned.
	names := slices.SortedFunc(maps.Keys(f.Tensors), func(a, b string) int {
		return cmp.Or(elementBytes[f.Tensors[b].DType]-elementBytes[f.Tensors[a].DType], cmp.Compare(a, b))
	})
	entries, end := map[string]any{}, 0
	if len(f.Metadata) > 0 {
		entries[metadataKey] = f.Metadata
	}
	var data [][]byte
	for _, name := range names {
		t := f.Tensors[name]
		if name == metadataKey {
			return fmt.Errorf("a tensor cannot be named %s", name)
		}
		if err := t.check(len(t.Data)); err != nil {
			return fmt.Errorf("tensor %q: %w", name, err)
		}
		entries[name] = entry{t.DType, append([]int{}, t.Shape...), [2]int{end, end + len(t.Data)}}
		data, end = append(data, t.Data), end+len(t.Data)
	}
	header, err := json.Marshal(entries)
	if err != nil {
		return err
	}
	header = append(header, bytes.Repeat([]byte{' '}, -len(header)&7)...)
	if len(header) > maxHeader {
		return fmt.Errorf("the header needs %d bytes, but the format allows %d", len(header), maxHeader)
	}
	for _, part := range append([][]byte{binary.LittleEndian.AppendUint64(nil, uint64(len(header))), header}, data...) {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}
