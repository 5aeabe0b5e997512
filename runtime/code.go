package runtime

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

// DType is the type of a buffer's elements. A Bool is one byte, 0 or 1.
type DType uint8

// The element types.
const (
	F32 DType = iota
	F64
	I32
	I64
	Bool
)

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

// View reads a buffer as a tensor: the element at index i lies at
// Offset + Σ i[k]·Strides[k]. A stride of zero broadcasts and a negative one
// reverses. Views of equal size correspond in row-major order, whatever their
// shapes, so a reshape costs nothing.
type View struct {
	Buffer, Offset int
	Shape, Strides []int
}

// Step is one kernel launch: a [*Loop], a [*MatMul], or another pointer type of this package.
// What a step writes overlaps nothing that it reads, except as [Loop] allows.
type Step interface {
	// Operands returns the step's views, apart from those of its loop.
	Operands() (reads, writes []*View)
	// Fused returns the step if it is a loop, or else its epilogue, if any.
	Fused() *Loop
	// Name says in a word what the step does.
	Name() string

	link(k *linker) error
}

// Loop is a fused computation over a Rows × Cols grid. It runs a tile at a
// time, so that only its loads and stores touch main memory.
//
// A store may write exactly the elements that a load reads, through an equal
// view: the load sees the old values.
type Loop struct {
	Rows, Cols int
	Nodes      []Node // arguments come before their uses
	Stores     []Store
}

// MaxSpreadCols is the longest row in a [Loop] that uses [Spread], because such
// a loop keeps whole rows in cache. Other loops have no limit.
const MaxSpreadCols = 4096

// Extent says how many values a [Node] has.
type Extent uint8

// The extents.
const (
	PerElement Extent = iota // Rows·Cols values
	PerRow                   // Rows values
	PerColumn                // Cols values; only a reduction, and only to be stored
)

// Node is one value of a [Loop]. Its arguments have its own extent, except
// those of [Spread] and of reductions.
type Node struct {
	Op     Op
	DType  DType
	Extent Extent
	Args   []int   // indices into Loop.Nodes
	View   View    // for Load and Index
	Float  float64 // for a Const of type F32 or F64
	Int    int64   // for any other Const
}

// Store writes a node's values through a view of the same size and element type.
type Store struct {
	Node int
	View View
}

// MatMul is a batch of matrix products Out = A·B of F32 or F64 elements. A has
// shape [batch..., m, k], B [batch..., k, n] and Out [batch..., m, n], each
// with any strides. Out's old contents are ignored.
type MatMul struct {
	A, B, Out View
	// Epilogue, if not nil, runs on each block of Out while it is still in
	// cache. Out is then contiguous and the loop is its grid, batch·m × n. The
	// loop reads Out by loading that view, may overwrite it, and has only
	// PerElement nodes. Its stores overlap neither A nor B.
	Epilogue *Loop
}

// Gather picks rows: Out[o, j, i] = Table[o, Indices[j], i]. All three views
// are contiguous, and the indices are I32 or I64. An index outside the table
// stops the run with an error.
type Gather struct{ Table, Indices, Out View }

// ScatterAdd is the transpose of [Gather]: it clears Out and then, for each j
// in order, adds Updates[o, j, i] to Out[o, Indices[j], i].
type ScatterAdd struct{ Updates, Indices, Out View }
