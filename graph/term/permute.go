package term

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A circuitBuilder builds terms over the wires of one diagram, and leaves out the
// identities that do nothing.
type circuitBuilder struct {
	Builder
	d   *graph.Diagram
	key []int32 // scratch space: an entry for each wire
}

// A subterm is a node or, if that is zero, the identity on some wires.
type subterm struct {
	node  Node
	wires []int32
}

func (s subterm) isIdentity() bool { return s.node == Node{} }

func (c *circuitBuilder) nodeOf(s subterm) Node {
	if s.isIdentity() {
		return c.Identity(typeOf(c.d, s.wires))
	}
	return s.node
}

// sequence composes at least one subterm.
func (c *circuitBuilder) sequence(subterms ...subterm) subterm {
	result := subterms[0]
	for _, next := range subterms[1:] {
		if result.isIdentity() {
			result = next
		} else if !next.isIdentity() {
			result.node = c.Compose(result.node, next.node)
		}
	}
	return result
}

func (c *circuitBuilder) beside(upper, lower subterm) subterm {
	switch {
	case upper.isIdentity() && len(upper.wires) == 0:
		return lower
	case lower.isIdentity() && len(lower.wires) == 0:
		return upper
	case upper.isIdentity() && lower.isIdentity():
		return subterm{wires: slices.Concat(upper.wires, lower.wires)}
	}
	return subterm{node: c.Tensor(c.nodeOf(upper), c.nodeOf(lower))}
}

// index records the place of each of the wires as its key.
func (c *circuitBuilder) index(wires []int32) {
	for place, wire := range wires {
		c.key[wire] = int32(place)
	}
}

// permute returns twists that take k wires from one order to another. It is a
// radix sort on the number of each wire's run, so r runs cost O(k log r) leaves.
func (c *circuitBuilder) permute(from, to []int32) subterm {
	if slices.Equal(from, to) {
		return subterm{wires: from}
	}
	// A permutation's inverse may have far fewer runs, and twists can be undone.
	forwardRuns := c.numberRuns(from, to)
	runs := c.numberRuns(to, from)
	r := radixSort{circuitBuilder: c, backward: runs < forwardRuns}
	wires := to
	if !r.backward {
		wires = from
		runs = c.numberRuns(from, to)
	}
	result := subterm{wires: from}
	for bit := 0; (runs-1)>>bit > 0; bit++ {
		var pass subterm
		pass, wires = r.sortByBit(wires, bit)
		result = r.then(result, pass)
	}
	return result
}

// numberRuns cuts to into the longest runs whose wires are in the same order in
// from, and records each wire's run as its key. A stable sort of from by run is to.
func (c *circuitBuilder) numberRuns(from, to []int32) (runs int32) {
	c.index(from)
	previous := int32(len(from))
	for _, wire := range to {
		if c.key[wire] < previous {
			runs++
		}
		previous = c.key[wire]
		c.key[wire] = runs - 1
	}
	return runs
}

// A radixSort makes the passes of the sort or, if backward, their inverses.
type radixSort struct {
	*circuitBuilder
	backward bool
}

// A partition is a stretch of wires, and a subterm that brings its zeros above its ones.
type partition struct {
	zeros, ones []int32
	subterm     subterm
}

// sortByBit is a stable sort of the wires by one bit of their keys.
func (r radixSort) sortByBit(wires []int32, bit int) (subterm, []int32) {
	skip := func(from int, value int32) int {
		for from < len(wires) && r.key[wires[from]]>>bit&1 == value {
			from++
		}
		return from
	}
	// A run of zeros and then ones is partitioned already; merging those does the rest.
	var parts []partition
	for start := 0; start < len(wires); {
		middle := skip(start, 0)
		end := skip(middle, 1)
		parts = append(parts, partition{wires[start:middle], wires[middle:end], subterm{wires: wires[start:end]}})
		start = end
	}
	all := reduceInPairs(parts, r.merge)
	return all.subterm, slices.Concat(all.zeros, all.ones)
}

// merge crosses the ones of the upper part with the zeros of the lower.
func (r radixSort) merge(upper, lower partition) partition {
	above, below := upper.ones, lower.zeros
	if r.backward {
		above, below = below, above
	}
	twist := subterm{node: r.Twist(typeOf(r.d, above), typeOf(r.d, below))}
	crossing := r.beside(r.beside(subterm{wires: upper.zeros}, twist), subterm{wires: lower.ones})
	return partition{
		zeros: slices.Concat(upper.zeros, lower.zeros), ones: slices.Concat(upper.ones, lower.ones),
		subterm: r.then(r.beside(upper.subterm, lower.subterm), crossing),
	}
}

func (r radixSort) then(first, second subterm) subterm {
	if r.backward {
		return r.sequence(second, first)
	}
	return r.sequence(first, second)
}
