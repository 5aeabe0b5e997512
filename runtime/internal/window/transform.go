package window

import (
	"slices"
	"strconv"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/toomcook"
)

// A transform multiplies each tile of an image by a small matrix on either side, in
// every channel. It takes a line of tiles at a time, in two passes with a buffer between
// them. Each pass is a matrix product, whose columns are the channels.
//
// The other side of a transform is a spectrum: [point down][point across][tile][channel].
type transform struct {
	kernels      gemm.Kernels
	element      int    // bytes
	down, across matrix // each has a row for each point, and a column for each pixel of a tile
	// Tile j starts at pixel j·step + first, along the two axes.
	step, first [2]int
	// Common transforms have kernels that do both passes at once.
	forward, transposed tileKernel
}

// matrix is a small constant, as the left operand of a product.
type matrix struct {
	at               unsafe.Pointer
	rows, cols       int
	rowStep, colStep int
}

func newMatrix(rows [][]float64, element int) matrix {
	wide := slices.Concat(rows...)
	m := matrix{at: unsafe.Pointer(&wide[0]), rows: len(rows), cols: len(rows[0]), rowStep: len(rows[0]) * element, colStep: element}
	if element == 4 {
		narrow := make([]float32, len(wide))
		for i, x := range wide {
			narrow[i] = float32(x)
		}
		m.at = unsafe.Pointer(&narrow[0])
	}
	return m
}

func (m matrix) transposed() matrix { return matrix{m.at, m.cols, m.rows, m.colStep, m.rowStep} }

// newTransform takes the name that its tile kernels would have.
//
//rdcc:uses winograd
func newTransform(p *problem, name string, down, across toomcook.Matrix) transform {
	t := transform{kernels: p.kernels, element: p.element, down: newMatrix(down, p.element), across: newMatrix(across, p.element)}
	if p.size() == (point{1, 1, 3, 3}) {
		name += strconv.Itoa(len(down))
		t.forward = tileKernel{tileKernels[tileKey{p.Set, p.element, name}], p.kernels.Lanes(), p.element, p.element}
		t.transposed = t.forward
		t.transposed.run = tileKernels[tileKey{p.Set, p.element, name + "_transposed"}]
	}
	return t
}

// pixels are some channels of a batch of images, which is zero beyond its edges.
type pixels struct {
	at       unsafe.Pointer
	extent   point
	strides  point
	channels int
}

// spectrum has a plane for each point.
type spectrum struct {
	at                    unsafe.Pointer
	tileBytes, planeBytes int
}

// planeBytes spaces the planes an odd number of cache lines apart, so that they share no sets.
func planeBytes(bytes int) int { return (room(bytes)/cacheLine | 1) * cacheLine }

func (t *transform) points() int { return t.down.rows * t.across.rows }

// width is the number of pixels that a line of tiles spans.
func (t *transform) width(tiles int) int { return (tiles-1)*t.step[1] + t.across.cols }

// bufferBytes is the room between the passes.
func (t *transform) bufferBytes(tiles, channels int) int {
	return t.down.rows * planeBytes(t.width(tiles)*channels*t.element)
}

// tileLine is the part of a line of tiles that lies within an image.
type tileLine struct {
	corner     unsafe.Pointer // the first such pixel
	rows, cols span           // counted from the corner of the first tile
}

// eachLine visits the lines of a box of tiles, with the number of each one's first tile.
func (t *transform) eachLine(image pixels, origin, extent point, visit func(line tileLine, tile int)) {
	for tile := 0; tile < extent.volume(); tile += extent[inner] {
		at := origin.plus(extent.position(tile))
		var inside [2]span
		for i, length := range [2]int{t.down.cols, t.width(extent[inner])} {
			axis := inner - 1 + i
			start := at[axis]*t.step[i] + t.first[i]
			first, end := within(start, 1, length, image.extent[axis])
			inside[i] = span{first, end - first}
			at[axis] = start + first
		}
		line := tileLine{rows: inside[0], cols: inside[1]}
		if line.rows.count > 0 && line.cols.count > 0 {
			line.corner = unsafe.Add(image.at, at.dot(image.strides))
		}
		visit(line, tile)
	}
}

// alongLine makes a product take every pixel of a line, given the steps between those.
func (t *transform) alongLine(p *gemm.Product, pixels, channels, bStep, cStep int) {
	if bytes := channels * t.element; bStep == bytes && cStep == bytes {
		p.Cols = pixels * channels
		return
	}
	p.Cols = channels
	p.Each = gemm.Repeat{Count: pixels, B: bStep, C: cStep}
}

