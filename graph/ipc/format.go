package ipc

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A File is a diagram with whatever its owner needs to interpret it.
type File struct {
	Diagram *graph.Diagram
	// Metadata is the caller's, such as what the labels mean. Keys and values may
	// be any bytes, of any length.
	Metadata map[string]string
}

// The schema's metadata.
const (
	versionKey  = "rdcc.diagram.version"
	checksumKey = "rdcc.diagram.sha256"
	version     = "1"
)

// contents is a file as the lists that it stores.
type contents struct {
	source, target []int32
	graph          graph.Multigraph
	keys, values   []string
}

type column[T any] struct {
	name   string
	values *[]T
}

// numbers and texts list the columns, in the order of the file and the checksum.
func (c *contents) numbers() []column[int32] {
	return []column[int32]{
		{"source", &c.source},
		{"target", &c.target},
		{"wire_labels", &c.graph.WireLabels},
		{"operation_labels", &c.graph.OperationLabels},
		{"input_wires", &c.graph.Inputs.Wire},
		{"input_operations", &c.graph.Inputs.Operation},
		{"input_ports", &c.graph.Inputs.Port},
		{"output_wires", &c.graph.Outputs.Wire},
		{"output_operations", &c.graph.Outputs.Operation},
		{"output_ports", &c.graph.Outputs.Port},
	}
}

func (c *contents) texts() []column[string] {
	return []column[string]{{"metadata_keys", &c.keys}, {"metadata_values", &c.values}}
}

// checksum covers values and not their encoding, so it survives compression.
func (c *contents) checksum() string {
	digest := sha256.New()
	var scratch []byte
	length := func(n int) { digest.Write(binary.LittleEndian.AppendUint64(nil, uint64(n))) }
	for _, column := range c.numbers() {
		length(len(*column.values))
		for chunk := range slices.Chunk(*column.values, 4096) {
			scratch = scratch[:0]
			for _, value := range chunk {
				scratch = binary.LittleEndian.AppendUint32(scratch, uint32(value))
			}
			digest.Write(scratch)
		}
	}
	for _, column := range c.texts() {
		length(len(*column.values))
		for _, text := range *column.values {
			length(len(text))
			digest.Write([]byte(text))
		}
	}
	return hex.EncodeToString(digest.Sum(nil))
}
