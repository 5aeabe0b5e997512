package safetensors

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
)

// Parse is [Read] on bytes in memory.
func Parse(content []byte) (File, error) { return Read(bytes.NewReader(content), len(content)) }

// Read decodes a file of a known size. It allocates the data only once the
// header accounts for exactly that size.
func Read(r io.Reader, size int) (File, error) {
	header, length, err := readHeader(r, size)
	if err != nil {
		return File{}, err
	}
	f := File{Tensors: map[string]Tensor{}}
	if raw, ok := header[metadataKey]; ok {
		if err := json.Unmarshal(raw, &f.Metadata); err != nil {
			return File{}, errors.New("the metadata is not a map of strings")
		}
		delete(header, metadataKey)
	}
	size -= prefixBytes + length
	entries, err := locate(header, size)
	if err != nil {
		return File{}, err
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(r, data); err != nil {
		return File{}, err
	}
	for name, e := range entries {
		f.Tensors[name] = Tensor{e.DType, e.Shape, slices.Clip(data[e.Offsets[0]:e.Offsets[1]])}
	}
	return f, nil
}

func readHeader(r io.Reader, size int) (header map[string]json.RawMessage, length int, err error) {
	var start [prefixBytes + 1]byte
	if _, err := io.ReadFull(r, start[:]); err != nil || start[prefixBytes] != '{' {
		return nil, 0, errors.New("it does not start as a safetensors file does")
	}
	declared, room := binary.LittleEndian.Uint64(start[:]), max(0, min(size-prefixBytes, maxHeader))
	if declared == 0 || declared > uint64(room) {
		return nil, 0, fmt.Errorf("it declares a header of %d bytes, but has room for %d", declared, room)
	}
	text := make([]byte, declared)
	text[0] = '{'
	if _, err := io.ReadFull(r, text[1:]); err != nil {
		return nil, 0, err
	}
	if err := json.Unmarshal(text, &header); err != nil {
		return nil, 0, fmt.Errorf("the header is not valid JSON: %w", err)
	}
	return header, len(text), nil
}

// locate finds each tensor's bytes. Together they must cover the data exactly.
func locate(header map[string]json.RawMessage, size int) (map[string]entry, error) {
	entries := map[string]entry{}
	var spans [][2]int
	for _, name := range slices.Sorted(maps.Keys(header)) {
		var e entry
		if err := json.Unmarshal(header[name], &e); err != nil {
			return nil, fmt.Errorf("tensor %q has a malformed entry in the header", name)
		}
		from, to := e.Offsets[0], e.Offsets[1]
		if from < 0 || to < from || to > size {
			return nil, fmt.Errorf("tensor %q lies at bytes %d to %d, but the data ends at %d", name, from, to, size)
		}
		if err := (Tensor{DType: e.DType, Shape: e.Shape}).check(to - from); err != nil {
			return nil, fmt.Errorf("tensor %q: %w", name, err)
		}
		entries[name], spans = e, append(spans, e.Offsets)
	}
	slices.SortFunc(spans, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	end := 0
	for _, span := range append(spans, [2]int{size, size}) {
		if span[0] != end {
			return nil, fmt.Errorf("the tensors overlap or leave a gap at byte %d of the data", end)
		}
		end = span[1]
	}
	return entries, nil
}
