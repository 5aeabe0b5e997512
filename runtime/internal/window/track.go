package window

import "github.com/rdcc/rdcc/runtime/internal/ints"

// A track says how results depend on a source along one axis. At position j, a tap
// reads the source at j·stride + offset, and adds to the result at j·step + phase.
//
// A convolution has one phase, and strides through its source. Its transpose has a
// stride of 1, and a phase for each remainder of the convolution's stride, because
// pixels that are a stride apart lie under the same elements of the filter. So a
// transpose multiplies none of the zeros between strided windows.
type track struct {
	source, results int // lengths
	stride, step    int
	taps            []tap // by ascending offset
}

type tap struct {
	offset, phase int
	element       int // its place in the filter
}

// forward is the track from an image to its windows.
func (a Axis) forward() track {
	t := track{source: a.Image, results: a.Windows, stride: a.Stride, step: 1}
	for k := range a.Size {
		t.taps = append(t.taps, tap{offset: k*a.Dilation - a.Padding, element: k})
	}
	return t
}

// backward is the track from windows to their image.
func (a Axis) backward() track {
	t := track{source: a.Windows, results: a.Image, stride: 1, step: a.Stride}
	for k := a.Size - 1; k >= 0; k-- {
		pixel := k*a.Dilation - a.Padding // under this element of window 0
		phase := (pixel%a.Stride + a.Stride) % a.Stride
		t.taps = append(t.taps, tap{offset: (phase - pixel) / a.Stride, phase: phase, element: k})
	}
	return t
}

func (t *track) positions() int { return ints.CeilDiv(t.results, t.step) }

// first is the least offset.
func (t *track) first() int { return t.taps[0].offset }

// reach is the length of source that so many positions span.
func (t *track) reach(positions int) int {
	return (positions-1)*t.stride + t.taps[len(t.taps)-1].offset - t.first() + 1
}

// isPadded reports whether some tap reads beyond the source.
func (t *track) isPadded() bool { return t.first() < 0 || t.first()+t.reach(t.positions()) > t.source }

// within returns the values of i, below count, for which start + i·step is in [0, length).
func within(start, step, count, length int) (first, end int) {
	end = min(count, ints.CeilDiv(max(length-start, 0), step))
	return min(ints.CeilDiv(max(-start, 0), step), end), end
}

// A run is a sequence of pixels that are evenly spaced in two arrays.
type run struct{ count, from, to int }

// mergeRuns describes an extent as the fewest nested runs, innermost first. Any
// that are left over have a count of 1.
func mergeRuns(extent, fromSteps, toSteps point) (runs [rank]run) {
	last := -1
	for axis := inner; axis >= 0; axis-- {
		next := run{extent[axis], fromSteps[axis], toSteps[axis]}
		switch {
		case next.count == 1:
		case last >= 0 && next.from == runs[last].count*runs[last].from && next.to == runs[last].count*runs[last].to:
			runs[last].count *= next.count
		default:
			last++
			runs[last] = next
		}
	}
	for i := last + 1; i < rank; i++ {
		runs[i].count = 1
	}
	return runs
}
