package main

import "fmt"

// gemmKernel writes one micro-kernel. Its general registers are:
//
//	DI        the arguments, a gemm.tile
//	AX, BX    rows 0 and 3 of A, at the current depth
//	CX, DX    A's row and column steps
//	SI, R8    the current row of B, and its step
//	R9        the depth that is left
//	R10, R11  the current tile of C, and its row step
//	R12, R13  the tiles that are left, and the current panel
//	R14       the next segment
//	R15       the next address to prefetch; meanwhile R11 is the end of its range
type gemmKernel struct {
	gemmTarget
	tile gemmTile
	f    *file
}

// kernel writes the micro-kernel for a tile and returns its name.
func (t gemmTarget) kernel(f *file, tile gemmTile) string {
	name := t.name("Tile%dx%d", tile.rows, tile.vectors)
	if tile.ragged {
		name += "Ragged"
	}
	k := gemmKernel{t, tile, f}
	f.text(name, 8)
	k.loadArguments()
	f.label("panel")
	k.startTile()
	k.sumTerms()
	k.finishTile()
	f.op("DECQ R12")
	f.op("JZ done")
	f.op("MOVQ tile_aStep(DI), AX")
	f.op("ADDQ AX, tile_a(DI)")
	f.op("ADDQ tile_bStep(DI), R13")
	f.op("ADDQ tile_cStep(DI), R10")
	f.op("JMP panel")
	f.label("done")
	f.op("VZEROUPPER")
	f.op("RET")
	return name
}

func (k gemmKernel) sum(row, vector int) string { return k.register(row*k.vectors() + vector) }
func (k gemmKernel) ofB(vector int) string      { return k.sum(gemmRows, vector) }
func (k gemmKernel) ofA() string                { return k.sum(gemmRows+1, 0) }
func (k gemmKernel) masked(vector int) bool     { return k.tile.ragged && vector == k.tile.vectors-1 }

func (k gemmKernel) address(base string, vector int) string {
	return fmt.Sprintf("%d(%s)", vector*k.vectorBytes(), base)
}

func (k gemmKernel) loadArguments() {
	k.f.op("MOVQ args+0(FP), DI")
	if k.tile.ragged {
		k.setMask(k.f, "tile_cols(DI)", k.tile.vectors)
	}
	for _, load := range [][2]string{
		{"aRowStep", "CX"}, {"aColStep", "DX"}, {"bRowStep", "R8"},
		{"c", "R10"}, {"cRowStep", "R11"}, {"count", "R12"}, {"b", "R13"},
	} {
		k.f.op("MOVQ tile_%s(DI), %s", load[0], load[1])
	}
}

// eachRowOfC visits the tile's rows with AX pointing at each.
func (k gemmKernel) eachRowOfC(visit func(row int)) {
	k.f.op("MOVQ R10, AX")
	for row := range k.tile.rows {
		if row > 0 {
			k.f.op("ADDQ R11, AX")
		}
		visit(row)
	}
}

// startTile clears the sums and asks for C, which arrives while they are formed.
func (k gemmKernel) startTile() {
	f := k.f
	k.eachRowOfC(func(row int) {
		for v := range k.tile.vectors {
			if v*k.vectorBytes()%64 == 0 {
				prefetchToWrite(f, "AX", v*k.vectorBytes())
			}
			f.op("VXORPS %[1]s, %[1]s, %[1]s", k.sum(row, v))
		}
	})
}

// sumTerms goes through the first segment, and then through any more.
func (k gemmKernel) sumTerms() {
	f := k.f
	f.op("MOVQ tile_a(DI), AX")
	f.op("MOVQ R13, SI")
	f.op("MOVQ tile_depth(DI), R9")
	f.op("MOVQ tile_more(DI), R14")
	f.label("segment")
	if k.tile.rows > 3 {
		f.op("LEAQ (AX)(CX*2), BX")
		f.op("ADDQ CX, BX")
	}
	if !k.tile.ragged && k.tile.vectors == k.vectors() && k.tile.rows > 3 {
		f.op("MOVQ tile_fetching+addressRange_from(DI), R15")
		f.op("MOVQ tile_fetching+addressRange_until(DI), R11")
		k.unrolled("Rows", "DX", k.termsByRows)
		k.unrolled("Columns", "CX", k.termsByColumns)
		f.op("MOVQ R15, tile_fetching+addressRange_from(DI)")
		f.op("MOVQ R11, tile_fetching+addressRange_until(DI)")
		f.op("MOVQ tile_cRowStep(DI), R11")
		f.op("TESTQ R9, R9")
		f.op("JZ next")
	}
	f.op("PCALIGN $32")
	f.label("term")
	k.term("(SI)", func(row int) string { return rowsOfA[row] })
	f.op("ADDQ R8, SI")
	k.advanceA("DX")
	f.op("DECQ R9")
	f.op("JNZ term")
	f.label("next")
	f.op("TESTQ R14, R14")
	f.op("JZ summed")
	f.op("MOVQ Segment_Depth(R14), R9")
	f.op("MOVQ tile_a(DI), AX")
	f.op("ADDQ Segment_A(R14), AX")
	f.op("MOVQ R13, SI")
	f.op("ADDQ Segment_B(R14), SI")
	f.op("ADDQ $Segment__size, R14")
	f.op("TESTQ R9, R9")
	f.op("JNZ segment")
	f.label("summed")
}

var rowsOfA = [gemmRows]string{"(AX)", "(AX)(CX*1)", "(AX)(CX*2)", "(BX)", "(BX)(CX*1)", "(BX)(CX*2)"}

