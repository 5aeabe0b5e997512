package main

import "fmt"

// A transposing copy moves square blocks of one 16-byte vector's side. A block is loaded a
// row to a register. Zipping the upper half of the registers with the lower half, once for
// each bit of the side, then leaves a column in each. Wider vectors would gain little, since
// the cache bounds large copies and narrow ones have no room for them.

const transposeBytes = 16

// transposeArguments are those that stay in registers.
var transposeArguments = []string{"dst", "src", "dstPitch", "srcPitch", "rows"}

// transposeSet has an architecture's spellings: of the loops over the blocks of the
// destination, and of what is done to one block.
type transposeSet struct {
	loops func(f *file, side int, block func())
	load  func(f *file, row, register int)
	store func(f *file, row, register int)
	zip   func(f *file, size, half, out, a, b int)
}

// transposes adds a kernel.transposeFunc for each size of element.
func (w *setWriter) transposes() {
	t := map[string]transposeSet{"amd64": x86Transposes, "arm64": neonTransposes}[w.arch]
	for _, size := range []int{4, 8} {
		name := fmt.Sprint(w.name, "Transpose", 8*size)
		w.source.op("transposers[transposer{%q, %d}] = %s", w.name, size, name)
		w.declare(name, copyOfFloats(size), "dst, src unsafe.Pointer, dstPitch, srcPitch, rows, cols int")
		w.asm.text(name, 48)
		t.loops(w.asm, transposeBytes/size, func() { t.block(w.asm, size) })
	}
}

func (t transposeSet) block(f *file, size int) {
	side, first := transposeBytes/size, 0
	for row := range side {
		t.load(f, row, row)
	}
	for step := 1; step < side; step *= 2 {
		for i := range side {
			t.zip(f, size, i%2, first+side+i, first+i/2, first+i/2+side/2)
		}
		first += side
	}
	for row := range side {
		t.store(f, row, first+row)
	}
}

var x86Transposes = transposeSet{
	loops: func(f *file, side int, block func()) {
		for i, register := range []string{"R8", "R9", "AX", "BX", "DX"} {
			f.op("MOVQ %s+%d(FP), %s", transposeArguments[i], 8*i, register)
		}
		f.op("LEAQ (AX)(AX*2), R10")
		f.op("LEAQ (BX)(BX*2), R11")
		f.label("row")
		f.op("MOVQ R8, DI")
		f.op("MOVQ R9, SI")
		f.op("MOVQ cols+40(FP), CX")
		f.label("block")
		block()
		f.op("ADDQ $%d, DI", transposeBytes)
		f.op("LEAQ (SI)(BX*%d), SI", side)
		f.op("DECQ CX")
		f.op("JNE block")
		f.op("LEAQ (R8)(AX*%d), R8", side)
		f.op("ADDQ $%d, R9", transposeBytes)
		f.op("DECQ DX")
		f.op("JNE row")
		f.op("RET")
	},
	load: func(f *file, row, register int) {
		f.op("VMOVUPS (SI)%s, X%d", []string{"", "(BX*1)", "(BX*2)", "(R11*1)"}[row], register)
	},
	store: func(f *file, row, register int) {
		f.op("VMOVUPS X%d, (DI)%s", register, []string{"", "(AX*1)", "(AX*2)", "(R10*1)"}[row])
	},
	zip: func(f *file, size, half, out, a, b int) {
		f.op("VPUNPCK%s%s X%d, X%d, X%d", []string{"L", "H"}[half], map[int]string{4: "DQ", 8: "QDQ"}[size], b, a, out)
	},
}

var neonTransposes = transposeSet{
	loops: func(f *file, side int, block func()) {
		for i, argument := range transposeArguments {
			f.op("MOVD %s+%d(FP), R%d", argument, 8*i, i)
		}
		f.label("row")
		f.op("MOVD R0, R6")
		f.op("MOVD R1, R7")
		f.op("MOVD cols+40(FP), R5")
		f.label("block")
		f.op("MOVD R6, R8")
		block()
		f.op("ADD $%d, R6", transposeBytes)
		f.op("SUBS $1, R5")
		f.op("BNE block")
		f.op("ADD R2<<%d, R0", side/2)
		f.op("ADD $%d, R1", transposeBytes)
		f.op("SUBS $1, R4")
		f.op("BNE row")
		f.op("RET")
	},
	load:  func(f *file, _, register int) { f.op("VLD1.P (R7)(R3), [V%d.B16]", register) },
	store: func(f *file, _, register int) { f.op("VST1.P [V%d.B16], (R8)(R2)", register) },
	zip: func(f *file, size, half, out, a, b int) {
		n := neon{f, size}
		f.op("VZIP%d %s, %s, %s", 1+half, n.arranged(b), n.arranged(a), n.arranged(out))
	},
}
