// Package x86 translates vector programs to AVX2 with FMA, or to AVX-512.
//
// The result is a list of instructions. Asmgen prints them as Go assembly for the
// kernels, and [Encode] turns them into machine code for the routines that are made
// at link time. The code is our own because emitted programs carry this package, and
// may import only the standard library.
package x86

// Class is a sort of operand.
type Class uint8

// The classes.
const (
	Absent    Class = iota
	General         // a general register
	Vector          // the first Bytes of a vector register
	Mask            // one of AVX-512's mask registers
	Memory          // at Register + Index·Scale + N
	Constants       // at N in the program's data
	Immediate       // the number N
	Label           // the label numbered N
)

// Operand is an operand of an instruction.
type Operand struct {
	Class    Class
	Register uint8
	Index    uint8
	Scale    uint8 // 0 for no index
	Bytes    uint8 // of a vector, or of an index that is a vector
	N        int
}

func general(r uint8) Operand { return Operand{Class: General, Register: r} }

// Number is an immediate operand.
func Number(n int) Operand { return Operand{Class: Immediate, N: n} }

// At is the memory at an offset from the address in a register.
func At(base Operand, offset int) Operand {
	return Operand{Class: Memory, Register: base.Register, N: offset}
}

func (o Operand) indexedBy(index Operand, scale int) Operand {
	o.Index, o.Bytes, o.Scale = index.Register, index.Bytes, uint8(scale)
	return o
}

// first names the first bytes of a vector register, which has names for 16, 32 and 64.
func (o Operand) first(bytes int) Operand {
	o.Bytes = uint8(max(bytes, 16))
	return o
}

// Instruction has its operands in Intel's order, with the destination first.
type Instruction struct {
	*Opcode
	Operands [4]Operand
	Mask     uint8 // the register that masks the destination, or 0
	Zeroing  bool  // lanes outside the mask are cleared
	evex     bool
}

// Opcode is a mnemonic, as Go's assembler spells it, with its encoding.
type Opcode struct {
	Name   string
	form   form
	prefix prefix
	escape escape
	code   byte
	digit  byte // stands in the reg field where no operand does
	flags  flags
}

// form says which fields encode the operands, in the notation of Intel's manual: r for
// ModRM's reg, m for its r/m, and v for the vvvv field. An immediate may follow them.
type form uint8

const (
	rm form = iota
	mr
	rvm
	rmv
	vm
	m
	jump
	bare
)

type prefix uint8

const (
	np prefix = iota // no prefix
	x66
	xF3
	xF2
)

// escape is the opcode map.
type escape uint8

const (
	legacy escape = iota // an instruction on general registers, of 64 bits
	x0F
	x0F38
	x0F3A
)

type flags uint8

const (
	w1      flags = 1 << iota // the W bit is set
	evexW1                    // it is set in the EVEX encoding only
	vexOnly                   // even among AVX-512 code
	l1                        // the L bit is set, though there is no vector operand
)
