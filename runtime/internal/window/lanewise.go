package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// The lanewise kernel is a matrix product in each lane of a vector by itself. For each
// row, and each channel i, it computes
//
//	c[row.second + i] = Σ over terms of a[row.first + term.first + i] · b[term.second + i]
//
// Rows and terms are lists of offsets, so the one kernel serves any size, stride and
// dilation. In a convolution the rows are pixels and the terms are taps, and in the
// filter's gradient it is the other way round.

// offsets is a row or a term, in bytes.
type offsets struct{ first, second int }

// lanewiseRows is how many rows the kernel sums at once, each in a register. They
// share each load of b, and are enough to hide the latency of a multiply-add.
const lanewiseRows = 9

// padRows repeats the last row up to a multiple of lanewiseRows. The kernel loads
// all the sums of such a set before it stores any, so a repeat changes nothing.
func padRows(rows []offsets) []offsets {
	for len(rows)%lanewiseRows != 0 {
		rows = append(rows, rows[len(rows)-1])
	}
	return rows
}

// lanewise is the argument of the kernel, which touches only its own channels.
type lanewise struct {
	a, b, c     unsafe.Pointer
	rows, terms []offsets // at least one row
	channels    int
	accumulate  int // not 0 to add to c

	// Assembly keeps here what it has no register for.
	nextRows, rowsEnd, termsEnd uintptr //nolint:unused // see asmgen/lanewise.go
	wholeBytes, bytes           int     //nolint:unused // of the channels in whole vectors, and of them all
}

type lanewiseKey struct {
	set     isa.Set
	element int // bytes
}

// lanewiseKernels holds those in assembly, which an architecture adds at start-up.
var lanewiseKernels = map[lanewiseKey]func(*lanewise){}

//rdcc:uses lanewise
func findLanewise(p *problem) func(*lanewise) {
	if run := lanewiseKernels[lanewiseKey{p.Set, p.element}]; run != nil {
		return run
	}
	if p.Float64 {
		return portableLanewise[float64]
	}
	return portableLanewise[float32]
}

func portableLanewise[T float32 | float64](k *lanewise) {
	channels := func(base unsafe.Pointer, offset int) []T {
		return unsafe.Slice((*T)(unsafe.Add(base, offset)), k.channels)
	}
	for r, row := range k.rows {
		if r > 0 && row == k.rows[r-1] {
			break // the rest is padding
		}
		sums := channels(k.c, row.second)
		if k.accumulate == 0 {
			clear(sums)
		}
		for _, term := range k.terms {
			a, b := channels(k.a, row.first+term.first), channels(k.b, term.second)
			for i := range sums {
				sums[i] += a[i] * b[i]
			}
		}
	}
}
