package main

import (
	"fmt"
	"slices"
)

func init() {
	generators = append(generators, func() []*file { return vectorFiles(new(neonVectors)) })
}

// neonVectors writes vector kernels for arm64.
//
//	R0 to R3  the operands' current rows
//	R4 to R7  their current columns
//	R8        the layout
//	R9, R10   the rows that are left, and the row's columns that are left
//	R11       the constants
//	V30, V31  the mask of the tail, and scratch
type neonVectors struct {
	constants []uint32
	sizes     [4]int // of the elements of each operand that the kernel has walked along
}

const (
	neonLanes   = 4
	neonTail    = 30
	neonScratch = 31
)

func (*neonVectors) target() vectorTarget {
	t := vectorTarget{set: "neon", arch: "arm64", lanes: neonLanes, keepsNaN: true}
	for r := range neonTail {
		t.vectors = slices.Insert(t.vectors, 0, r)
	}
	return t
}

func (v *neonVectors) rows(f *file, operands int, loop rowLoop) {
	v.sizes = [4]int{}
	for i, name := range []string{"dst", "a", "b", "c"}[:operands] {
		f.op("MOVD %s+%d(FP), R%d", name, 8*i, i)
	}
	f.op("MOVD l+32(FP), R8")
	f.op("MOVD rows+40(FP), R9")
	f.op("MOVD cols+48(FP), %s", neonRagged)
	f.op("AND $%d, %s, R10", neonLanes-1, neonRagged)
	f.op("MOVD $tails<>(SB), R11")
	f.op("ADD R10<<4, R11")
	f.op("FMOVQ (R11), F%d", neonTail)
	f.op("MOVD $constants<>(SB), R11")
	loop.setup()
	f.label("row")
	loop.start()
	for i := range operands {
		f.op("MOVD R%d, R%d", i, 4+i)
	}
	f.op("MOVD %s, R10", neonRagged)
	if loop.unroll > 1 {
		v.columns(f, "unrolled", loop.unroll, loop)
	}
	v.columns(f, "single", 1, loop)
	f.op("CBZ R10, finish")
	loop.vector(rowPart{tail: true})
	f.label("finish")
	loop.finish()
	for i := range operands {
		f.op("MOVD %d(R8), R10", 16*i)
		f.op("ADD R10, R%d", i)
	}
	f.op("SUBS $1, R9")
	f.op("BNE row")
	f.op("RET")
}

// columns writes a loop that takes so many vectors a turn, while the row has them.
func (v *neonVectors) columns(f *file, label string, vectors int, loop rowLoop) {
	neonCountDown(f, label, "R10", vectors*neonLanes, func() {
		loop.turn(vectors)
		for i, size := range v.sizes {
			if size > 0 {
				f.op("ADD $%d, R%d", vectors*neonLanes*size, 4+i)
			}
		}
	})
}

func (v *neonVectors) constant(bits uint32) string {
	if !slices.Contains(v.constants, bits) {
		v.constants = append(v.constants, bits)
	}
	return fmt.Sprintf("%d(R11)", neonBytes*slices.Index(v.constants, bits))
}

// data writes whole vectors, because a load that repeats a lane takes no offset.
func (v *neonVectors) data(f *file) {
	table := func(name string, vectors int, word func(vector, lane int) uint32) {
		f.line("")
		for i := range vectors {
			for lane := 0; lane < neonLanes; lane += 2 {
				f.line("DATA %s<>+%d(SB)/8, $0x%08x%08x", name, i*neonBytes+4*lane, word(i, lane+1), word(i, lane))
			}
		}
		f.line("GLOBL %s<>(SB), RODATA|NOPTR, $%d", name, vectors*neonBytes)
	}
	table("tails", neonLanes, func(length, lane int) uint32 {
		if lane < length {
			return 1<<32 - 1
		}
		return 0
	})
	table("constants", len(v.constants), func(i, _ int) uint32 { return v.constants[i] })
}