// apply transforms a box of tiles.
func (t *transform) apply(w *worker, to spectrum, image pixels, origin, extent point, buffer unsafe.Pointer) {
	if t.forward.takes(image.channels) {
		t.applyByTiles(w, to, image, origin, extent, buffer)
		return
	}
	pixelBytes := image.channels * t.element
	lineBytes := t.width(extent[inner]) * pixelBytes
	rowBytes := planeBytes(lineBytes)
	t.eachLine(image, origin, extent, func(line tileLine, tile int) {
		start, end := 0, 0 // of the part of the buffer's rows that is not padding
		if line.corner != nil {
			start, end = line.cols.first*pixelBytes, (line.cols.first+line.cols.count)*pixelBytes
			// Rows of padding are left out of the sum.
			down := gemm.Product{
				A: unsafe.Add(t.down.at, line.rows.first*t.down.colStep), B: line.corner, C: unsafe.Add(buffer, start),
				Steps: gemm.Steps{ARow: t.down.rowStep, ACol: t.down.colStep, BRow: image.strides[inner-1], CRow: rowBytes},
				Rows:  t.down.rows, Terms: gemm.FirstTerms(line.rows.count),
			}
			t.alongLine(&down, line.cols.count, image.channels, image.strides[inner], pixelBytes)
			t.kernels.Multiply(&w.Workspace, &down)
		}
		across := gemm.Product{
			A:     t.across.at,
			Steps: gemm.Steps{ARow: t.across.rowStep, ACol: t.across.colStep, BRow: pixelBytes, CRow: to.planeBytes},
			Rows:  t.across.rows, Cols: image.channels, Terms: gemm.FirstTerms(t.across.cols),
			Each: gemm.Repeat{Count: extent[inner], B: t.step[1] * pixelBytes, C: to.tileBytes},
		}
		for row := range t.down.rows {
			across.B = unsafe.Add(buffer, row*rowBytes)
			across.C = unsafe.Add(to.at, row*t.across.rows*to.planeBytes+tile*to.tileBytes)
			clear(bytesAt(across.B, 0, start))
			clear(bytesAt(across.B, end, lineBytes-end))
			t.kernels.Multiply(&w.Workspace, &across)
		}
	})
}

// applyTransposed makes a box of tiles, which must not overlap or start in the
// padding, from their spectrum. It reports whether all that it made is finite.
func (t *transform) applyTransposed(w *worker, image pixels, from spectrum, origin, extent point, buffer unsafe.Pointer) bool {
	if t.transposed.takes(image.channels) {
		return t.applyTransposedByTiles(w, image, from, origin, extent, buffer)
	}
	pixelBytes := image.channels * t.element
	rowBytes := planeBytes(t.width(extent[inner]) * pixelBytes)
	down, across := t.down.transposed(), t.across.transposed()
	finite := true
	t.eachLine(image, origin, extent, func(line tileLine, tile int) {
		first := gemm.Product{
			A:     across.at,
			Steps: gemm.Steps{ARow: across.rowStep, ACol: across.colStep, BRow: from.planeBytes, CRow: pixelBytes},
			Rows:  across.rows, Cols: image.channels, Terms: gemm.FirstTerms(across.cols),
			Each: gemm.Repeat{Count: extent[inner], B: from.tileBytes, C: t.step[1] * pixelBytes},
		}
		for row := range down.cols {
			first.B = unsafe.Add(from.at, row*across.cols*from.planeBytes+tile*from.tileBytes)
			first.C = unsafe.Add(buffer, row*rowBytes)
			t.kernels.Multiply(&w.Workspace, &first)
		}
		second := gemm.Product{
			A: down.at, B: buffer, C: line.corner,
			Steps: gemm.Steps{ARow: down.rowStep, ACol: down.colStep, BRow: rowBytes, CRow: image.strides[inner-1]},
			Rows:  line.rows.count, Terms: gemm.FirstTerms(down.cols),
		}
		t.alongLine(&second, line.cols.count, image.channels, pixelBytes, image.strides[inner])
		t.kernels.Multiply(&w.Workspace, &second)
		finite = finite && t.isFinite(w, line, image, buffer)
	})
	return finite
}

var zero uint64

// isFinite multiplies a line's pixels by zero and sums them, into a pixel's worth of
// spare memory. That makes +0 of any finite numbers, and NaN of any others.
func (t *transform) isFinite(w *worker, line tileLine, image pixels, sums unsafe.Pointer) bool {
	product := gemm.Product{
		A: unsafe.Pointer(&zero), C: sums, Steps: gemm.Steps{BRow: image.strides[inner]},
		Rows: 1, Cols: image.channels, Terms: gemm.FirstTerms(line.cols.count),
	}
	for row := range line.rows.count {
		product.B = unsafe.Add(line.corner, row*image.strides[inner-1])
		product.Accumulate = row > 0
		t.kernels.Multiply(&w.Workspace, &product)
	}
	return isZero(bytesAt(sums, 0, image.channels*t.element))
}

// isZero reports whether all the bits of some floats are clear.
func isZero(floats []byte) bool {
	var bits uint32
	for _, word := range unsafe.Slice((*uint32)(unsafe.Pointer(&floats[0])), len(floats)/4) {
		bits |= word
	}
	return bits == 0
}

// prefetchTiles lists a stretch of an image that holds a box of tiles, or the nth of so many parts of it.
func (t *transform) prefetchTiles(w *worker, image pixels, origin, extent point, nth, parts int) {
	first, last := origin, origin.plus(extent).plus(point{-1, -1, -1, -1})
	for i, length := range [2]int{t.down.cols, t.across.cols} {
		axis := inner - 1 + i
		first[axis] = max(first[axis]*t.step[i]+t.first[i], 0)
		last[axis] = min(last[axis]*t.step[i]+t.first[i]+length, image.extent[axis]) - 1
	}
	start := first.dot(image.strides)
	share := (last.dot(image.strides) + image.strides[inner] - start) / parts
	w.upcoming.Add(image.at, start+nth*share, share)
}
