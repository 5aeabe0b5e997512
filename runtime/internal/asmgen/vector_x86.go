package main

import (
	"fmt"
	"slices"
)

// x86Vectors writes vector kernels for AVX2 with FMA, or for AVX-512.
//
//	DI, SI, DX, BX  the operands' current rows
//	AX              the current column
//	CX, R9          the columns, and the rows that are left
//	R8              the layout
//	R10, R11        where the unrolled loop and the whole vectors end
//	R12             the elements in the tail, whose mask is Y15 or K1
//	R13, R15, Y14   scratch
type x86Vectors struct {
	vectorTarget
	wide      bool // AVX-512
	constants []uint32
}

var x86Operands = [...]string{"DI", "SI", "DX", "BX"}

func newX86(wide bool) *x86Vectors {
	x := &x86Vectors{vectorTarget: vectorTarget{set: "avx2", arch: "amd64", lanes: 8}, wide: wide}
	registers := 14
	if wide {
		x.set, x.lanes, x.masks, registers = "avx512", 16, registerPool{7, 6, 5, 4, 3, 2}, 32
	}
	for r := range registers {
		if r != 14 {
			x.vectors = slices.Insert(x.vectors, 0, r)
		}
	}
	return x
}

func (x *x86Vectors) target() vectorTarget { return x.vectorTarget }

func (x *x86Vectors) rows(f *file, operands int, loop rowLoop) {
	for i, name := range []string{"dst", "a", "b", "c"}[:operands] {
		f.op("MOVQ %s+%d(FP), %s", name, 8*i, x86Operands[i])
	}
	f.op("MOVQ l+32(FP), R8")
	f.op("MOVQ rows+40(FP), R9")
	f.op("MOVQ cols+48(FP), CX")
	for i, mask := range []int{-loop.unroll * x.lanes, -x.lanes, x.lanes - 1} {
		f.op("MOVQ CX, R%d", 10+i)
		f.op("ANDQ $%d, R%d", mask, 10+i)
	}
	x.tailMask(f)
	loop.setup()
	f.label("row")
	loop.start()
	f.op("XORL AX, AX")
	if loop.unroll > 1 {
		x.columns(f, "unrolled", "R10", loop.unroll, loop)
	}
	x.columns(f, "single", "R11", 1, loop)
	f.op("TESTQ R12, R12")
	f.op("JZ finish")
	loop.vector(rowPart{tail: true})
	f.label("finish")
	loop.finish()
	for i := range operands {
		f.op("ADDQ %d(R8), %s", 16*i, x86Operands[i])
	}
	f.op("DECQ R9")
	f.op("JNZ row")
	f.op("VZEROUPPER")
	f.op("RET")
}

// columns writes a loop that takes so many vectors a turn, up to an end.
func (x *x86Vectors) columns(f *file, label, end string, vectors int, loop rowLoop) {
	f.op("CMPQ AX, %s", end)
	f.op("JGE %sDone", label)
	f.label(label)
	loop.turn(vectors)
	f.op("ADDQ $%d, AX", vectors*x.lanes)
	f.op("CMPQ AX, %s", end)
	f.op("JLT %s", label)
	f.label(label + "Done")
}

// tailMask selects the lanes whose numbers are less than the tail's length.
func (x *x86Vectors) tailMask(f *file) {
	if x.wide {
		f.op("VPBROADCASTD R12, Z0")
		f.op("VPCMPGTD lanes<>(SB), Z0, K1")
		return
	}
	f.op("VMOVQ R12, X15")
	f.op("VPBROADCASTD X15, Y15")
	f.op("VPCMPGTD lanes<>(SB), Y15, Y15")
}

func (x *x86Vectors) constant(bits uint32) string {
	if !slices.Contains(x.constants, bits) {
		x.constants = append(x.constants, bits)
	}
	return fmt.Sprintf("constants<>+%d(SB)", 4*slices.Index(x.constants, bits))
}

// boolOnes is a vector of bytes that are all 1.
const boolOnes = "ones<>(SB)"

func (x *x86Vectors) data(f *file) {
	table := func(name string, words []uint32) {
		f.line("")
		for i, word := range words {
			f.line("DATA %s<>+%d(SB)/4, $0x%08x", name, 4*i, word)
		}
		f.line("GLOBL %s<>(SB), RODATA|NOPTR, $%d", name, 4*len(words))
	}
	lanes := make([]uint32, x.lanes)
	for i := range lanes {
		lanes[i] = uint32(i)
	}
	table("lanes", lanes)
	table("ones", slices.Repeat([]uint32{0x01010101}, 4))
	table("constants", x.constants)
}

func (x *x86Vectors) name(v *vec) string {
	switch {
	case !x.wide:
		return fmt.Sprint("Y", v.register)
	case v.isMask:
		return fmt.Sprint("K", v.register)
	}
	return fmt.Sprint("Z", v.register)
}

// low names the first 128 bits of a vector.
func low(name string) string { return "X" + name[1:] }
