package window

import (
	"math"
	"unsafe"
)

// Minimal filtering mixes the numbers of a tile, so one infinity turns all its results
// into NaN, and large numbers can overflow on the way. The functions here replace each
// result that is not finite with the sum that defines it. They are slow, but a sum
// stops at its first NaN, which comes early in a model that has diverged.

func (p *problem) load(base unsafe.Pointer, offset int) float64 {
	if p.Float64 {
		return *(*float64)(unsafe.Add(base, offset))
	}
	return float64(*(*float32)(unsafe.Add(base, offset)))
}

// repair stores what define returns, unless there is a finite number there already.
func (p *problem) repair(base unsafe.Pointer, offset int, define func() float64) {
	switch old := p.load(base, offset); {
	case !math.IsNaN(old) && !math.IsInf(old, 0):
	case p.Float64:
		*(*float64)(unsafe.Add(base, offset)) = define()
	default:
		*(*float32)(unsafe.Add(base, offset)) = float32(define())
	}
}

// under returns the source's pixel under a tap of a result, or nil if that is padding,
// and the tap's element of the filter.
func (p *problem) under(source unsafe.Pointer, result point, tap int) (pixel unsafe.Pointer, element int) {
	var at, elements point
	inside := true
	for axis, k := range p.size().position(tap) {
		t := &p.tracks[axis]
		at[axis], elements[axis] = result[axis]+t.taps[k].offset, t.taps[k].element
		inside = inside && 0 <= at[axis] && at[axis] < t.source
	}
	if inside {
		pixel = unsafe.Add(source, p.sourceExtent().index(at)*p.from*p.element)
	}
	return pixel, p.size().index(elements)
}

func (p *problem) channelOf(pixel unsafe.Pointer, channel int) float64 {
	if pixel == nil {
		return 0
	}
	return p.load(pixel, channel*p.element)
}

func (w *winograd) repairResults(s *State, first, counts point, channels span) {
	for i := range counts.volume() {
		at := first.plus(counts.position(i))
		for channel := channels.first; channel < channels.first+channels.count; channel++ {
			w.repair(s.Operands[resultOperand], (w.resultExtent().index(at)*w.to+channel)*w.element, func() float64 {
				return w.defineResult(s, at, channel)
			})
		}
	}
}

func (w *winograd) defineResult(s *State, at point, channel int) (sum float64) {
	for tap := 0; tap < w.size().volume() && !math.IsNaN(sum); tap++ {
		pixel, element := w.under(s.Operands[sourceOperand], at, tap)
		offset, rowStep, colStep := w.weights(element, 0)
		for c := 0; c < w.from && !math.IsNaN(sum); c++ {
			sum += w.channelOf(pixel, c) * w.load(s.Operands[filterOperand], offset+c*rowStep+channel*colStep)
		}
	}
	return sum
}

// repairGradient mends the weights from one channel of the image to some of the windows'.
func (g *winogradGradient) repairGradient(s *State, sum unsafe.Pointer, boxes span, in int, out span) {
	for tap := range g.size().volume() {
		for channel := out.first; channel < out.first+out.count; channel++ {
			g.repair(sum, ((tap*g.from+in)*g.to+channel)*g.element, func() float64 {
				return g.defineGradient(s, boxes, tap, in, channel)
			})
		}
	}
}

func (g *winogradGradient) defineGradient(s *State, boxes span, tap, in, out int) (sum float64) {
	for box := boxes.first; box < boxes.first+boxes.count && !math.IsNaN(sum); box++ {
		first, counts := g.resultBox(g.locate(box))
		for i := 0; i < counts.volume() && !math.IsNaN(sum); i++ {
			at := first.plus(counts.position(i))
			pixel, _ := g.under(s.Operands[imageOperand], at, tap)
			sum += g.channelOf(pixel, in) * g.load(s.Operands[cotangentOperand], (g.resultExtent().index(at)*g.to+out)*g.element)
		}
	}
	return sum
}
