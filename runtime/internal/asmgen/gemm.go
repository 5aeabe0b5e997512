package main

import (
	"fmt"
	"strings"
)

func init() { generators = append(generators, gemmFiles) }

// gemmRows is the height of a register tile. Two base registers and one stride
// can address six rows of A.
const gemmRows = 6

// gemmTarget is an x86 instruction set and an element type.
type gemmTarget struct {
	avx512 bool
	size   int // bytes in an element
}

// gemmTile is the shape of one micro-kernel's accumulators.
type gemmTile struct {
	rows, vectors int
	ragged        bool // the last vector is masked
}

func gemmFiles() []*file {
	declarations := newFile("gemm/kernels_amd64.go")
	declarations.line("package gemm")
	files := []*file{declarations}
	for _, avx512 := range []bool{false, true} {
		f := newFile("gemm/" + gemmTarget{avx512: avx512}.set() + "_amd64.s")
		f.line(`#include "go_asm.h"`)
		if !avx512 {
			gemmMaskTable(f)
		}
		for _, size := range []int{4, 8} {
			gemmTarget{avx512, size}.write(f, declarations)
		}
		files = append(files, f)
	}
	return files
}

// write puts the target's routines in f, and their tables in declarations.
func (t gemmTarget) write(f, declarations *file) {
	var kernels, copiers []string
	for rows := 1; rows <= gemmRows; rows++ {
		for vectors := 1; vectors <= t.vectors(); vectors++ {
			for _, ragged := range []bool{false, true} {
				kernels = append(kernels, t.kernel(f, gemmTile{rows, vectors, ragged}))
			}
		}
	}
	for vectors := 1; vectors <= t.vectors(); vectors++ {
		copiers = append(copiers, t.copier(f, vectors))
	}
	gemmTable(declarations, t.name("Kernels"), "tile", kernels)
	gemmTable(declarations, t.name("Copiers"), "packing", copiers)
	if !t.avx512 { // packing is bound by memory, so AVX-512 shares these
		declarations.line("\nfunc %s(args *packing)", t.transposer(f))
	}
}

func gemmTable(f *file, name, argument string, routines []string) {
	f.line("\nvar %s = []func(*%s){\n\t%s,\n}\n", name, argument, strings.Join(routines, ",\n\t"))
	for _, routine := range routines {
		f.line("func %s(args *%s)", routine, argument)
	}
}

func (t gemmTarget) set() string {
	if t.avx512 {
		return "avx512"
	}
	return "avx2"
}

func (t gemmTarget) name(format string, args ...any) string {
	return fmt.Sprintf("%sFloat%d", t.set(), 8*t.size) + fmt.Sprintf(format, args...)
}

// vectors is the width of a register tile, which fills three quarters of the
// registers.
func (t gemmTarget) vectors() int {
	if t.avx512 {
		return 4
	}
	return 2
}

func (t gemmTarget) vectorBytes() int {
	if t.avx512 {
		return 64
	}
	return 32
}

func (t gemmTarget) register(n int) string {
	if t.avx512 {
		return fmt.Sprint("Z", n)
	}
	return fmt.Sprint("Y", n)
}

// precision is the last letter of a floating-point mnemonic.
func (t gemmTarget) precision() string {
	if t.size == 8 {
		return "D"
	}
	return "S"
}

// gemmMaskTable writes a vector of zeros after one of ones. A load that straddles
// them is the mask of a ragged edge.
func gemmMaskTable(f *file) {
	f.line("")
	for offset := 0; offset < 32; offset += 8 {
		f.line("DATA edge<>+%d(SB)/8, $-1", offset)
	}
	f.line("GLOBL edge<>(SB), RODATA|NOPTR, $64")
}

// setMask selects the lanes of the last vector in a row of cols elements, in K1
// or Y15. It uses AX and CX.
func (t gemmTarget) setMask(f *file, cols string, vectors int) {
	lanes := t.vectorBytes() / t.size
	f.op("MOVQ $%d, CX", vectors*lanes)
	f.op("SUBQ %s, CX", cols)
	if t.avx512 {
		f.op("MOVL $%#x, AX", 1<<lanes-1)
		f.op("SHRL CX, AX")
		f.op("KMOVW AX, K1")
		return
	}
	f.op("LEAQ edge<>(SB), AX")
	f.op("VMOVUPS (AX)(CX*%d), Y15", t.size)
}

func (t gemmTarget) load(f *file, address, register string, masked bool) {
	switch {
	case !masked:
		f.op("VMOVUPS %s, %s", address, register)
	case t.avx512:
		f.op("VMOVUP%s.Z %s, K1, %s", t.precision(), address, register)
	default:
		f.op("VMASKMOVPS %s, Y15, %s", address, register)
	}
}

func (t gemmTarget) store(f *file, register, address string, masked bool) {
	switch {
	case !masked:
		f.op("VMOVUPS %s, %s", register, address)
	case t.avx512:
		f.op("VMOVUP%s %s, K1, %s", t.precision(), register, address)
	default:
		f.op("VMASKMOVPS %s, Y15, %s", register, address)
	}
}
