// Package vector is a small language of vector instructions, in which each
// kernel is written once for all instruction sets and element types.
//
// Calling the methods of [Value] records a [Program] in static single assignment
// form. All its lanes have one size, of 4 or 8 bytes: narrower elements are widened
// as they are loaded, and booleans become masks. [Program.Allocate] then assigns
// registers, and a back end translates the instructions one at a time.
package vector

// Op is an instruction. Its arguments are called a, b and c.
type Op uint8

// The instructions.
const (
	// Elements in memory. Those that are narrower than a lane lie side by side at
	// the start of their register.
	Load       Op = iota // from operand N at the current column; in the tail, under the mask a
	Store                // a, to operand N; in the tail, under the mask b
	Broadcast            // the first element in the current row of operand N
	StoreFirst           // the first lane of a, to that element
	Constant             // Data, in every lane
	Sequence             // Data, which is a whole vector
	Lookup               // the elements of Data that a indexes
	RowLength            // the number of columns, in every lane

	WidenFloat
	WidenInt
	BytesToMask
	NarrowFloat
	NarrowInt
	MaskToBytes
	IntToFloat
	FloatToInt // truncates a number that is in range

	Add
	Sub
	Mul
	Div
	Sqrt
	MulAdd    // a·b + c, rounded once
	MulSub    // a·b − c
	NegMulAdd // c − a·b
	Scale     // a·2ᵇ, for a whole number b
	Floor
	Round // halves to even
	Trunc
	Larger  // the larger number, or NaN if b is; unspecified if a is NaN
	Smaller // likewise
	Max     // NaN if either is, and +0 is larger than −0
	Min
	Equal
	Less
	LessEqual
	Unordered // either is NaN

	AddInt
	SubInt
	MulInt
	MulHalves // the 64-bit product of the low 32 bits of each
	EqualInt
	LessInt
	And
	Or
	Xor
	Not        // of a mask
	ShiftLeft  // by N
	ShiftRight // by N, bringing in zeros
	Select     // b where the mask a is true, and otherwise c
	Swap       // exchanges lanes that are N bytes apart
	Permute    // the parts of b that a indexes

	// Variables, which allocation turns into the three instructions after them.
	declare
	read
	assign
	Move
	Spill  // a, to slot N of the frame
	Reload // from slot N

	// Test notes whether any lane of the mask a is true, for the next BeginIf or EndWhile.
	Test

	// Each of these opens a region, which its partner below closes.
	BeginRows    // for each row, from its first column; if N > 0, for as long as N rows are left
	BeginColumns // for as long as the row has N whole vectors left
	BeginTail    // if the row ends in part of a vector
	BeginIf
	BeginWhile // at least once

	EndRows
	EndColumns
	EndTail
	EndIf
	EndWhile
)

// Accesses reports whether op reads or writes operand N.
func (op Op) Accesses() bool { return op <= StoreFirst }

// Opens reports whether op starts a region.
func (op Op) Opens() bool { return BeginRows <= op && op < EndRows }

// Closes reports whether op ends a region.
func (op Op) Closes() bool { return op >= EndRows }

func (op Op) hasResult() bool { return op != Store && op != StoreFirst && op != assign && op < Test }

// isPure reports whether the result depends on the arguments alone.
func (op Op) isPure() bool { return Constant <= op && op < declare }

// Instruction is one step of a program. Result and Args are the positions of
// instructions until the program is allocated, and registers afterwards.
type Instruction struct {
	Op        Op
	IsMask    bool // it makes, moves or spills a mask
	Tail      bool // a Load or Store of part of a vector
	Displaced bool
	Arity     uint8
	Result    int
	Args      [3]int
	N         int
	Size      int    // bytes in an element in memory
	Ahead     int    // vectors past the current column
	Below     int    // rows past the current one
	Entry     Entry  // if Displaced, it is added to the address of a Load or Store
	Data      string // little-endian elements
}

// Entry is one of the 64-bit offsets, in bytes, with which an operand's current row starts.
type Entry struct{ Table, Index int }

// Target describes an instruction set.
type Target struct {
	Bytes int // in a vector
	// Vectors and Masks list the registers that a program may use. Masks is nil
	// if masks live in vector registers.
	Vectors, Masks []int
	// PermuteUnit is the size in bytes of the parts that Permute moves, and of their indices.
	PermuteUnit int
	// Lacks reports whether an instruction must be emulated on lanes of a size.
	Lacks func(op Op, size int) bool
}
