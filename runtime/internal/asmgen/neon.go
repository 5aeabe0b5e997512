package main

import (
	"fmt"
	"strings"
)

// neon writes arm64 vector instructions on elements of one size. Its callers
// keep clear of R16 to R18 and of R26 and above, which belong to the linker, the
// operating system and Go.
type neon struct {
	*file
	size int // bytes in an element
}

const (
	neonBytes = 16
	// neonRagged holds a row's length. Its low bits count the lanes of a partial vector.
	neonRagged = "R20"
	// neonLane walks over the lanes of a partial vector.
	neonLane = "R21"
)

// neonEncodings has instructions on four 32-bit lanes in register 0, most of which Go's
// assembler lacks. They are written as words, with Arm's spelling in a comment.
var neonEncodings = map[string]uint32{
	"fadd": 0x4e20d400, "fsub": 0x4ea0d400, "fmul": 0x6e20dc00, "fdiv": 0x6e20fc00,
	"fmax": 0x4e20f400, "fmin": 0x4ea0f400,
	"fcmeq": 0x4e20e400, "fcmge": 0x6e20e400, "fcmgt": 0x6ea0e400,
	"fsqrt": 0x6ea1f800, "scvtf": 0x4e21d800, "fcvtzs": 0x4ea1b800,
	"frintm": 0x4e219800, "frintn": 0x4e218800, "frintz": 0x4ea19800,
	"add": 0x4ea08400, "sub": 0x6ea08400, "mul": 0x4ea09c00, "cmeq": 0x6ea08c00, "cmgt": 0x4ea03400,
}

func (n neon) lanes() int { return neonBytes / n.size }

// letter is the assembler's name for the size of an element.
func (n neon) letter() string { return map[int]string{1: "B", 4: "S", 8: "D"}[n.size] }

// arranged names a register as a vector of elements.
func (n neon) arranged(register int) string {
	return fmt.Sprintf("V%d.%s%d", register, n.letter(), n.lanes())
}

// word writes an instruction whose registers, the result first, go in the usual fields.
func (n neon) word(encoding uint32, spelling string, registers ...int) {
	for i, register := range registers {
		encoding |= uint32(register) << []int{0, 5, 16}[i]
	}
	if n.size == 8 {
		encoding |= 1 << 22
	}
	n.op("WORD $0x%08x // %s", encoding, strings.ToLower(spelling))
}

// spell lists vectors as Arm's manuals do.
func (n neon) spell(registers ...int) string {
	var names []string
	for _, register := range registers {
		names = append(names, fmt.Sprintf("v%d.%d%s", register, n.lanes(), n.letter()))
	}
	return strings.Join(names, ", ")
}

// float writes one of neonEncodings, given its result and then its arguments.
func (n neon) float(mnemonic string, registers ...int) {
	n.word(neonEncodings[mnemonic], mnemonic+" "+n.spell(registers...), registers...)
}

// mulAddLane adds to sum the product of a vector and one lane of another.
func (n neon) mulAddLane(sum, vector, scalars, lane int) {
	place := uint32(lane * n.size / 4)
	spelling := fmt.Sprintf("fmla %s, v%d.%s[%d]", n.spell(sum, vector), scalars, n.letter(), lane)
	n.word(0x4f801000|place>>1<<11|place&1<<21, spelling, sum, vector, scalars)
}

func (n neon) clear(register int) { n.op("VMOVI $0, V%d.B16", register) }

func (n neon) move(result, vector int) {
	if result != vector {
		n.op("VMOV V%d.B16, V%d.B16", vector, result)
	}
}

// load reads a vector or, if it is partial, the lanes that neonRagged counts.
func (n neon) load(register int, base string, offset int, partial bool) {
	if !partial {
		n.op("FMOVQ %d(%s), F%d", offset, base, register)
		return
	}
	n.clear(register)
	n.eachLane(base, offset, func(lane int) {
		n.op("VLD1.P %d(%s), V%d.%s[%d]", n.size, neonLane, register, n.letter(), lane)
	})
}

func (n neon) store(register int, base string, offset int, partial bool) {
	if !partial {
		n.op("FMOVQ F%d, %d(%s)", register, offset, base)
		return
	}
	n.eachLane(base, offset, func(lane int) {
		n.op("VST1.P V%d.%s[%d], %d(%s)", register, n.letter(), lane, n.size, neonLane)
	})
}

// eachLane stands in for the masked loads and stores that NEON lacks. A partial
// vector has one float64, or one to three smaller elements. Each visit writes
// one instruction.
func (n neon) eachLane(base string, offset int, visit func(lane int)) {
	n.op("ADD $%d, %s, %s", offset, base, neonLane)
	visit(0)
	if n.size < 8 {
		n.op("TBZ $1, %s, 4(PC)", neonRagged)
		visit(1)
		n.op("TBZ $0, %s, 2(PC)", neonRagged)
		visit(2)
	}
}

// neonCountDown writes a loop that takes step from a counter each turn, and
// leaves the remainder there.
func neonCountDown(f *file, label, counter string, step int, turn func()) {
	f.op("SUBS $%d, %s", step, counter)
	f.op("BLT %sDone", label)
	f.label(label)
	turn()
	f.op("SUBS $%d, %s", step, counter)
	f.op("BGE %s", label)
	f.label(label + "Done")
	f.op("ADD $%d, %s", step, counter)
}
