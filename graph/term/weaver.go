package term

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A weaver builds terms over the wires of one diagram, and leaves out the
// identities that do nothing.
type weaver struct {
	Builder
	d       *graph.Diagram
	scratch []int32 // an entry for each wire
}

// A strand is a node or, if that is zero, the identity on some wires.
type strand struct {
	node  Node
	wires []int32
}

func (s strand) isIdentity() bool { return s.node == Node{} }

func (w *weaver) nodeOf(s strand) Node {
	if s.isIdentity() {
		return w.Identity(typeOf(w.d, s.wires))
	}
	return s.node
}

// sequence composes at least one strand.
func (w *weaver) sequence(strands ...strand) strand {
	result := strands[0]
	for _, next := range strands[1:] {
		if result.isIdentity() {
			result = next
		} else if !next.isIdentity() {
			result.node = w.Compose(result.node, next.node)
		}
	}
	return result
}

func (w *weaver) beside(upper, lower strand) strand {
	switch {
	case upper.isIdentity() && len(upper.wires) == 0:
		return lower
	case lower.isIdentity() && len(lower.wires) == 0:
		return upper
	case upper.isIdentity() && lower.isIdentity():
		return strand{wires: slices.Concat(upper.wires, lower.wires)}
	}
	return strand{node: w.Tensor(w.nodeOf(upper), w.nodeOf(lower))}
}

// index records the place of each of the wires in scratch.
func (w *weaver) index(wires []int32) {
	for place, wire := range wires {
		w.scratch[wire] = int32(place)
	}
}

// permute returns twists that take k wires from one order to another. It is a
// radix sort on the number of each wire's run, so r runs cost O(k log r) leaves.
func (w *weaver) permute(from, to []int32) strand {
	if slices.Equal(from, to) {
		return strand{wires: from}
	}
	// A permutation's inverse may have far fewer runs, and twists can be undone.
	forwardRuns := w.numberRuns(from, to)
	runs := w.numberRuns(to, from)
	r := riffler{weaver: w, backward: runs < forwardRuns}
	wires := to
	if !r.backward {
		wires, runs = from, w.numberRuns(from, to)
	}
	result := strand{wires: from}
	for bit := 0; (runs-1)>>bit > 0; bit++ {
		var pass strand
		pass, wires = r.partition(wires, bit)
		result = r.then(result, pass)
	}
	return result
}

// numberRuns cuts to into the longest runs whose wires are in the same order in
// from, and records each wire's run in scratch. A stable sort of from by run is to.
func (w *weaver) numberRuns(from, to []int32) (runs int32) {
	w.index(from)
	previous := int32(len(from))
	for _, wire := range to {
		if w.scratch[wire] < previous {
			runs++
		}
		previous, w.scratch[wire] = w.scratch[wire], runs-1
	}
	return runs
}

// A riffler makes the passes of the sort or, if backward, their inverses.
type riffler struct {
	*weaver
	backward bool
}

// A pile is a stretch of wires, and a strand that brings its zeros above its ones.
type pile struct {
	zeros, ones []int32
	strand      strand
}

// partition is a stable sort of the wires by one bit of their entries in scratch.
func (r riffler) partition(wires []int32, bit int) (strand, []int32) {
	skip := func(from int, value int32) int {
		for from < len(wires) && r.scratch[wires[from]]>>bit&1 == value {
			from++
		}
		return from
	}
	var piles []pile
	for start := 0; start < len(wires); {
		middle := skip(start, 0)
		end := skip(middle, 1)
		piles = append(piles, pile{wires[start:middle], wires[middle:end], strand{wires: wires[start:end]}})
		start = end
	}
	all := pairUp(piles, r.merge)
	return all.strand, slices.Concat(all.zeros, all.ones)
}

// merge crosses the ones of the upper pile with the zeros of the lower.
func (r riffler) merge(upper, lower pile) pile {
	above, below := upper.ones, lower.zeros
	if r.backward {
		above, below = below, above
	}
	twist := strand{node: r.Twist(typeOf(r.d, above), typeOf(r.d, below))}
	crossing := r.beside(r.beside(strand{wires: upper.zeros}, twist), strand{wires: lower.ones})
	return pile{
		zeros: slices.Concat(upper.zeros, lower.zeros), ones: slices.Concat(upper.ones, lower.ones),
		strand: r.then(r.beside(upper.strand, lower.strand), crossing),
	}
}

func (r riffler) then(first, second strand) strand {
	if r.backward {
		return r.sequence(second, first)
	}
	return r.sequence(first, second)
}
