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
//	R12, R13  the panels that are left, and the current one
//	R14       the next segment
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
	k.fetchStreams()
	k.startTile()
	k.sumTerms()
	k.finishTile()
	f.op("ADDQ tile_bStep(DI), R13")
	f.op("ADDQ $%d, R10", tile.vectors*t.vectorBytes())
	f.op("DECQ R12")
	f.op("JNZ panel")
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

// fetchStreams asks for the epilogue's operands, which arrive while the sums are formed.
func (k gemmKernel) fetchStreams() {
	f := k.f
	f.op("MOVQ tile_streams(DI), R9")
	f.op("JMP fetched")
	f.label("fetch")
	f.op("MOVQ tile_ahead(DI)(R9*8), BX")
	k.eachRowOfC(func(int) {
		for offset := 0; offset < k.tile.vectors*k.vectorBytes(); offset += 64 {
			f.op("PREFETCHT1 %d(AX)(BX*1)", offset)
		}
	})
	f.label("fetched")
	f.op("DECQ R9")
	f.op("JGE fetch")
}

// startTile clears the sums and asks for C, which arrives while they are formed.
func (k gemmKernel) startTile() {
	f := k.f
	k.eachRowOfC(func(row int) {
		for v := range k.tile.vectors {
			if v*k.vectorBytes()%64 == 0 {
				f.op("PREFETCHT0 %s", k.address("AX", v))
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
		k.unrolled("Rows", k.size, func(row int) (string, int) { return rowsOfA[row], 0 })
		if k.tile.rows == gemmRows {
			f.op("CMPQ CX, $%d", k.size)
			f.op("JNE notPacked")
			k.unrolled("Packed", gemmRows*k.size, func(row int) (string, int) { return "(AX)", row * k.size })
			f.label("notPacked")
		}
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

// unrolled takes four terms a turn, if A's columns are the given step apart. With
// constant offsets, a turn has few instructions besides its arithmetic.
func (k gemmKernel) unrolled(name string, step int, place func(row int) (base string, offset int)) {
	const terms = 4
	f := k.f
	f.op("CMPQ DX, $%d", step)
	f.op("JNE after%s", name)
	f.op("JMP test%s", name)
	f.op("PCALIGN $32")
	f.label("turn" + name)
	for i := range terms {
		k.term([]string{"(SI)", "(SI)(R8*1)"}[i%2], func(row int) string {
			base, offset := place(row)
			return fmt.Sprint(offset+i*step, base)
		})
		if i%2 == 1 {
			f.op("LEAQ (SI)(R8*2), SI")
		}
	}
	k.advanceA(fmt.Sprint("$", terms*step))
	f.label("test" + name)
	f.op("SUBQ $%d, R9", terms)
	f.op("JGE turn%s", name)
	f.op("ADDQ $%d, R9", terms)
	f.label("after" + name)
}

// term adds the outer product of a column of A and a row of B to the sums.
func (k gemmKernel) term(rowOfB string, elementOfA func(row int) string) {
	f := k.f
	for v := range k.tile.vectors {
		k.load(f, fmt.Sprint(v*k.vectorBytes(), rowOfB), k.ofB(v), k.masked(v))
	}
	for row := range k.tile.rows {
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
