package chain

import "encoding/binary"

// The general registers of a routine. The rest point at its operands' current rows.
const (
	column  = 0  // AX, in bytes
	width   = 1  // CX, in bytes
	rows    = 2  // DX, those that are left
	places  = 14 // R14, the table of pointers
	scratch = 15
)

var rowPointers = []int{3, 6, 7, 8, 9, 10, 11, 12, 13}

// opcode is an AVX instruction: its map, its prefix and its byte.
type opcode struct{ table, prefix, code byte }

var (
	vmovupsLoad, vmovupsStore      = opcode{1, 0, 0x10}, opcode{1, 0, 0x11}
	vsqrtps, vcmpps                = opcode{1, 0, 0x51}, opcode{1, 0, 0xc2}
	vandps, vandnps, vorps, vxorps = opcode{1, 0, 0x54}, opcode{1, 0, 0x55}, opcode{1, 0, 0x56}, opcode{1, 0, 0x57}
	vaddps, vmulps, vsubps, vdivps = opcode{1, 0, 0x58}, opcode{1, 0, 0x59}, opcode{1, 0, 0x5c}, opcode{1, 0, 0x5e}
	vminps, vmaxps                 = opcode{1, 0, 0x5d}, opcode{1, 0, 0x5f}
	vbroadcastss, vblendvps        = opcode{2, 1, 0x18}, opcode{3, 1, 0x4a}
)

// The predicates of vcmpps, all false for NaN.
const equal, less, lessEqual = 0x00, 0x11, 0x12

type assembler []byte

func (a *assembler) bytes(b ...byte) { *a = append(*a, b...) }

func (a *assembler) word(n int) { *a = binary.LittleEndian.AppendUint32(*a, uint32(n)) }

func modRM(mode, reg, rm int) byte { return byte(mode<<6 | reg&7<<3 | rm&7) }

// vex starts an instruction on 256-bit vectors.
func (a *assembler) vex(op opcode, reg, source, rm int) {
	a.bytes(0xc4, byte(^(reg>>3<<7|rm>>3<<5))&0xe0|op.table, byte(^source&15<<3|4)|op.prefix, op.code)
}

// vector writes to ← x op y.
func (a *assembler) vector(op opcode, to, x, y int, immediate ...byte) {
	a.vex(op, to, x, y)
	a.bytes(append([]byte{modRM(3, to, y)}, immediate...)...)
}

// memory moves between a vector and the address in base, plus the column if indexed.
func (a *assembler) memory(op opcode, vector, base int, indexed bool) {
	const withIndex, noIndex = 4, 4
	index := noIndex
	if indexed {
		index = column
	}
	a.vex(op, vector, 0, base)
	a.bytes(modRM(1, vector, withIndex), modRM(0, index, base), 0)
}

// constant repeats in a vector the word at an offset into the code.
func (a *assembler) constant(vector, offset int) {
	const relative = 5
	a.vex(vbroadcastss, vector, 0, 0)
	a.bytes(modRM(0, vector, relative))
	a.word(offset - len(*a) - 4)
}

// pointer loads an entry of the table of places.
func (a *assembler) pointer(to, place int) {
	a.bytes(byte(0x48|to>>3<<2|places>>3), 0x8b, modRM(2, to, places))
	a.word(8 * place)
}

func (a *assembler) add(to, n int) {
	a.bytes(byte(0x48|to>>3), 0x81, modRM(3, 0, to))
	a.word(n)
}

func (a *assembler) clearColumn() { a.bytes(0x31, modRM(3, column, column)) }

func (a *assembler) compareColumn() { a.bytes(0x48, 0x39, modRM(3, width, column)) }

func (a *assembler) jumpUnlessEqual(to int) {
	a.bytes(0x0f, 0x85)
	a.word(to - len(*a) - 4)
}

// leave is VZEROUPPER and RET.
func (a *assembler) leave() { a.bytes(0xc5, 0xf8, 0x77, 0xc3) }
