package window

import (
	"cmp"

	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// boxes cut an extent into pieces of one shape, apart from those at its far edges.
// Only the outermost axis that has several positions in a box is cut partway, so
// each box is one stretch of a row-major array.
type boxes struct {
	whole point
	box   point // the largest
	grid  point // how many lie along each axis
}

// cutBoxes halves a box, from its outermost axis inwards, for as long as it is too
// large and its halves have at least so many positions.
func cutBoxes(whole point, least int, tooLarge func(boxes) bool) boxes {
	b := boxes{whole: whole}
	for axis, length := range whole {
		b.box[axis] = max(length, 1)
		b.grid[axis] = min(length, 1)
	}
	for axis := range rank {
		for b.box[axis] > 1 {
			half := b
			half.box[axis] = ints.CeilDiv(b.box[axis], 2)
			half.grid[axis] = ints.CeilDiv(whole[axis], half.box[axis])
			if half.box.volume() < least || !tooLarge(b) {
				return b
			}
			b = half
		}
	}
	return b
}

func (b *boxes) count() int { return b.grid.volume() }

// locate returns the first position of a box, and its extent.
func (b *boxes) locate(box int) (origin, extent point) {
	at := b.grid.position(box)
	for axis := range rank {
		origin[axis] = at[axis] * b.box[axis]
		extent[axis] = min(b.box[axis], b.whole[axis]-origin[axis])
	}
	return origin, extent
}

// extents lists the extents that boxes have.
func (b *boxes) extents() []point {
	if b.count() == 0 {
		return nil
	}
	_, last := b.locate(b.count() - 1)
	return []point{b.box, last}
}

// A sweep cuts a problem's positions into boxes, each of which reads a slab.
type sweep struct {
	*problem
	boxes
	slab
	result        point // its extent
	resultStrides point
	resultSteps   point // from one position's result to the next's
	phases        []phase
}

// A phase is the results that lie alike among the strided windows, and their taps.
type phase struct {
	start point // its first result
	taps  []slabTap
}

// slabTap combines a tap from each track.
type slabTap struct {
	offset  int   // from the start of a slab, for a box's first position
	element int   // in the filter
	place   point // among the taps of each track
}

// boxRule is what a method asks of its boxes.
type boxRule struct {
	pixel       pixelLayout
	resultBytes int // that a task touches for each position, besides its slab
	mostBytes   int // of the slab and those together; 0 means boxBytes
	leastCount  int // of boxes, for the sake of threads
	leastBox    int // positions
	// leastRun is how many evenly spaced windows are worth unfolding a slab for.
	leastRun int
}

const (
	// boxBytes keeps a slab and its results well within the second-level cache.
	boxBytes = 160 << 10
	// tasksPerThread lets others help a thread that is held up. More would cost more than they save.
	tasksPerThread = 2
)

func newSweep(p *problem, rule boxRule) *sweep {
	s := &sweep{problem: p, result: p.resultExtent()}
	var positions point
	for axis, t := range p.tracks {
		positions[axis] = t.positions()
	}
	s.boxes = cutBoxes(positions, rule.leastBox, func(b boxes) bool {
		shape := shapeSlab(&p.tracks, b.box, rule.leastRun)
		bytes := shape.pixels()*float64(rule.pixel.bytes) + float64(b.box.volume())*float64(rule.resultBytes)
		return bytes > float64(cmp.Or(rule.mostBytes, boxBytes)) || b.count() < rule.leastCount
	})
	s.slab = newSlab(p, shapeSlab(&p.tracks, s.box, rule.leastRun), rule.pixel)
	s.resultStrides = s.result.strides(p.resultChannels() * p.element)
	for axis, t := range p.tracks {
		s.resultSteps[axis] = t.step * s.resultStrides[axis]
	}
	s.findPhases()
	return s
}

// phaseCounts is how many phases have results, along each axis.
func (p *problem) phaseCounts() (counts point) {
	for axis, t := range p.tracks {
		counts[axis] = min(t.step, t.results)
	}
	return counts
}

// findPhases sorts the combinations of taps by phase. Within one, they are in
// row-major order of their offsets.
func (s *sweep) findPhases() {
	counts := s.phaseCounts()
	s.phases = make([]phase, counts.volume())
	for i := range s.phases {
		s.phases[i].start = counts.position(i)
	}
	size := s.size()
	for i := range size.volume() {
		var start, element point
		offset, hasResults := 0, true
		for axis, k := range size.position(i) {
			t := s.tracks[axis].taps[k]
			start[axis], element[axis] = t.phase, t.element
			offset += s.tapOffsets[axis][k]
			hasResults = hasResults && t.phase < counts[axis]
		}
		if hasResults {
			p := &s.phases[counts.index(start)]
			p.taps = append(p.taps, slabTap{offset, size.index(element), size.position(i)})
		}
	}
}

// resultsOf returns the offset of a phase's first result in a box, and how many
// it has along each axis. At the far edge, a later phase may have one fewer.
func (s *sweep) resultsOf(p *phase, origin, extent point) (offset int, counts point) {
	for axis := range rank {
		t := &s.tracks[axis]
		first := origin[axis]*t.step + p.start[axis]
		offset += first * s.resultStrides[axis]
		counts[axis] = extent[axis]
		if first+(extent[axis]-1)*t.step >= t.results {
			counts[axis]--
		}
	}
	return offset, counts
}
