package main

import (
	"fmt"
	"math/bits"
)

// machine is the few instructions that a kernel needs to follow lists of addresses,
// which the programs of package vector cannot: those walk rows and columns. Such a
// kernel has one argument, a pointer to a struct, whose fields it names as go_asm.h does.
type machine interface {
	vectorBytes() int
	// begin starts a kernel whose rows have as many elements as a field says.
	begin(length string)
	end()
	label(name string)

	get(to general, field string)
	set(field string, from general)
	read(to, base general, offset int)
	zero(r general)
	add(to, from general)
	addNumber(to general, n int)
	scale(r general, powerOfTwo int)
	roundDown(r general, powerOfTwo int)
	jumpIfBelow(r general, field, label string)
	jumpUnlessBelow(r general, field, label string)

	// Vector registers are numbered from 0 to 13.
	clear(vector int)
	load(vector int, from address)
	store(vector int, to address)
	addFrom(sum int, term address)
	mulAdd(sum, factor int, other address)
}

// general is a general register, from 0 to 12.
type general int

// address is the sum of two registers. A partial vector has the elements that are
// left after a row's whole vectors.
type address struct {
	base, index general
	partial     bool
}

// spareVector is the register that a machine keeps for itself.
const spareVector = 14

func log2(powerOfTwo int) int { return bits.TrailingZeros(uint(powerOfTwo)) }

// x86Machine has its argument in DI, and the mask of a partial vector in K1 or Y15.
type x86Machine struct {
	*file
	target gemmTarget
}

func newX86Machine(avx512 bool) func(*file, int) machine {
	return func(f *file, size int) machine { return x86Machine{f, gemmTarget{avx512: avx512, size: size}} }
}

func (x86Machine) name(r general) string {
	return [...]string{"AX", "BX", "CX", "DX", "SI", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "R15"}[r]
}

func (m x86Machine) vectorBytes() int { return m.target.vectorBytes() }

func (m x86Machine) begin(length string) {
	m.op("MOVQ args+0(FP), DI")
	m.op("MOVQ %s(DI), CX", length)
	m.op("ANDQ $%d, CX", m.vectorBytes()/m.target.size-1)
	if m.target.avx512 {
		m.op("MOVQ $1, AX")
		m.op("SHLQ CX, AX")
		m.op("DECQ AX")
		m.op("KMOVW AX, K1")
		return
	}
	// Set a byte of AX for each four bytes of the partial vector, and widen those.
	m.op("SHLQ $%d, CX", log2(2*m.target.size))
	m.op("MOVQ $1, AX")
	m.op("SHLQ CX, AX")
	m.op("DECQ AX")
	m.op("VMOVQ AX, X15")
	m.op("VPMOVSXBD X15, Y15")
}

func (m x86Machine) end() {
	m.op("VZEROUPPER")
	m.op("RET")
}

func (m x86Machine) get(to general, field string) { m.op("MOVQ %s(DI), %s", field, m.name(to)) }
func (m x86Machine) set(field string, r general)  { m.op("MOVQ %s, %s(DI)", m.name(r), field) }
func (m x86Machine) zero(r general)               { m.op("XORQ %[1]s, %[1]s", m.name(r)) }
func (m x86Machine) add(to, from general)         { m.op("ADDQ %s, %s", m.name(from), m.name(to)) }
func (m x86Machine) addNumber(to general, n int)  { m.op("ADDQ $%d, %s", n, m.name(to)) }
func (m x86Machine) scale(r general, n int)       { m.op("SHLQ $%d, %s", log2(n), m.name(r)) }
func (m x86Machine) roundDown(r general, n int)   { m.op("ANDQ $%d, %s", -n, m.name(r)) }

func (m x86Machine) read(to, base general, offset int) {
	m.op("MOVQ %d(%s), %s", offset, m.name(base), m.name(to))
}

func (m x86Machine) jumpIfBelow(r general, field, label string) {
	m.op("CMPQ %s, %s(DI)", m.name(r), field)
	m.op("JCS %s", label)
}

