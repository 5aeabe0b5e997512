package term

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// FromCircuit returns a plain Σ-term for a monogamous acyclic diagram. Its leaves
// are identities, twists, and a generator for each operation, in the order of
// [graph.Diagram.Order].
//
// For n wires and operations the term has O(n log n) leaves. The types on those
// leaves have O(n log² n) labels in all, which also bounds the time taken. Both
// are linear if a bounded number of wires pass each point of the order.
//
// Each operation starts as a block of its own. Neighbouring blocks are joined in
// pairs, as in a merge sort, with twists that line up the wires they share.
func FromCircuit(d *graph.Diagram) (*Term, error) {
	if err := d.CheckMonogamous(); err != nil {
		return nil, err
	}
	order, err := d.Order()
	if err != nil {
		return nil, err
	}
	c := circuitBuilder{d: d, key: make([]int32, d.Wires())}
	blocks := make([]block, 0, len(order)+2)
	blocks = append(blocks, block{outputs: d.Source(), subterm: subterm{wires: d.Source()}})
	for _, operation := range order {
		generator := subterm{node: c.generatorOf(d, int(operation))}
		blocks = append(blocks, block{d.Inputs(int(operation)), d.Outputs(int(operation)), generator})
	}
	blocks = append(blocks, block{inputs: d.Target(), subterm: subterm{wires: d.Target()}})
	return c.Build(c.nodeOf(reduceInPairs(blocks, c.join).subterm))
}

// A block is a stretch of the order, as a term from the wires that enter it to
// those that leave. Wires that only pass by are no part of it, which is what keeps
// the term small: a term with a slice for each layer can be quadratic.
//
// The source is a block with no inputs and the target one with no outputs. Their
// other ends stay open, since join puts nothing above its first block or below
// its second.
type block struct {
	inputs, outputs []int32
	subterm         subterm
}

// join plugs g into f, where the two share wires.
func (c *circuitBuilder) join(f, g block) block {
	leaving, written := c.separate(f.outputs, g.inputs)
	entering, read := c.separate(g.inputs, f.outputs)
	// Three steps cost less than one permutation: the outer two are a single
	// stable partition each, and a wire takes the middle one only once in the whole term.
	first := c.sequence(f.subterm, c.permute(f.outputs, slices.Concat(leaving, written)))
	second := c.sequence(
		c.beside(c.permute(written, read), subterm{wires: entering}),
		c.permute(slices.Concat(read, entering), g.inputs),
		g.subterm,
	)
	return block{
		inputs:  slices.Concat(f.inputs, entering),
		outputs: slices.Concat(leaving, g.outputs),
		subterm: c.sequence(c.beside(first, subterm{wires: entering}), c.beside(subterm{wires: leaving}, second)),
	}
}

// separate splits wires, keeping their order, by whether they are among others.
func (c *circuitBuilder) separate(wires, others []int32) (own, shared []int32) {
	c.index(others)
	for _, wire := range wires {
		// An entry may be left over from another list, so it is checked.
		place := int(c.key[wire])
		if place < len(others) && others[place] == wire {
			shared = append(shared, wire)
		} else {
			own = append(own, wire)
		}
	}
	return own, shared
}

// reduceInPairs merges neighbours until one item is left, so that each takes part in
// logarithmically many merges. It overwrites the items.
func reduceInPairs[T any](items []T, merge func(a, b T) T) T {
	for len(items) > 1 {
		merged := items[:0]
		for pair := range slices.Chunk(items, 2) {
			if len(pair) == 2 {
				pair[0] = merge(pair[0], pair[1])
			}
			merged = append(merged, pair[0])
		}
		items = merged
	}
	return items[0]
}
