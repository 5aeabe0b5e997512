package window

import (
	"errors"
	"unsafe"
)

// Conv is a convolution from In channels to Out.
type Conv struct {
	Geometry
	In, Out, Groups int
	Float64         bool
}

func (c *Conv) elementBytes() int {
	if c.Float64 {
		return 8
	}
	return 4
}

func (c *Conv) work() float64 {
	return float64(c.Batch*c.windows().volume()) * float64(c.size().volume()*c.In/c.Groups*c.Out)
}

// A track is one axis of a sweep. Result j is put at start + j·step, and each
// tap reads the source at j·stride + its offset.
type track struct {
	count, start, step, stride int
	taps                       []tap // by ascending offset
}

type tap struct{ offset, element int } // element is its place in the filter

func (t track) first() int {
	if len(t.taps) == 0 {
		return 0
	}
	return t.taps[0].offset
}

// reach is how much of the source so many results read.
func (t track) reach(results int) int {
	if len(t.taps) == 0 {
		return 1
	}
	return (results-1)*t.stride + t.taps[len(t.taps)-1].offset - t.first() + 1
}

// forward is the track from an image to its windows.
func (a *Axis) forward() track {
	t := track{count: a.Windows, step: 1, stride: a.Stride}
	for k := range a.Size {
		t.taps = append(t.taps, tap{k*a.Dilation - a.Padding, k})
	}
	return t
}

// backward lists the tracks from windows to their image. Pixels that are a
// stride apart lie under the same elements of the filter, and share a track.
func (a *Axis) backward() []track {
	var tracks []track
	for phase := range min(a.Stride, a.Image) {
		t := track{count: ceilDiv(a.Image-phase, a.Stride), start: phase, step: a.Stride, stride: 1}
		for k := a.Size - 1; k >= 0; k-- {
			if distance := phase + a.Padding - k*a.Dilation; distance%a.Stride == 0 {
				t.taps = append(t.taps, tap{distance / a.Stride, k})
			}
		}
		tracks = append(tracks, t)
	}
	return tracks
}

// A sweep cuts the results of three tracks into boxes, each of which reads a slab.
type sweep struct {
	tracks     [Axes]track
	source     point
	pixelBytes int
	box, boxes point // the largest box, and how many lie along each axis
	slab       point
}

const (
	// slabBytes keeps a slab well within the second-level cache.
	slabBytes = 96 << 10
	// maxSlabBytes refuses dilations and paddings that are far larger than any image.
	maxSlabBytes = 1 << 31
	// leastBox is the fewest results that a box is cut down to for the sake of threads.
	leastBox = 96
)

// newSweep makes boxes that fit the cache and, if it can, at least so many.
func newSweep(tracks [Axes]track, source point, pixelBytes, wanted int) (*sweep, error) {
	s := &sweep{tracks: tracks, source: source, pixelBytes: pixelBytes}
	for axis, t := range tracks {
		s.box[axis] = max(t.count, 1)
	}
	for axis := 0; ; {
		bytes := float64(pixelBytes)
		for i, t := range tracks {
			s.slab[i], s.boxes[i] = t.reach(s.box[i]), ceilDiv(t.count, s.box[i])
			bytes *= float64(s.slab[i])
		}
		for axis < Axes && s.box[axis] == 1 {
			axis++
		}
		few := s.boxes.volume() < wanted && s.box.volume() >= 2*leastBox
		large := bytes > slabBytes && (s.box.volume() >= leastBox/4 || bytes > maxSlabBytes)
		if axis < Axes && (few || large) {
			s.box[axis] = ceilDiv(s.box[axis], 2)
			continue
		}
		if bytes > maxSlabBytes {
			return nil, errors.New("the window spans too much memory")
		}
		return s, nil
	}
}

// slabBytes has a spare line, so that a pointer just past a slab is still inside.
func (s *sweep) slabBytes() int { return aligned(s.slab.volume()*s.pixelBytes) + 64 }

// locate returns the first result of a box, and its extent.
func (s *sweep) locate(box int) (origin, extent point) {
	at := s.boxes.position(box)
	for axis, t := range s.tracks {
		origin[axis] = at[axis] * s.box[axis]
		extent[axis] = min(s.box[axis], t.count-origin[axis])
	}
	return origin, extent
}

// fill copies what the box at origin reads of one image, with zeros for padding.
func (s *sweep) fill(slab, images unsafe.Pointer, example int, origin point) {
	var corner point
	for axis, t := range s.tracks {
		corner[axis] = origin[axis]*t.stride + t.first()
	}
	lineBytes := s.slab[2] * s.pixelBytes
	first, end := max(corner[2], 0), min(corner[2]+s.slab[2], s.source[2])
	before, within := (first-corner[2])*s.pixelBytes, (end-first)*s.pixelBytes
	for i := range s.slab[0] {
		plane := bytesAt(slab, i*s.slab[1]*lineBytes, s.slab[1]*lineBytes)
		clear(plane)
		if first >= end || uint(corner[0]+i) >= uint(s.source[0]) {
			continue
		}
		start := (example*s.source[0] + corner[0] + i) * s.source[1]
		for j := max(-corner[1], 0); j < min(s.slab[1], s.source[1]-corner[1]); j++ {
			copy(plane[j*lineBytes+before:], bytesAt(images, ((start+corner[1]+j)*s.source[2]+first)*s.pixelBytes, within))
		}
	}
}

// lineOffset is where in the slab, in bytes, a line of a box's results starts to read.
func (s *sweep) lineOffset(outer, middle int) int {
	return s.slab.index(point{outer * s.tracks[0].stride, middle * s.tracks[1].stride, 0}) * s.pixelBytes
}

// taps lists the combinations of the tracks' taps. The offsets are in bytes from
// the start of the slab.
func (s *sweep) taps(filter point) []tap {
	var all []tap
	t := &s.tracks
	for _, a := range t[0].taps {
		for _, b := range t[1].taps {
			for _, c := range t[2].taps {
				at := point{a.offset - t[0].first(), b.offset - t[1].first(), c.offset - t[2].first()}
				all = append(all, tap{s.slab.index(at) * s.pixelBytes, filter.index(point{a.element, b.element, c.element})})
			}
		}
	}
	return all
}
