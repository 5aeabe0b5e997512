package main

// neonKernel writes one micro-kernel. Its general registers are:
//
//	R0        the arguments, a gemm.tile
//	R1 to R6  the rows of A
//	R7, R8    A's row and column steps
//	R9, R10   the current row of B, and its step
//	R11       the depth that is left
//	R12, R13  the current tile of C, and its row step
//	R14, R15  the tiles that are left, and the current panel
//	R19       the next segment
//	R22, R23  scratch
type neonKernel struct {
	neon
	tile gemmTile
}

// write returns the kernel's name.
func (k neonKernel) write() string {
	name := k.name("Tile%dx%d", k.tile.rows, k.tile.vectors)
	if k.tile.ragged {
		name += "Ragged"
	}
	k.open(name, "tile", [][2]string{
		{"aRowStep", "R7"}, {"aColStep", "R8"}, {"bRowStep", "R10"}, {"c", "R12"},
		{"cRowStep", "R13"}, {"count", "R14"}, {"b", "R15"}, {"cols", neonRagged},
	})
	k.label("panel")
	k.startTile()
	k.sumSegments()
	k.finishTile()
	k.op("SUBS $1, R14")
	k.op("BEQ done")
	k.op("MOVD tile_a(R0), R23")
	for _, move := range [][2]string{{"aStep", "R23"}, {"bStep", "R15"}, {"cStep", "R12"}} {
		k.op("MOVD tile_%s(R0), R22", move[0])
		k.op("ADD R22, %s", move[1])
	}
	k.op("MOVD R23, tile_a(R0)")
	k.op("B panel")
	k.label("done")
	k.op("RET")
	return name
}

func (k neonKernel) sum(row, vector int) int { return row*neonWidth + vector }
func (k neonKernel) ofB(vector int) int      { return neonFirstB + vector%2 }
func (k neonKernel) partial(vector int) bool { return k.tile.ragged && vector == k.tile.vectors-1 }

// eachRow visits the rows of a tile that is laid out as C, with R22 pointing at each.
func (k neonKernel) eachRow(first string, visit func(row int)) {
	k.op("MOVD %s, R22", first)
	for row := range k.tile.rows {
		if row > 0 {
			k.op("ADD R13, R22")
		}
		visit(row)
	}
}

// startTile clears the sums and asks for C, which arrives while they are formed.
func (k neonKernel) startTile() {
	k.eachRow("R12", func(row int) {
		k.op("PRFM (R22), PSTL1KEEP")
		for v := range k.tile.vectors {
			k.clear(k.sum(row, v))
		}
	})
}

// sumSegments goes through the first segment, and then through any more.
func (k neonKernel) sumSegments() {
	k.op("MOVD tile_a(R0), R1")
	k.op("MOVD R15, R9")
	k.op("MOVD tile_depth(R0), R11")
	k.op("MOVD tile_more(R0), R19")
	k.label("segment")
	if k.tile.rows == neonRows {
		k.byColumns()
	}
	for row := 1; row < k.tile.rows; row++ {
		k.op("ADD R7, R%d, R%d", row, row+1)
	}
	k.byRows()
	k.byElements()
	k.label("next")
	k.op("CBZ R19, summed")
	k.op("MOVD Segment_Depth(R19), R11")
	k.op("MOVD tile_a(R0), R1")
	k.op("MOVD Segment_A(R19), R22")
	k.op("ADD R22, R1")
	k.op("MOVD Segment_B(R19), R22")
	k.op("ADD R22, R15, R9")
	k.op("ADD $Segment__size, R19")
	k.op("CBNZ R11, segment")
	k.label("summed")
}

// byColumns takes every term, if A's columns are contiguous, as when it is packed.
func (k neonKernel) byColumns() {
	k.op("CMP $%d, R7", k.size)
	k.op("BNE notColumns")
	k.label("column")
	for offset := 0; offset < neonRows*k.size; offset += neonBytes {
		width := map[int]string{8: "D", 16: "Q"}[min(neonRows*k.size-offset, neonBytes)]
		k.op("FMOV%s %d(R1), F%d", width, offset, neonFirstA+offset/neonBytes)
	}
	k.op("ADD R8, R1")
	k.term(func(row int) (int, int) { return neonFirstA + row/k.lanes(), row % k.lanes() })
	k.op("SUBS $1, R11")
	k.op("BNE column")
	k.op("B next")
	k.label("notColumns")
}

// byRows takes a vector's worth of terms a turn, if A's rows are contiguous.
func (k neonKernel) byRows() {
	k.op("CMP $%d, R8", k.size)
	k.op("BNE notRows")
	neonCountDown(k.file, "rows", "R11", k.lanes(), func() {
		for row := range k.tile.rows {
			k.op("FMOVQ.P %d(R%d), F%d", neonBytes, 1+row, neonFirstA+row)
		}
		for lane := range k.lanes() {
			k.term(func(row int) (int, int) { return neonFirstA + row, lane })
		}
	})
	k.op("CBZ R11, next")
	k.label("notRows")
}

// byElements takes the terms that are left, whatever A's steps.
func (k neonKernel) byElements() {
	k.op("MOVD ZR, R22")
	k.label("term")
	for row := range k.tile.rows {
		k.op("FMOV%s (R%d)(R22), F%d", k.letter(), 1+row, neonFirstA+row)
	}
	k.op("ADD R8, R22")
	k.term(func(row int) (int, int) { return neonFirstA + row, 0 })
	k.op("SUBS $1, R11")
	k.op("BNE term")
}

// term adds the outer product of a column of A and the next row of B to the sums.
func (k neonKernel) term(elementOfA func(row int) (register, lane int)) {
	for v := range k.tile.vectors {
		k.load(k.ofB(v), "R9", v*neonBytes, k.partial(v))
		for row := range k.tile.rows {
			register, lane := elementOfA(row)
			k.mulAddLane(k.sum(row, v), k.ofB(v), register, lane)
		}
	}
	k.op("ADD R10, R9")
}

func (k neonKernel) finishTile() {
	k.op("MOVBU tile_accumulate(R0), R22")
	k.op("CBZ R22, store")
	k.eachRow("R12", func(row int) {
		for v := range k.tile.vectors {
			k.load(k.ofB(v), "R22", v*neonBytes, k.partial(v))
			k.float("fadd", k.sum(row, v), k.sum(row, v), k.ofB(v))
		}
	})
	k.label("store")
	k.eachRow("R12", func(row int) {
		for v := range k.tile.vectors {
			k.store(k.sum(row, v), "R22", v*neonBytes, k.partial(v))
		}
	})
}
