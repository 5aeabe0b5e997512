package link

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

const (
	// leastStreamBytes is the smallest operand that is worth prefetching.
	leastStreamBytes = 16 << 10
	// leastColdBytes is the size of a scan's tensors from which they are not in a core's cache.
	leastColdBytes = 1 << 20
	cacheLine      = 64
)

// findStreams has each product prefetch the operands of its epilogue and of a
// loop that follows it. A product is bound by arithmetic, and they by memory.
func (k *linker) findStreams() {
	for i, step := range k.steps {
		product, ok := step.(*exec.MatMul)
		if !ok {
			continue
		}
		if product.Epilogue != nil {
			k.addStreams(product, product.Epilogue)
		}
		if i+1 < len(k.steps) {
			if next, ok := k.steps[i+1].(*exec.Loop); ok {
				k.addStreams(product, next)
			}
		}
	}
}

func (k *linker) addStreams(product *exec.MatMul, l *exec.Loop) {
	for _, p := range l.Places {
		s, isStream := streamOf(l, p)
		s.Written = p.Written && l == product.Epilogue
		_, comesEarlier := k.advances[p.Buffer]
		inCache := p.Buffer == product.Out.Buffer || comesEarlier
		large := s.Rows*s.Length >= leastStreamBytes
		if isStream && !inCache && large && !slices.Contains(product.Streams, s) {
			product.Streams = append(product.Streams, s)
		}
	}
}

// streamOf returns the memory that a loop goes through at a place, if that has adjacent elements.
func streamOf(l *exec.Loop, p exec.Place) (exec.Stream, bool) {
	s := exec.Stream{Address: p.Address, Rows: l.Rows, RowStep: p.Row, Length: l.Cols * p.Col, Written: p.Written}
	if l.Rows == 1 { // cut into lines, so that each band of the product has a stretch of it
		s.Rows = s.Length / cacheLine
		s.RowStep, s.Length = cacheLine, cacheLine
	}
	return s, p.Buffer != exec.Registers && s.RowStep != 0 && p.Col <= ir.F64.Size()
}

// advancesOf returns the bytes by which the scanned and stacked buffers of a scan's
// body move from round to round. It returns nil if all the rounds fit in cache.
func (k *linker) advancesOf(s *ir.Scan) map[int]int {
	ports := slices.Concat(s.Body.Inputs[len(s.Carries):][:len(s.Scanned)], s.Body.Outputs[len(s.Carries):])
	advances, total := map[int]int{}, 0
	for i, v := range slices.Concat(s.Scanned, s.Stacked) {
		size := k.typeOf(v).Size()
		total += dims.Count(v.Shape...) * size
		advances[ports[i].Buffer] = strideOf(v, 0) * size
		if s.Reverse {
			advances[ports[i].Buffer] *= -1
		}
	}
	if total < leastColdBytes {
		return nil
	}
	return advances
}

// prefetchNextRound has the last product of a body prefetch what the next round scans and stacks.
func (k *linker) prefetchNextRound() {
	var last *exec.MatMul
	var loops []*exec.Loop
	for _, step := range k.steps {
		switch step := step.(type) {
		case *exec.Loop:
			loops = append(loops, step)
		case *exec.MatMul:
			last = step
			if step.Epilogue != nil {
				loops = append(loops, step.Epilogue)
			}
		}
	}
	if last == nil {
		return
	}
	for _, l := range loops {
		for _, p := range l.Places {
			s, isStream := streamOf(l, p)
			s.Ahead = k.advances[p.Buffer]
			if isStream && s.Ahead != 0 && !slices.Contains(last.Streams, s) {
				last.Streams = append(last.Streams, s)
			}
		}
	}
}
