package window

import (
	"slices"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// A slab is a copy of what one box reads of the source, with zeros for the padding.
// It is a list of planes, each a row-major array of pixels.
//
// Along most axes a plane holds the whole stretch that the box spans, and the taps
// are offsets within it. Along an unfolded axis each tap has planes of its own,
// which hold one pixel for each position. Unfolding skips the gaps of a dilated
// filter, and it makes the windows of consecutive lines evenly spaced.
//
// A source without padding needs no copy, and is read in place.
type slab struct {
	slabShape
	pixel         pixelLayout
	inPlace       bool
	sourceStrides point
	planeStrides  point
	planeCorners  []point // where in the source each plane starts, for position 0

	steps      point       // from one position's window to the next's
	tapOffsets [rank][]int // from the start of a window

	copyLine call
}

// pixelLayout says what a slab holds of each pixel.
type pixelLayout struct {
	bytes int // from one pixel to the next
	// An expanded pixel has a row for each channel of a group. The row repeats that
	// channel of every group once for each of the group's results.
	expanded bool
	rowBytes int
	copying  copying
}

// copying says when a source is copied, rather than read in place.
type copying uint8

const (
	copyIfPadded copying = iota
	alwaysCopy
	neverCopy // the method itself keeps out of the padding
)

type slabShape struct {
	unfolded [rank]bool
	planes   point // how many there are along each axis
	plane    point // the extent of one
}

func (s slabShape) pixels() float64 { return float64(s.planes.volume()) * float64(s.plane.volume()) }

// shapeSlab unfolds the axes on which that takes less room, and as many of the
// innermost as it takes to give runs of leastRun windows.
func shapeSlab(tracks *[rank]track, box point, leastRun int) (s slabShape) {
	run := 1 // the windows along the axes within the present one
	for axis := inner; axis >= 0; axis-- {
		t, positions := &tracks[axis], box[axis]
		isSmaller := len(t.taps)*positions < t.reach(positions)
		joinsNext := run*positions < min(leastRun, box.volume())
		joinsPrevious := 1 < run && run < leastRun && t.stride > 1
		s.unfolded[axis] = isSmaller || joinsNext || joinsPrevious
		if s.unfolded[axis] {
			s.planes[axis], s.plane[axis] = len(t.taps), positions
		} else {
			s.planes[axis], s.plane[axis] = 1, t.reach(positions)
		}
		run *= positions
	}
	return s
}

func newSlab(p *problem, shape slabShape, pixel pixelLayout) slab {
	s := slab{slabShape: shape, pixel: pixel}
	isPadded := slices.ContainsFunc(p.tracks[:], func(t track) bool { return t.isPadded() })
	sourcePixelBytes := p.sourceChannels() * p.element
	s.sourceStrides = p.sourceExtent().strides(sourcePixelBytes)
	if pixel.copying == neverCopy || pixel.copying == copyIfPadded && !isPadded || sourcePixelBytes == 0 {
		s.readInPlace(p)
		return s
	}

	s.planeStrides = s.plane.strides(pixel.bytes)
	betweenPlanes := s.planes.strides(s.planeBytes())
	for axis, t := range p.tracks {
		s.steps[axis] = t.stride / s.pace(p, axis) * s.planeStrides[axis]
		for k, tap := range t.taps {
			offset := (tap.offset - t.first()) * s.planeStrides[axis]
			if s.unfolded[axis] {
				offset = k * betweenPlanes[axis]
			}
			s.tapOffsets[axis] = append(s.tapOffsets[axis], offset)
		}
	}
	for i := range s.planes.volume() {
		var corner point
		for axis, k := range s.planes.position(i) {
			corner[axis] = p.tracks[axis].taps[k].offset
		}
		s.planeCorners = append(s.planeCorners, corner)
	}

	to := kernel.Stride{Row: pixel.bytes, Col: p.element}
	from := kernel.Stride{Row: s.pace(p, inner) * sourcePixelBytes, Col: p.element}
	if pixel.expanded {
		to.Col *= p.to
		from.Col *= p.from
	}
	s.copyLine = findCall(p.Set, "copy", floatType(p.Float64), to, from)
	return s
}

func (s *slab) readInPlace(p *problem) {
	s.inPlace = true
	for axis, t := range p.tracks {
		s.steps[axis] = t.stride * s.sourceStrides[axis]
		for _, tap := range t.taps {
			s.tapOffsets[axis] = append(s.tapOffsets[axis], tap.offset*s.sourceStrides[axis])
		}
	}
}

// pace is the distance in the source, in pixels, between a plane's neighbours along an axis.
func (s *slab) pace(p *problem, axis int) int {
	if s.unfolded[axis] {
		return p.tracks[axis].stride
	}
	return 1
}

func (s *slab) planeBytes() int { return s.plane.volume() * s.pixel.bytes }

// slabBytes is the room that each worker needs.
func (s *slab) slabBytes() int {
	if s.inPlace {
		return 0
	}
	return room(s.planes.volume() * s.planeBytes())
}

// slabContents identifies what a slab holds. The zero value is nothing.
type slabContents struct {
	origin   point
	channels span
}

// windowsAt returns the first window of the box at origin, for some channels of the
// source. It fills the worker's slab, unless an earlier task has.
func (s *sweep) windowsAt(w *worker, source unsafe.Pointer, origin point, channels span) unsafe.Pointer {
	source = unsafe.Add(source, channels.first*s.element)
	if s.inPlace {
		return unsafe.Add(source, origin.dot(s.steps))
	}
	if wanted := (slabContents{origin, channels}); w.holds != wanted {
		w.holds = wanted
		for i, corner := range s.planeCorners {
			for axis := range corner {
				corner[axis] += origin[axis] * s.tracks[axis].stride
			}
			s.fillPlane(unsafe.Add(w.scratch, i*s.planeBytes()), source, corner, channels.count)
		}
	}
	return w.scratch
}

// shortLineBytes is the length of line below which clearing a whole plane is
// quicker than clearing its edges.
const shortLineBytes = 1024

// fillPlane copies the pixels from a corner of the source on, and clears the others.
func (s *sweep) fillPlane(plane, source unsafe.Pointer, corner point, channels int) {
	var first, inside, sourceSteps point
	for axis := range rank {
		pace := s.pace(s.problem, axis)
		from, end := within(corner[axis], pace, s.plane[axis], s.tracks[axis].source)
		first[axis], inside[axis] = from, end-from
		sourceSteps[axis] = pace * s.sourceStrides[axis]
	}
	cleared := 0 // the bytes of the plane that are done with
	if inside != s.plane && s.planeStrides[inner-1] < shortLineBytes {
		cleared = s.planeBytes()
		clear(bytesAt(plane, 0, cleared))
	}
	from := corner.dot(s.sourceStrides) + first.dot(sourceSteps)
	to := first.dot(s.planeStrides)
	lineBytes := inside[inner] * s.pixel.bytes
	for i := range inside[0] {
		for j := range inside[1] {
			sourceLine := from + i*sourceSteps[0] + j*sourceSteps[1]
			line := to + i*s.planeStrides[0] + j*s.planeStrides[1]
			for k := 0; k < inside[2] && lineBytes > 0; k++ {
				if line > cleared {
					clear(bytesAt(plane, cleared, line-cleared))
				}
				cleared = max(cleared, line+lineBytes)
				s.copyPixels(unsafe.Add(plane, line), unsafe.Add(source, sourceLine), inside[inner], channels)
				sourceLine += sourceSteps[2]
				line += s.planeStrides[2]
			}
		}
	}
	clear(bytesAt(plane, cleared, s.planeBytes()-cleared))
}

func (s *sweep) copyPixels(to, from unsafe.Pointer, pixels, channels int) {
	c, bytes := &s.copyLine, channels*s.element
	switch {
	case s.pixel.expanded:
		for row := range s.from {
			for repeat := range s.to {
				at := unsafe.Add(to, row*s.pixel.rowBytes+repeat*s.element)
				c.run(at, unsafe.Add(from, row*s.element), nil, nil, &c.layout, pixels, channels/s.from)
			}
		}
	case c.layout[0].Row == bytes && c.layout[1].Row == bytes:
		copy(bytesAt(to, 0, pixels*bytes), bytesAt(from, 0, pixels*bytes))
	default:
		c.run(to, from, nil, nil, &c.layout, pixels, channels)
	}
}
