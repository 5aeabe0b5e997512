// Package safetensors reads and writes the safetensors format: the length of a
// header as 8 little-endian bytes, the header in JSON, and then the tensors' data.
package safetensors

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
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
	DType string // F32, F64, I32, I64 or BOOL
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

var elementBytes = map[string]int{"F32": 4, "F64": 8, "I32": 4, "I64": 8, "BOOL": 1}

// check reports whether the data is as long as the type says.
func (t Tensor) check() error {
	size := elementBytes[t.DType]
	switch {
	case size == 0:
		return fmt.Errorf("the element type %q is not supported", t.DType)
	case slices.ContainsFunc(t.Shape, func(n int) bool { return n < 0 }):
		return fmt.Errorf("the shape %v has a negative size", t.Shape)
	case slices.Contains(t.Shape, 0):
		size = 0
	}
	mismatch := fmt.Errorf("%d bytes are not a %s tensor of shape %v", len(t.Data), t.DType, t.Shape)
	for _, n := range t.Shape {
		if size > 0 && n > len(t.Data)/size {
			return mismatch
		}
		size *= n
	}
	if size != len(t.Data) {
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
		if err := t.check(); err != nil {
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

// Parse decodes a file. The tensors share the given memory, so no size that
// the file declares is ever allocated.
func Parse(content []byte) (File, error) {
	if len(content) <= prefixBytes || content[prefixBytes] != '{' {
		return File{}, errors.New("it does not start as a safetensors file does")
	}
	length, rest := binary.LittleEndian.Uint64(content), content[prefixBytes:]
	if length > uint64(min(len(rest), maxHeader)) {
		return File{}, fmt.Errorf("it declares a header of %d bytes, but has room for %d", length, min(len(rest), maxHeader))
	}
	var header map[string]json.RawMessage
	if err := json.Unmarshal(rest[:length], &header); err != nil {
		return File{}, fmt.Errorf("the header is not valid JSON: %w", err)
	}
	var f File
	if raw, ok := header[metadataKey]; ok {
		if err := json.Unmarshal(raw, &f.Metadata); err != nil {
			return File{}, errors.New("the metadata is not a map of strings")
		}
		delete(header, metadataKey)
	}
	var err error
	f.Tensors, err = locate(header, rest[length:])
	return f, err
}

// locate finds each tensor's bytes. Together they must cover the data exactly.
func locate(header map[string]json.RawMessage, data []byte) (map[string]Tensor, error) {
	tensors := map[string]Tensor{}
	var spans [][2]int
	for _, name := range slices.Sorted(maps.Keys(header)) {
		var e entry
		if err := json.Unmarshal(header[name], &e); err != nil {
			return nil, fmt.Errorf("tensor %q has a malformed entry in the header", name)
		}
		from, to := e.Offsets[0], e.Offsets[1]
		if from < 0 || to < from || to > len(data) {
			return nil, fmt.Errorf("tensor %q lies at bytes %d to %d, but the data ends at %d", name, from, to, len(data))
		}
		tensors[name], spans = Tensor{e.DType, e.Shape, data[from:to:to]}, append(spans, e.Offsets)
		if err := tensors[name].check(); err != nil {
			return nil, fmt.Errorf("tensor %q: %w", name, err)
		}
	}
	slices.SortFunc(spans, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	end := 0
	for _, span := range append(spans, [2]int{len(data), len(data)}) {
		if span[0] != end {
			return nil, fmt.Errorf("the tensors overlap or leave a gap at byte %d of the data", end)
		}
		end = span[1]
	}
	return tensors, nil
}
