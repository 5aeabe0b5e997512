package main

import "fmt"

// copier writes the routine that packs contiguous rows into panels of the given
// number of vectors, and returns its name. It reads each row once, left to right.
func (t gemmTarget) copier(f *file, vectors int) string {
	name := t.name("Copy%d", vectors)
	f.text(name, 8)
	f.op("MOVQ args+0(FP), DI")
	t.setMask(f, "packing_cols(DI)", vectors)
	gemmLoadPacking(f)
	f.op("MOVQ packing_panelStep(DI), R10")
	f.op("MOVQ packing_cols(DI), R11")
	f.op("MOVQ packing_depth(DI), R12")
	f.label("row")
	f.op("MOVQ SI, AX")
	f.op("MOVQ DX, BX")
	f.op("MOVQ packing_count(DI), CX")
	f.label("panel")
	for v := range vectors {
		offset := v * t.vectorBytes()
		if offset%64 == 0 { // the hardware does not foresee a jump to another page
			f.op("PREFETCHT0 %d(AX)(R8*8)", offset)
		}
		t.load(f, fmt.Sprintf("%d(AX)", offset), t.register(v), v == vectors-1)
		t.store(f, t.register(v), fmt.Sprintf("%d(BX)", offset), false)
	}
	f.op("LEAQ (AX)(R11*%d), AX", t.size)
	f.op("ADDQ R10, BX")
	f.op("DECQ CX")
	f.op("JNZ panel")
	f.op("ADDQ R8, SI")
	f.op("ADDQ R9, DX")
	f.op("DECQ R12")
	f.op("JNZ row")
	f.op("VZEROUPPER")
	f.op("RET")
	return name
}

// gemmLoadPacking puts the source and its step in SI and R8, and the destination
// and its step in DX and R9.
func gemmLoadPacking(f *file) {
	f.op("MOVQ packing_from(DI), SI")
	f.op("MOVQ packing_fromStep(DI), R8")
	f.op("MOVQ packing_to(DI), DX")
	f.op("MOVQ packing_toStep(DI), R9")
}

// transposer writes the AVX2 routine that transposes squares one vector wide, and
// returns its name. The loads put distant rows in the two halves of a register,
// which leaves only the cheap shuffles within each half.
func (t gemmTarget) transposer(f *file) string {
	name := t.name("Transpose")
	half := 16 / t.size
	rows := []string{"(%s)", "(%s)(R8*1)", "(%s)(R8*2)", "(%s)(R10*1)"}[:half]
	f.text(name, 8)
	f.op("MOVQ args+0(FP), DI")
	gemmLoadPacking(f)
	f.op("MOVQ packing_count(DI), CX")
	f.op("LEAQ (R8)(R8*2), R10")
	f.label("square")
	f.op("LEAQ (SI)(R8*%d), BX", half)
	for _, offset := range []int{0, 16} {
		for i, row := range rows {
			f.op("VMOVUPS %d%s, X%d", offset, fmt.Sprintf(row, "SI"), i)
			f.op("VINSERTF128 $1, %d%s, Y%[3]d, Y%[3]d", offset, fmt.Sprintf(row, "BX"), i)
		}
		t.transposeHalves(f)
	}
	f.op("ADDQ $32, SI")
	f.op("DECQ CX")
	f.op("JNZ square")
	f.op("VZEROUPPER")
	f.op("RET")
	return name
}

// transposeHalves transposes the halves of the first registers and stores the rows.
func (t gemmTarget) transposeHalves(f *file) {
	pairs := [][2]string{{"Y0", "Y1"}}
	if t.size == 4 {
		f.op("VUNPCKLPS Y1, Y0, Y4")
		f.op("VUNPCKLPS Y3, Y2, Y5")
		f.op("VUNPCKHPS Y1, Y0, Y6")
		f.op("VUNPCKHPS Y3, Y2, Y7")
		pairs = [][2]string{{"Y4", "Y5"}, {"Y6", "Y7"}}
	}
	for _, pair := range pairs {
		for _, unpack := range []string{"VUNPCKLPD", "VUNPCKHPD"} {
			f.op("%s %s, %s, Y8", unpack, pair[1], pair[0])
			f.op("VMOVUPS Y8, (DX)")
			f.op("ADDQ R9, DX")
		}
	}
}
