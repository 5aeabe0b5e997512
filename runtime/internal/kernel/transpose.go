package kernel

import "unsafe"

// A transposing copy goes by square blocks if it has room for them, and by interleaving if one
// side has only two or three elements and no gaps. Either way the pieces at the far edges
// overlap their neighbours, so that no lane needs a mask.

// blockBytes is the side of the square blocks that are transposed in registers.
const blockBytes = 16

// transposeFunc fills rows × cols square blocks of dst with the transposes of src's. A pitch is
// the distance in bytes between rows of elements.
type transposeFunc func(dst, src unsafe.Pointer, dstPitch, srcPitch, rows, cols int)

// transposer identifies a kernel set's transposeFunc for elements of a size.
type transposer struct {
	set  string
	size int
}

// interleaving identifies a kernel that weaves so many lines into its first operand, or separates them.
type interleaving struct {
	set         string
	size, lines int
	separates   bool
}

// interleaver is such a kernel. Each of its rows is one vector of each line.
type interleaver struct {
	run                Func
	layout             Layout
	size, lines, lanes int
}

var (
	transposers  = map[transposer]transposeFunc{}
	interleavers = map[interleaving]*interleaver{}
)

func registerInterleaver(key interleaving, vectorBytes int, run Func) {
	line := Stride{Row: vectorBytes}
	layout := Layout{{Row: key.lines * vectorBytes}, line, line, line}
	interleavers[key] = &interleaver{run, layout, key.size, key.lines, vectorBytes / key.size}
}

// transposition has a set's kernels for one type.
type transposition struct {
	size                 int
	scalar               Func
	blocks               transposeFunc
	interleave, separate [4]*interleaver // by the number of lines
}

func newTransposition(set string, typ Type) *transposition {
	size := typ.Size()
	t := &transposition{size: size, scalar: portable[typ]["copy"], blocks: transposers[transposer{set, size}]}
	for lines := range t.interleave {
		t.interleave[lines] = interleavers[interleaving{set, size, lines, false}]
		t.separate[lines] = interleavers[interleaving{set, size, lines, true}]
	}
	return t
}

// copy is a [Func] for a destination and a source that are adjacent in different directions.
func (t *transposition) copy(dst, src, _, _ unsafe.Pointer, l *Layout, rows, cols int) {
	// Turn the block so that the destination's rows are the adjacent ones.
	height, width, dstPitch, srcPitch := rows, cols, l[0].Row, l[1].Col
	if l[0].Col != t.size || l[1].Row != t.size {
		height, width, dstPitch, srcPitch = cols, rows, l[0].Col, l[1].Row
	}
	switch {
	case width < len(t.interleave) && t.interleave[width].takes(dstPitch, height):
		t.interleave[width].move(dst, src, srcPitch, height)
	case height < len(t.separate) && t.separate[height].takes(srcPitch, width):
		t.separate[height].move(src, dst, dstPitch, width)
	case min(height, width)*t.size >= blockBytes:
		t.byBlocks(dst, src, dstPitch, srcPitch, height, width)
	default:
		t.scalar(dst, src, nil, nil, l, rows, cols)
	}
}

func (t *transposition) byBlocks(dst, src unsafe.Pointer, dstPitch, srcPitch, rows, cols int) {
	side := blockBytes / t.size
	part := func(row, col, blockRows, blockCols int) {
		to, from := unsafe.Add(dst, row*dstPitch+col*t.size), unsafe.Add(src, col*srcPitch+row*t.size)
		t.blocks(to, from, dstPitch, srcPitch, blockRows, blockCols)
	}
	wholeRows, wholeCols := rows/side, cols/side
	hasMoreRows, hasMoreCols := wholeRows*side < rows, wholeCols*side < cols
	part(0, 0, wholeRows, wholeCols)
	if hasMoreRows {
		part(rows-side, 0, 1, wholeCols)
	}
	if hasMoreCols {
		part(0, cols-side, wholeRows, 1)
	}
	if hasMoreRows && hasMoreCols {
		part(rows-side, cols-side, 1, 1)
	}
}

// takes reports whether there is a kernel, for lines of n elements whose interleaved groups are a pitch apart.
func (k *interleaver) takes(pitch, n int) bool {
	return k != nil && pitch == k.lines*k.size && n >= k.lanes
}

// move copies between the interleaved elements and lines of n elements that are a pitch apart.
func (k *interleaver) move(interleaved, lines unsafe.Pointer, pitch, n int) {
	part := func(first, vectors int) {
		line := unsafe.Add(lines, first*k.size)
		second, last := unsafe.Add(line, pitch), unsafe.Add(line, (k.lines-1)*pitch)
		k.run(unsafe.Add(interleaved, first*k.lines*k.size), line, second, last, &k.layout, vectors, k.lanes)
	}
	part(0, n/k.lanes)
	if n%k.lanes != 0 {
		part(n-k.lanes, 1)
	}
}