// unrollTerms is how many terms the unrolled loops take at a time.
const unrollTerms = 4

// unrolled writes a loop for an A that is contiguous along the step in the given
// register. With constant offsets, an iteration has few instructions besides its arithmetic.
func (k gemmKernel) unrolled(name, step string, terms func()) {
	f := k.f
	f.op("CMPQ %s, $%d", step, k.size)
	f.op("JNE after%s", name)
	f.op("JMP test%s", name)
	f.op("PCALIGN $32")
	f.label("unrolled" + name)
	k.prefetch(name)
	terms()
	f.label("test" + name)
	f.op("SUBQ $%d, R9", unrollTerms)
	f.op("JGE unrolled%s", name)
	f.op("ADDQ $%d, R9", unrollTerms)
	f.label("after" + name)
}

// prefetch asks for the next few lines of the caller's list. Asking for
// many at once would stall the arithmetic until most of them had come.
func (k gemmKernel) prefetch(name string) {
	f, bytes := k.f, k.vectors()*k.vectorBytes()
	f.op("CMPQ R15, R11")
	f.op("JCS fetch%s", name)
	f.op("MOVQ tile_toFetch+addressRange_from(DI), R15")
	f.op("MOVQ tile_toFetch+addressRange_until(DI), R11")
	f.op("CMPQ R15, R11")
	f.op("JCC fetched%s", name)
	f.op("ADDQ $addressRange__size, tile_toFetch+addressRange_from(DI)")
	f.op("MOVQ addressRange_until(R15), R11")
	f.op("MOVQ addressRange_from(R15), R15")
	f.label("fetch" + name)
	f.op("TESTQ $const_toWrite, R15")
	f.op("JZ read%s", name)
	for offset := 0; offset < bytes; offset += 64 {
		prefetchToWrite(f, "R15", offset)
	}
	f.op("JMP asked%s", name)
	f.label("read" + name)
	for offset := 0; offset < bytes; offset += 64 {
		f.op("PREFETCHT1 %d(R15)", offset)
	}
	f.label("asked" + name)
	f.op("ADDQ $%d, R15", bytes)
	f.label("fetched" + name)
}

// prefetchToWrite is PREFETCHW, which Go's assembler lacks. It takes a line from
// the other cores, which a store would otherwise wait for. Haswell ignores it.
func prefetchToWrite(f *file, base string, offset int) {
	f.op("LONG $%#x; LONG $%d // PREFETCHW %[2]d(%s)", map[string]uint32{"AX": 0x880d0f40, "R15": 0x8f0d0f41}[base], offset, base)
}

// iteration writes the terms of one iteration of an unrolled loop. They step down B by two rows at a time.
func (k gemmKernel) iteration(term func(i int, rowOfB string)) {
	for i := 0; i < unrollTerms; i += 2 {
		term(i, "(SI)")
		term(i+1, "(SI)(R8*1)")
		k.f.op("LEAQ (SI)(R8*2), SI")
	}
}

func (k gemmKernel) termsByRows() {
	k.iteration(func(i int, rowOfB string) {
		k.term(rowOfB, func(row int) string { return fmt.Sprint(i*k.size, rowsOfA[row]) })
	})
	k.advanceA(fmt.Sprint("$", unrollTerms*k.size))
}

func (k gemmKernel) termsByColumns() {
	k.iteration(func(_ int, rowOfB string) {
		k.term(rowOfB, func(row int) string { return fmt.Sprint(row*k.size, "(AX)") })
		k.f.op("ADDQ DX, AX")
	})
	k.f.op("LEAQ (BX)(DX*%d), BX", unrollTerms)
}

// term adds the outer product of a column of A and a row of B to the sums.
func (k gemmKernel) term(rowOfB string, elementOfA func(row int) string) {
	f := k.f
	for v := range k.tile.vectors {
		k.load(f, fmt.Sprint(v*k.vectorBytes(), rowOfB), k.ofB(v), k.masked(v))
	}
	for row := range k.tile.rows {
		if k.avx512 && k.tile.vectors == 1 {
			f.op("VFMADD231P%s.BCST %s, %s, %s", k.precision(), elementOfA(row), k.ofB(0), k.sum(row, 0))
			continue
		}
		f.op("VBROADCASTS%s %s, %s", k.precision(), elementOfA(row), k.ofA())
		for v := range k.tile.vectors {
			f.op("VFMADD231P%s %s, %s, %s", k.precision(), k.ofB(v), k.ofA(), k.sum(row, v))
		}
	}
}

func (k gemmKernel) advanceA(step string) {
	k.f.op("ADDQ %s, AX", step)
	if k.tile.rows > 3 {
		k.f.op("ADDQ %s, BX", step)
	}
}

func (k gemmKernel) finishTile() {
	f := k.f
	f.op("CMPB tile_accumulate(DI), $0")
	f.op("JEQ store")
	k.eachRowOfC(func(row int) {
		for v := range k.tile.vectors {
			old := k.address("AX", v)
			if k.masked(v) {
				k.load(f, old, k.ofA(), true)
				old = k.ofA()
			}
			f.op("VADDP%s %s, %[3]s, %[3]s", k.precision(), old, k.sum(row, v))
		}
	})
	f.label("store")
	k.eachRowOfC(func(row int) {
		for v := range k.tile.vectors {
			k.store(f, k.sum(row, v), k.address("AX", v), k.masked(v))
		}
	})
}
