package window

// Copying a slab takes as long as a depthwise convolution's arithmetic, so a large
// image is read in place, although it has padding. The windows of a box are sorted into
// regions by which of their taps lie in the padding: the interior, the edges and the
// corners. Those taps read a pixel of zeros instead.

// A region is some windows and some of their taps, as the lanewise kernel takes them.
type region struct {
	pixels []offsets // of a window in the source, and of its result
	taps   []offsets // of a pixel in a window, and of its weights
	// isPadding says that the offsets in the source are all 0, and are from a pixel of zeros.
	// A region of the same windows, with their other taps, comes first.
	isPadding bool
}

// clipping counts the taps that lie before and after the source, along each axis.
type clipping struct{ before, after point }

// clippingOf describes the window at a position. Within a slab nothing is clipped.
func (s *sweep) clippingOf(position point) (c clipping) {
	for axis := 0; axis < rank && s.inPlace; axis++ {
		t := &s.tracks[axis]
		for _, tap := range t.taps {
			switch at := position[axis]*t.stride + tap.offset; {
			case at < 0:
				c.before[axis]++
			case at >= t.source:
				c.after[axis]++
			}
		}
	}
	return c
}

// clips reports whether a tap lies in the padding.
func (s *sweep) clips(c clipping, tap slabTap) bool {
	for axis, k := range tap.place {
		if k < c.before[axis] || k >= len(s.tracks[axis].taps)-c.after[axis] {
			return true
		}
	}
	return false
}

// interiorShare is the part of the windows that hold no padding. It is 0 if some start
// beyond the source, where no pointer may point.
func (p *problem) interiorShare() float64 {
	share := 1.0
	for _, t := range p.tracks {
		positions := t.positions()
		if positions == 0 || (positions-1)*t.stride >= t.source {
			return 0
		}
		first, end := within(t.first(), t.stride, positions, max(t.source-t.reach(1)+1, 0))
		share *= float64(end-first) / float64(positions)
	}
	return share
}

// findRegions returns the regions of each phase of each box, for a filter whose rows
// are so far apart. It passes each new region through adapt. Boxes that lie alike share them.
func (d *depthwise) findRegions(rowBytes int, adapt func(region) region) [][]region {
	// A box is known by how far its windows reach into the padding on either side.
	type kind struct {
		phase                 int
		counts, before, after point
	}
	known := map[kind][]region{}
	var all [][]region
	for box := range d.count() {
		origin, extent := d.locate(box)
		for i := range d.phases {
			k := kind{phase: i}
			_, k.counts = d.resultsOf(&d.phases[i], origin, extent)
			for axis := 0; axis < rank && d.inPlace; axis++ {
				t := &d.tracks[axis]
				start := origin[axis]*t.stride + t.first()
				k.before[axis] = max(-start, 0)
				k.after[axis] = max(start+t.reach(extent[axis])-t.source, 0)
			}
			if _, ok := known[k]; !ok {
				regions := d.regionsOf(&d.phases[i], origin, k.counts, rowBytes)
				for j := range regions {
					regions[j] = adapt(regions[j])
				}
				known[k] = regions
			}
			all = append(all, known[k])
		}
	}
	return all
}

func (d *depthwise) regionsOf(p *phase, origin, counts point, rowBytes int) []region {
	var kinds []clipping // in order of appearance
	pixels := map[clipping][]offsets{}
	for i := range counts.volume() {
		at := counts.position(i)
		c := d.clippingOf(origin.plus(at))
		if pixels[c] == nil {
			kinds = append(kinds, c)
		}
		pixels[c] = append(pixels[c], offsets{at.dot(d.steps), at.dot(d.resultSteps)})
	}

	var regions []region
	for _, c := range kinds {
		inside, outside := region{pixels: pixels[c]}, region{isPadding: true}
		for _, tap := range p.taps {
			for channel := range d.from {
				weights := (tap.element*d.from + channel) * rowBytes
				if d.clips(c, tap) {
					outside.taps = append(outside.taps, offsets{0, weights})
				} else {
					inside.taps = append(inside.taps, offsets{tap.offset + channel*d.pixel.rowBytes, weights})
				}
			}
		}
		regions = append(regions, inside)
		if outside.taps != nil {
			for _, pixel := range inside.pixels {
				outside.pixels = append(outside.pixels, offsets{0, pixel.second})
			}
			regions = append(regions, outside)
		}
	}
	return regions
}
