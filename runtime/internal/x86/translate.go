package x86

import (
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/vector"
)

// The targets. Each keeps its last vector register, and AVX-512 also K7, as scratch.
var (
	AVX2   = &vector.Target{Bytes: 32, Vectors: registers(0, 15), PermuteUnit: 4, Lacks: avx2Lacks}
	AVX512 = &vector.Target{Bytes: 64, Vectors: registers(0, 31), Masks: registers(1, scratchMask), PermuteUnit: 4, Lacks: avx512Lacks}
)

const scratchMask = 7

func registers(first, end int) []int {
	var list []int
	for r := first; r < end; r++ {
		list = append(list, r)
	}
	return list
}

func avx512Lacks(op vector.Op, _ int) bool { return op == vector.Max || op == vector.Min }

func avx2Lacks(op vector.Op, size int) bool {
	switch op {
	case vector.MulInt, vector.IntToFloat, vector.FloatToInt:
		return size == 8
	}
	return op == vector.Scale || avx512Lacks(op, size)
}

// The general registers. The caller sets those that are exported.
var (
	Columns = general(1)  // CX: how many a row has
	Rows    = general(2)  // DX: how many are left
	Frame   = general(13) // R13: the address of the slots
	Table   = general(14) // R14: for the addresses in each [Pointer] to be relative to
	// PointerRegisters are for the operands: BX, SI, DI and R8 to R11.
	PointerRegisters = []Operand{general(3), general(6), general(7), general(8), general(9), general(10), general(11)}

	column  = general(0)  // AX
	address = general(12) // R12: a pointer that has no register of its own
	counter = general(15) // R15: scratch
)

// Pointer locates the current row of an operand.
type Pointer struct {
	Home  Operand // a register, or memory that holds the address
	Start Operand // where to find the first row's address, unless Home has it
	// Stride is the bytes between rows, if the operand moves. It is a number, or may be
	// memory if Home is a register and the program takes one row at a time.
	Stride Operand
}

type translator struct {
	target   *vector.Target
	wide     bool // AVX-512
	size     int  // bytes in a lane
	pointers []Pointer
	data     *vector.Data
	scratch  Operand

	code    []Instruction
	rare    []Instruction // goes after the function, to keep it out of the instruction cache
	labels  int
	regions []region
}

// region has the labels at the start of a region's body and after it.
type region struct {
	body, after Operand
	start       int // the position of its first instruction
}

// Translate returns a whole function, and adds its constants to data.
func Translate(target *vector.Target, code vector.Code, pointers []Pointer, data *vector.Data) []Instruction {
	t := &translator{target: target, wide: target == AVX512, size: code.Size, pointers: pointers, data: data}
	t.code = make([]Instruction, 0, 2*len(code.Instructions))
	t.scratch = t.vector(len(target.Vectors))
	for _, p := range pointers {
		switch {
		case p.Start.Class == Absent:
		case p.Home.Class == General:
			t.emit(load, p.Home, p.Start)
		default:
			t.emit(load, address, p.Start)
			t.emit(store, p.Home, address)
		}
	}
	for _, in := range code.Instructions {
		t.instruction(in)
	}
	t.emit(vzeroupper)
	t.emit(ret)
	return append(t.code, t.rare...)
}

// emit adds an instruction, and returns it so that a mask can be set. Inlining it at its hundred
// callers would double the size of this package.
//
//go:noinline
func (t *translator) emit(op *Opcode, operands ...Operand) *Instruction {
	in := Instruction{Opcode: op, evex: t.wide && op.escape != legacy && op.flags&vexOnly == 0}
	copy(in.Operands[:], operands)
	t.code = append(t.code, in)
	return &t.code[len(t.code)-1]
}

func (t *translator) newLabel() Operand {
	t.labels++
	return Operand{Class: Label, N: t.labels}
}

// mark places a label, as an instruction without an opcode.
func (t *translator) mark(label Operand) {
	t.code = append(t.code, Instruction{Operands: [4]Operand{label}})
}

func (t *translator) lanes() int { return t.target.Bytes / t.size }

func (t *translator) vector(r int) Operand {
	return Operand{Class: Vector, Register: uint8(r), Bytes: uint8(t.target.Bytes)}
}

func (t *translator) mask(r int) Operand {
	if t.wide {
		return Operand{Class: Mask, Register: uint8(r)}
	}
	return t.vector(r)
}

func (t *translator) result(in vector.Instruction) Operand {
	if in.IsMask {
		return t.mask(in.Result)
	}
	return t.vector(in.Result)
}

func (t *translator) instruction(in vector.Instruction) {
	switch {
	case in.Op.Opens():
		t.begin(in)
	case in.Op.Closes():
		t.end(in)
	case in.Op <= vector.RowLength, in.Op == vector.Spill, in.Op == vector.Reload:
		t.transfer(in)
	case in.Op <= vector.MaskToBytes:
		t.convert(in)
	default:
		t.compute(in)
	}
}

func (t *translator) begin(in vector.Instruction) {
	r := region{body: t.newLabel(), after: t.newLabel()}
	switch in.Op {
	case vector.BeginRows:
		if in.N > 0 {
			t.emit(compareNumber, Rows, Number(in.N))
			t.emit(jl, r.after)
		}
	case vector.BeginColumns:
		t.compareColumns(in.N)
		t.emit(jg, r.after)
	case vector.BeginTail:
		t.emit(compare, column, Columns)
		t.emit(jz, r.after)
	case vector.BeginIf:
		t.emit(jnz, r.body)
	}
	r.start = len(t.code)
	t.regions = append(t.regions, r)
	t.mark(r.body)
	if in.Op == vector.BeginRows {
		t.emit(xor, column, column)
	}
}

