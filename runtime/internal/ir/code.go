package ir

import "fmt"

// Code is a program as plain data: buffers, and the steps that fill them in
// order. [Link] checks it and binds it to kernels.
type Code struct {
	Inputs, Outputs []Port
	Buffers         []Buffer
	Steps           []Step
	// ArenaBytes is the size of the block that holds every [Temporary] buffer.
	ArenaBytes int
}

// Port is an input or output: a row-major tensor that fills one [External]
// buffer. An output that names an input's buffer updates that input in place;
// no other input is ever written.
type Port struct {
	Name   string
	Shape  []int
	Buffer int
}

// Label names a port in messages. The side is "input" or "output".
func Label(p Port, side string, position int) string {
	if p.Name == "" {
		return fmt.Sprintf("%s %d", side, position)
	}
	return fmt.Sprintf("%s %q", side, p.Name)
}

// Storage says where a buffer lives.
type Storage uint8

// The kinds of storage.
const (
	Temporary Storage = iota // in the arena, at Buffer.Offset
	External                 // in a tensor bound to a Port
	Constant                 // in Buffer.Data
)

// Alignment is the multiple of bytes at which buffers start in the arena.
const Alignment = 64

// Buffer is a flat array of Len elements.
type Buffer struct {
	Storage Storage
	DType   DType
	Len     int
	Offset  int    // bytes into the arena
	Data    []byte // in the machine's byte order
}
