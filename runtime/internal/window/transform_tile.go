package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// A tile kernel does both passes of a transform at once. The tiles that lie wholly within
// the image share a table of offsets, and one call takes those of a line. For any other
// tile, the offsets of the pixels beyond the edge lead to a spare pixel in the buffer: one
// of zeros to read, or one to write and ignore.

// applyByTiles is apply, with the tile kernel.
func (t *transform) applyByTiles(w *worker, to spectrum, image pixels, origin, extent point, buffer unsafe.Pointer) {
	clear(bytesAt(buffer, 0, image.channels*t.element))
	args, pixelCount := &w.tile, t.down.cols*t.across.cols
	args.layout = kernel.Layout{{Row: to.tileBytes}, {Row: t.step[1] * image.strides[inner]}}
	for point := range t.points() {
		args.table[pixelCount+point] = point * to.planeBytes
	}
	t.eachRun(args.table[:pixelCount], image, origin, extent, buffer, func(base unsafe.Pointer, tiles span) {
		t.forward.call(args, unsafe.Add(to.at, tiles.first*to.tileBytes), base, buffer, tiles.count, image.channels)
	})
}

// applyTransposedByTiles is applyTransposed, with the tile kernel.
func (t *transform) applyTransposedByTiles(w *worker, image pixels, from spectrum, origin, extent point, buffer unsafe.Pointer) bool {
	sums := bytesAt(buffer, room(image.channels*t.element), image.channels*t.element)
	clear(sums)
	args := &w.tile
	args.layout = kernel.Layout{{Row: t.step[1] * image.strides[inner]}, {Row: from.tileBytes}}
	for point := range t.points() {
		args.table[point] = point * from.planeBytes
	}
	t.eachRun(args.table[t.points():], image, origin, extent, buffer, func(base unsafe.Pointer, tiles span) {
		t.transposed.call(args, base, unsafe.Add(from.at, tiles.first*from.tileBytes), unsafe.Pointer(&sums[0]), tiles.count, image.channels)
	})
	return isZero(sums)
}

// eachRun visits the runs of tiles in a box, after it has put their pixels' offsets from a base in the table.
func (t *transform) eachRun(table []int, image pixels, origin, extent point, spare unsafe.Pointer, visit func(base unsafe.Pointer, tiles span)) {
	height, width, step := t.down.cols, t.across.cols, t.step[1]
	t.eachLine(image, origin, extent, func(line tileLine, firstTile int) {
		base := line.corner
		if base == nil {
			base, line.rows = spare, span{}
		}
		toSpare := int(uintptr(spare) - uintptr(base))
		for tile := 0; tile < extent[inner]; {
			left := tile*step - line.cols.first // in pixels from the base
			first, end := max(-left, 0), min(line.cols.count-left, width)
			for i := range height {
				offsets := table[i*width:][:width]
				row := i - line.rows.first
				for j := range offsets {
					offsets[j] = toSpare
				}
				for j := first; j < end && 0 <= row && row < line.rows.count; j++ {
					offsets[j] = row*image.strides[inner-1] + (left+j)*image.strides[inner]
				}
			}
			count := 1
			if end-first == width && line.rows.count == height && step > 0 {
				count = (line.cols.count-left-width)/step + 1
			}
			visit(base, span{firstTile + tile, count})
			tile += count
		}
	})
}