func (t *translator) end(in vector.Instruction) {
	r := t.regions[len(t.regions)-1]
	t.regions = t.regions[:len(t.regions)-1]
	switch in.Op {
	case vector.EndRows:
		t.nextRows(in.N, r.body)
	case vector.EndColumns:
		t.emit(addNumber, column, Number(in.N*t.lanes()))
		t.compareColumns(in.N)
		t.emit(jle, r.body)
	case vector.EndIf:
		t.emit(jmp, r.after)
		t.rare = append(t.rare, t.code[r.start:]...)
		t.code = t.code[:r.start]
	case vector.EndWhile:
		t.emit(jnz, r.body)
	}
	t.mark(r.after)
}

// nextRows ends a turn of a loop over rows, which takes so many at once, or simply each if that is 0.
func (t *translator) nextRows(rows int, again Operand) {
	for _, p := range t.pointers {
		switch p.Stride.Class {
		case Immediate:
			t.emit(addNumber, p.Home, Number(max(rows, 1)*p.Stride.N))
		case Memory:
			t.emit(add, p.Home, p.Stride)
		}
	}
	if rows == 0 {
		t.emit(decrement, Rows)
		t.emit(jnz, again)
		return
	}
	t.emit(addNumber, Rows, Number(-rows))
	t.emit(compareNumber, Rows, Number(rows))
	t.emit(jge, again)
}

// compareColumns compares the end of the next so many vectors with that of the row.
func (t *translator) compareColumns(vectors int) {
	t.emit(lea, counter, At(column, vectors*t.lanes()))
	t.emit(compare, counter, Columns)
}

func (t *translator) compute(in vector.Instruction) {
	out, a, b, c := t.result(in), t.vector(in.Args[0]), t.vector(in.Args[1]), t.vector(in.Args[2])
	if op := ofMasks[in.Op]; op != nil && out.Class == Mask {
		operands := []Operand{out, t.mask(in.Args[0]), t.mask(in.Args[1])}
		t.emit(op, operands[:1+in.Arity]...)
		return
	}
	if op := direct[in.Op].sized(t.size); op != nil {
		operands := []Operand{out, a, b}
		t.emit(op, operands[:1+in.Arity]...)
		return
	}
	switch in.Op {
	case vector.Move:
		t.emit(vmovaps, out, a)
	case vector.MulAdd, vector.MulSub, vector.NegMulAdd:
		t.fuse(in.Op, out, a, b, c)
	case vector.Equal, vector.Less, vector.LessEqual, vector.Unordered:
		t.emit(vcmp.sized(t.size), out, a, b, Number(predicates[in.Op]))
	case vector.LessInt:
		t.emit(vpcmpgt.sized(t.size), out, b, a)
	case vector.Floor, vector.Round, vector.Trunc:
		t.round(out, a, roundingModes[in.Op])
	case vector.ShiftLeft:
		t.emit(vpsll.sized(t.size), out, a, Number(in.N))
	case vector.ShiftRight:
		t.emit(vpsrl.sized(t.size), out, a, Number(in.N))
	case vector.Not:
		t.emit(direct[vector.Xor][0], out, a, t.allTrue())
	case vector.Select:
		t.blend(out, t.mask(in.Args[0]), b, c)
	case vector.Swap:
		t.swap(out, a, in.N)
	case vector.Permute:
		t.emit(vpermps, out, a, b)
	case vector.Test:
		t.test(t.mask(in.Args[0]))
	default:
		panic(fmt.Sprint("x86: no form of instruction ", in.Op))
	}
}

// fuse picks the form of a fused multiplication that overwrites the right operand.
func (t *translator) fuse(op vector.Op, out, a, b, c Operand) {
	overFactor, overAddend := fused[op].overFactor.sized(t.size), fused[op].overAddend.sized(t.size)
	switch out {
	case a:
		t.emit(overFactor, out, b, c)
	case b:
		t.emit(overFactor, out, a, c)
	case c:
		t.emit(overAddend, out, a, b)
	default:
		t.emit(vmovaps, out, c)
		t.emit(overAddend, out, a, b)
	}
}

func (t *translator) round(out, a Operand, mode int) {
	op := vround
	if t.wide {
		op = vrndscale
	}
	t.emit(op.sized(t.size), out, a, Number(mode))
}

// allTrue returns a scratch mask that is true in every lane.
func (t *translator) allTrue() Operand {
	if t.wide {
		mask := t.mask(scratchMask)
		t.emit(kxnor, mask, t.mask(0), t.mask(0))
		return mask
	}
	t.emit(direct[vector.EqualInt][0], t.scratch, t.scratch, t.scratch)
	return t.scratch
}

func (t *translator) blend(out, mask, yes, no Operand) {
	if t.wide {
		t.emit(vblendm.sized(t.size), out, no, yes).Mask = mask.Register
	} else {
		t.emit(vblendvps, out, no, yes, mask)
	}
}

func (t *translator) swap(out, a Operand, bytes int) {
	const neighbours, pairs = 0b10_11_00_01, 0b01_00_11_10 // orders of four parts
	switch {
	case bytes == 4:
		t.emit(vshufps, out, a, a, Number(neighbours))
	case bytes == 8:
		t.emit(vshufps, out, a, a, Number(pairs))
	case !t.wide:
		t.emit(vperm2f128, out, a, a, Number(1))
	case bytes == 16:
		t.emit(vshuff32x4, out, a, a, Number(neighbours))
	default:
		t.emit(vshuff32x4, out, a, a, Number(pairs))
	}
}

// test sets the zero flag if a mask is false in every lane.
func (t *translator) test(mask Operand) {
	if t.wide {
		t.emit(kortest.sized(t.size), mask, mask)
	} else {
		t.emit(vtestps, mask, mask)
	}
}
