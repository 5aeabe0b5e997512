package arrowfile

import (
	"encoding/binary"
	"errors"
)

var errHeader = errors.New("a header is damaged")

// A flatbuffer reads the encoding of Arrow's headers with every bound checked,
// which the generated readers do not do. After a fault it returns zeros.
type flatbuffer struct {
	data []byte
	// Parts can be shared, so a short header can describe a vast tree.
	// unread is how many more bytes of vectors may be visited.
	unread int64
	err    error
}

// A node is a flatbuffer table. Its position is zero if it is absent.
type node struct {
	*flatbuffer
	position int64
}

func root(data []byte) node {
	f := &flatbuffer{data: data, unread: 4 * int64(len(data))}
	return node{f, f.follow(0)}
}

// slice returns size bytes of data from offset, if they are all there.
func slice(data []byte, offset, size int64) ([]byte, bool) {
	if offset < 0 || size < 0 || size > int64(len(data))-offset {
		return nil, false
	}
	return data[offset : offset+size], true
}

// number reads an unsigned little-endian integer of up to 8 bytes.
func (f *flatbuffer) number(position, size int64) int64 {
	source, ok := slice(f.data, position, size)
	if !ok || f.err != nil {
		f.err = errHeader
		return 0
	}
	var padded [8]byte
	copy(padded[:], source)
	return int64(binary.LittleEndian.Uint64(padded[:]))
}

func (f *flatbuffer) follow(position int64) int64 { return position + f.number(position, 4) }

// locate returns the position of a slot's value, or zero if it has none.
func (n node) locate(slot int64) int64 {
	if n.position == 0 {
		return 0
	}
	slots := n.position - int64(int32(n.number(n.position, 4)))
	entry := 4 + 2*slot
	if entry >= n.number(slots, 2) {
		return 0
	}
	if offset := n.number(slots+entry, 2); offset != 0 {
		return n.position + offset
	}
	return 0
}

func (n node) scalar(slot, size int64) int64 {
	if position := n.locate(slot); position != 0 {
		return n.number(position, size)
	}
	return 0
}

func (n node) child(slot int64) node {
	if position := n.locate(slot); position != 0 {
		return node{n.flatbuffer, n.follow(position)}
	}
	return node{n.flatbuffer, 0}
}

// vector returns where a vector's elements of the given size start and end.
func (n node) vector(slot, size int64) (start, end int64) {
	position := n.child(slot).position
	if position == 0 {
		return 0, 0
	}
	start = position + 4 // after the count
	length := size * n.number(position, 4)
	n.unread -= length
	if _, ok := slice(n.data, start, length); !ok || n.unread < 0 {
		n.err = errHeader
		return 0, 0
	}
	return start, start + length
}

// elements returns the position of each element of a vector.
func (n node) elements(slot, size int64) []int64 {
	var positions []int64
	for position, end := n.vector(slot, size); position < end; position += size {
		positions = append(positions, position)
	}
	return positions
}

func (n node) children(slot int64) []node {
	var nodes []node
	for _, position := range n.elements(slot, 4) {
		nodes = append(nodes, node{n.flatbuffer, n.follow(position)})
	}
	return nodes
}
