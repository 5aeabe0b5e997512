package graph

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// An Isomorphism renumbers one diagram into another. It keeps every label, port
// and boundary position.
type Isomorphism struct {
	Wires, Operations []int32 // the number in the second diagram of each in the first
}

// Isomorphic reports whether a and b differ only in how their wires and
// operations are numbered. See [FindIsomorphism] for the cost.
func Isomorphic(a, b *Diagram) bool {
	_, found := FindIsomorphism(a, b)
	return found
}

// FindIsomorphism returns an isomorphism from a to b, if there is one. The answer
// is exact for all diagrams. A nil diagram is isomorphic to none.
//
// Wires and operations are first told apart by their surroundings, in near-linear
// time. That settles all of a monogamous diagram that is connected to its
// boundary. Each remaining part is matched by a search, in which one right guess
// settles a monogamous part, so many copies of a part cost no more than their size.
// Guesses are wrong only between parts that look alike from every wire and yet
// differ, such as two tori with different twists. Those take up to quadratic time
// if monogamous; otherwise the problem is as hard as graph isomorphism.
func FindIsomorphism(a, b *Diagram) (Isomorphism, bool) {
	if a == nil || b == nil || a.Wires() != b.Wires() || a.Operations() != b.Operations() {
		return Isomorphism{}, false
	}
	p := newPartition(a, b)
	if !p.separateLabels(a, b) || !p.pairAll(a.Source(), b.Source()) || !p.pairAll(a.Target(), b.Target()) || !p.refine() {
		return Isomorphism{}, false
	}
	parts, balanced := p.unpairedParts()
	if !balanced {
		return Isomorphism{}, false
	}
	// Isomorphism is an equivalence, so a part never has to give up its partner.
	random := rand.New(rand.NewPCG(1, 1))
	for _, part := range parts {
		if !p.backtrack(part, random) {
			return Isomorphism{}, false
		}
	}
	found := Isomorphism{make([]int32, a.Wires()), make([]int32, a.Operations())}
	for wire := range found.Wires {
		found.Wires[wire] = int32(p.partner(wire))
	}
	for operation := range found.Operations {
		found.Operations[operation] = int32(p.partner(a.Wires()+operation) - a.Wires())
	}
	return found, true
}

func (p *partition) separateLabels(a, b *Diagram) bool {
	nodes := make([]keyedNode, 0, 2*p.half)
	for _, d := range [...]*Diagram{a, b} {
		for _, label := range d.WireLabels() {
			nodes = append(nodes, keyedNode{len(nodes), int(label)})
		}
		for _, label := range d.OperationLabels() {
			nodes = append(nodes, keyedNode{len(nodes), ^int(label)})
		}
	}
	return p.separate(nodes)
}

// pairAll pairs two lists of wires, position by position.
func (p *partition) pairAll(first, second []int32) bool {
	if len(first) != len(second) {
		return false
	}
	for i, wire := range first {
		if !p.pair(int(wire), p.half+int(second[i])) {
			return false
		}
	}
	return true
}

// unpairedParts returns the connected parts of the first diagram that are left
// when the paired nodes are taken out. It also separates parts by their size,
// which refinement cannot see.
func (p *partition) unpairedParts() (parts [][]int, balanced bool) {
	seen := make([]bool, 2*p.half)
	var sizes []keyedNode
	for root := range seen {
		if seen[root] || p.candidates(root) == 1 {
			continue
		}
		seen[root] = true
		part := []int{root}
		for i := 0; i < len(part); i++ {
			for _, edge := range p.edgesOf(part[i]) {
				if !seen[edge.node] && p.candidates(edge.node) > 1 {
					seen[edge.node] = true
					part = append(part, edge.node)
				}
			}
		}
		for _, node := range part {
			sizes = append(sizes, keyedNode{node, len(part)})
		}
		if root < p.half {
			parts = append(parts, part)
		}
	}
	return parts, p.separate(sizes) && p.refine()
}

// A guess pairs a node of a part with each of its candidates in turn.
type guess struct {
	index int // in the part
	tried int // candidates
	mark  int // the length of the trail before the latest try
}

// backtrack searches for a partner for each node of a part. It takes
// candidates in random order, so that many look-alike parts of a few kinds do not
// meet the same wrong ones first every time.
func (p *partition) backtrack(part []int, random *rand.Rand) bool {
	slices.SortFunc(part, func(x, y int) int { return cmp.Compare(p.candidates(x), p.candidates(y)) })
	p.trail = p.trail[:0]
	p.undoable = true
	for guesses := []guess{{}}; len(guesses) > 0; {
		g := &guesses[len(guesses)-1]
		p.undo(g.mark)
		node := part[g.index]
		untried := p.cells[p.cellOf[node]]
		untried.start += g.tried
		if untried.size() == 0 {
			guesses = guesses[:len(guesses)-1]
			continue
		}
		// Candidates that have been tried are kept at the start of the cell.
		candidate := p.order[p.half+untried.start+random.IntN(untried.size())]
		p.move(candidate, p.half+untried.start)
		g.tried++
		g.mark = len(p.trail)
		if !p.pair(node, candidate) || !p.refine() {
			continue
		}
		paired := slices.IndexFunc(part[g.index:], func(node int) bool { return p.candidates(node) > 1 })
		if paired < 0 {
			return true
		}
		guesses = append(guesses, guess{index: g.index + paired, mark: len(p.trail)})
	}
	return false
}