func (m x86Machine) jumpUnlessBelow(r general, field, label string) {
	m.op("CMPQ %s, %s(DI)", m.name(r), field)
	m.op("JCC %s", label)
}

func (m x86Machine) memory(a address) string {
	return fmt.Sprintf("(%s)(%s*1)", m.name(a.base), m.name(a.index))
}

// operand loads a partial vector into a register, and leaves a whole one in memory.
func (m x86Machine) operand(a address) string {
	if !a.partial {
		return m.memory(a)
	}
	m.load(spareVector, a)
	return m.target.register(spareVector)
}

func (m x86Machine) clear(v int) { m.op("VXORPS X%[1]d, X%[1]d, X%[1]d", v) }

func (m x86Machine) load(v int, from address) {
	m.target.load(m.file, m.memory(from), m.target.register(v), from.partial)
}

func (m x86Machine) store(v int, to address) {
	m.target.store(m.file, m.target.register(v), m.memory(to), to.partial)
}

func (m x86Machine) addFrom(sum int, term address) {
	m.op("VADDP%s %s, %[3]s, %[3]s", m.target.precision(), m.operand(term), m.target.register(sum))
}

func (m x86Machine) mulAdd(sum, factor int, other address) {
	m.op("VFMADD231P%s %s, %s, %s", m.target.precision(), m.operand(other), m.target.register(factor), m.target.register(sum))
}

// neonMachine has its argument in R13, and uses R14 for itself.
type neonMachine struct{ neon }

func newNEONMachine(f *file, size int) machine { return neonMachine{neon{f, size}} }

func (neonMachine) vectorBytes() int { return neonBytes }

func (m neonMachine) begin(length string) {
	m.op("MOVD args+0(FP), R13")
	m.op("MOVD %s(R13), %s", length, neonRagged)
}

func (m neonMachine) end() { m.op("RET") }

func (m neonMachine) get(to general, field string)      { m.op("MOVD %s(R13), R%d", field, to) }
func (m neonMachine) set(field string, r general)       { m.op("MOVD R%d, %s(R13)", r, field) }
func (m neonMachine) read(to, base general, offset int) { m.op("MOVD %d(R%d), R%d", offset, base, to) }
func (m neonMachine) zero(r general)                    { m.op("MOVD ZR, R%d", r) }
func (m neonMachine) add(to, from general)              { m.op("ADD R%d, R%d", from, to) }
func (m neonMachine) addNumber(to general, n int)       { m.op("ADD $%d, R%d", n, to) }
func (m neonMachine) scale(r general, n int)            { m.op("LSL $%d, R%d", log2(n), r) }
func (m neonMachine) roundDown(r general, n int)        { m.op("AND $%d, R%d", -n, r) }

func (m neonMachine) compare(r general, field string) {
	m.op("MOVD %s(R13), R14", field)
	m.op("CMP R14, R%d", r)
}

func (m neonMachine) jumpIfBelow(r general, field, label string) {
	m.compare(r, field)
	m.op("BLO %s", label)
}

func (m neonMachine) jumpUnlessBelow(r general, field, label string) {
	m.compare(r, field)
	m.op("BHS %s", label)
}

func (m neonMachine) load(v int, from address) {
	m.op("ADD R%d, R%d, R14", from.index, from.base)
	m.neon.load(v, "R14", 0, from.partial)
}

func (m neonMachine) store(v int, to address) {
	m.op("ADD R%d, R%d, R14", to.index, to.base)
	m.neon.store(v, "R14", 0, to.partial)
}

func (m neonMachine) addFrom(sum int, term address) {
	m.load(spareVector, term)
	m.word(neonEncodings["fadd"], "fadd "+m.spell(sum, sum, spareVector), sum, sum, spareVector)
}

func (m neonMachine) mulAdd(sum, factor int, other address) {
	m.load(spareVector, other)
	m.op("VFMLA %s, %s, %s", m.arranged(spareVector), m.arranged(factor), m.arranged(sum))
}
