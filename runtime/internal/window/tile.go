package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// A tile kernel loads several pixels, combines them in registers, and stores one or
// several, for each whole vector of channels. Its rows are tiles, and its columns channels.
// Its operands are the result, the source, a table of offsets within those two, and an extra.
//
//   - "source6", "result6" and "filter6" transform a square tile to a spectrum of 6 × 6
//     points, for a filter of 3 × 3. The table has the offsets of the pixels and then those
//     of the results. There are the same for 4 × 4 points.
//   - With "_transposed" they go the other way, and add zero times each result to the extra.
//   - "largest4" and "largest9" find the first largest of so many pixels, and write its
//     position to the extra. The table has the position of the first, and then the offsets.
//
// They exist only in assembly. Each is a shortcut for general code that serves any set.

type tileKey struct {
	set     isa.Set
	element int // bytes
	name    string
}

// tileKernels holds those that an architecture adds at start-up.
var tileKernels = map[tileKey]kernel.Func{}

// tileArguments are the parts of a call that the kernel takes by address.
type tileArguments struct {
	table  [2 * 6 * 6]int
	layout kernel.Layout
}

// tileKernel is a routine, or nil, with the vectors that it takes.
type tileKernel struct {
	run                      kernel.Func
	lanes                    int
	element, elementOfExtras int // bytes
}

func (k *tileKernel) takes(channels int) bool { return k.run != nil && channels >= k.lanes }

// call takes a last vector that overlaps the one before, if the channels do not fill whole ones.
func (k *tileKernel) call(args *tileArguments, result, source, extra unsafe.Pointer, tiles, channels int) {
	table := unsafe.Pointer(&args.table)
	k.run(result, source, table, extra, &args.layout, tiles, channels)
	if last := channels - k.lanes; channels%k.lanes != 0 {
		result, source = unsafe.Add(result, last*k.element), unsafe.Add(source, last*k.element)
		k.run(result, source, table, unsafe.Add(extra, last*k.elementOfExtras), &args.layout, tiles, k.lanes)
	}
}
