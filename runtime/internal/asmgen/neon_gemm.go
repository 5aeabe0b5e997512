package main

import (
	"fmt"
	"math/bits"
)

func init() { generators = append(generators, neonGemmFiles) }

// A register tile is six rows of four vectors. That leaves a register for each
// row of A, and two through which B streams.
const (
	neonRows   = 6
	neonWidth  = 4
	neonFirstA = neonRows * neonWidth
	neonFirstB = neonFirstA + neonRows
)

func neonGemmFiles() []*file {
	declarations, f := newFile("gemm/kernels_arm64.go"), newFile("gemm/neon_arm64.s")
	declarations.line("package gemm")
	f.line(`#include "go_asm.h"`)
	for _, n := range []neon{{f, 4}, {f, 8}} {
		var kernels, copiers []string
		for rows := 1; rows <= neonRows; rows++ {
			for vectors := 1; vectors <= neonWidth; vectors++ {
				for _, ragged := range []bool{false, true} {
					kernels = append(kernels, neonKernel{n, gemmTile{rows: rows, vectors: vectors, ragged: ragged}}.write())
				}
			}
		}
		for vectors := 1; vectors <= neonWidth; vectors++ {
			copiers = append(copiers, n.copier(vectors))
		}
		gemmTable(declarations, n.name("Kernels"), "tile", kernels)
		gemmTable(declarations, n.name("Copiers"), "packing", copiers)
		declarations.line("\nfunc %s(args *packing)", n.transposer())
	}
	return []*file{declarations, f}
}

func (n neon) name(format string, args ...any) string {
	return fmt.Sprint("neonFloat", 8*n.size) + fmt.Sprintf(format, args...)
}

// open starts a routine. It puts the argument, a pointer to the given struct, in
// R0, and some fields in their registers.
func (n neon) open(name, argument string, fields [][2]string) {
	n.text(name, 8)
	n.op("MOVD args+0(FP), R0")
	for _, field := range fields {
		n.op("MOVD %s_%s(R0), %s", argument, field[0], field[1])
	}
}

// copier writes the routine that packs contiguous rows into panels of the given
// number of vectors, and returns its name.
func (n neon) copier(vectors int) string {
	name, last := n.name("Copy%d", vectors), vectors-1
	n.open(name, "packing", [][2]string{
		{"from", "R1"}, {"fromStep", "R2"}, {"to", "R3"}, {"toStep", "R4"},
		{"panelStep", "R5"}, {"depth", "R6"}, {"cols", neonRagged},
	})
	n.op("AND $%d, %s, R10", n.lanes()-1, neonRagged)
	n.label("row")
	n.op("MOVD R1, R7")
	n.op("MOVD R3, R8")
	n.op("MOVD packing_count(R0), R9")
	n.label("panel")
	for v := range last {
		n.load(v, "R7", v*neonBytes, false)
	}
	n.op("CBZ R10, whole")
	n.load(last, "R7", last*neonBytes, true)
	n.op("B loaded")
	n.label("whole")
	n.load(last, "R7", last*neonBytes, false)
	n.label("loaded")
	for v := range vectors {
		n.store(v, "R8", v*neonBytes, false)
	}
	n.op("ADD %s<<%d, R7", neonRagged, bits.TrailingZeros(uint(n.size)))
	n.op("ADD R5, R8")
	n.op("SUBS $1, R9")
	n.op("BNE panel")
	n.op("ADD R2, R1")
	n.op("ADD R4, R3")
	n.op("SUBS $1, R6")
	n.op("BNE row")
	n.op("RET")
	return name
}

// transposer writes the routine that turns squares one vector wide, and returns
// its name. Zipping the first half of the rows with the second moves one bit of
// the row number into the column number.
func (n neon) transposer() string {
	name, side, first := n.name("Transpose"), n.lanes(), 0
	n.open(name, "packing", [][2]string{{"from", "R1"}, {"fromStep", "R2"}, {"to", "R3"}, {"toStep", "R4"}, {"count", "R5"}})
	n.label("square")
	n.op("MOVD R1, R6")
	for row := range side {
		n.op("VLD1.P (R6)(R2), [%s]", n.arranged(row))
	}
	for turned := 1; turned < side; turned, first = 2*turned, first+side {
		for row := range side {
			upper := first + row/2
			n.op("VZIP%d %s, %s, %s", 1+row%2, n.arranged(upper+side/2), n.arranged(upper), n.arranged(first+side+row))
		}
	}
	for row := range side {
		n.op("VST1.P [%s], (R3)(R4)", n.arranged(first+row))
	}
	n.op("ADD $%d, R1", neonBytes)
	n.op("SUBS $1, R5")
	n.op("BNE square")
	n.op("RET")
	return name
}
