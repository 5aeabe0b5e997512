package graph

import (
	"cmp"
	"slices"
)

// A partition sorts the nodes of two diagrams into cells, such that the
// isomorphism being sought keeps each node in its cell. A cell therefore has as
// many nodes of one diagram as of the other; a method that cannot keep that
// balance returns false.
//
// The nodes are the first diagram's wires, its operations, and then the second's.
type partition struct {
	half      int         // the number of nodes in one diagram
	firstEdge []int       // where each node's edges start
	edges     []keyedNode // neighbours, keyed by port

	order, place []int // the nodes, cell by cell within each half, and the inverse
	cellOf       []int
	cells        []cell
	cellCount    int
	refined      int // how many cells have had their neighbours separated

	undoable bool
	trail    []undoRecord
	touched  []keyedNode // scratch space for refine
}

// A cell is a stretch of the order's first half, and the same stretch of its second.
type cell struct{ start, end int }

func (c cell) size() int { return c.end - c.start }

type keyedNode struct{ node, key int }

type undoRecord struct {
	variable *int
	value    int
}

func newPartition(a, b *Diagram) *partition {
	half := a.Wires() + a.Operations()
	p := &partition{
		half: half, firstEdge: make([]int, 2*half+1),
		order: make([]int, 2*half), place: make([]int, 2*half), cellOf: make([]int, 2*half),
		cells: make([]cell, half+1), cellCount: 1,
	}
	p.cells[0].end = half
	eachEdge := func(visit func(from, to, port int)) {
		for side, d := range [...]*Diagram{a, b} {
			for operation := range d.Operations() {
				node := side*half + d.Wires() + operation
				for direction, wires := range [...][]int32{d.Inputs(operation), d.Outputs(operation)} {
					for port, wire := range wires {
						visit(node, side*half+int(wire), 2*port+direction)
						visit(side*half+int(wire), node, 2*port+direction)
					}
				}
			}
		}
	}
	// A counting sort groups the edges by node.
	eachEdge(func(from, _, _ int) { p.firstEdge[from]++ })
	for node := range p.order {
		p.order[node] = node
		p.place[node] = node
		p.firstEdge[node+1] += p.firstEdge[node]
	}
	p.edges = make([]keyedNode, p.firstEdge[2*half])
	eachEdge(func(from, to, port int) {
		p.firstEdge[from]--
		p.edges[p.firstEdge[from]] = keyedNode{to, port}
	})
	return p
}

func (p *partition) edgesOf(node int) []keyedNode {
	return p.edges[p.firstEdge[node]:p.firstEdge[node+1]]
}

// candidates is the number of nodes that a node might still be paired with.
func (p *partition) candidates(node int) int { return p.cells[p.cellOf[node]].size() }

// partner numbers, within the second diagram, the only candidate of a node of the first.
func (p *partition) partner(node int) int { return p.order[p.half+p.place[node]] - p.half }

// refine splits cells until the nodes of a cell agree on how many edges they have,
// at each port, to each other cell. This is Hopcroft's algorithm. It takes the oldest
// cell first, so that a wrong guess is found out close to where it was made.
func (p *partition) refine() bool {
	for p.refined < p.cellCount {
		splitter := p.cells[p.refined]
		p.refined++
		p.touched = p.touched[:0]
		for place := splitter.start; place < splitter.end; place++ {
			p.touched = append(p.touched, p.edgesOf(p.order[place])...)
			p.touched = append(p.touched, p.edgesOf(p.order[p.half+place])...)
		}
		slices.SortFunc(p.touched, func(x, y keyedNode) int { return cmp.Or(x.key-y.key, x.node-y.node) })
		for rest := p.touched; len(rest) > 0; {
			var counts []keyedNode
			counts, rest = countFirstPort(rest)
			if !p.separate(counts) {
				return false
			}
		}
	}
	return true
}

// countFirstPort overwrites the sorted edges at the lowest port with a count for each node.
func countFirstPort(edges []keyedNode) (counts, rest []keyedNode) {
	counts = edges[:0]
	for port := edges[0].key; len(edges) > 0 && edges[0].key == port; edges = edges[1:] {
		last := len(counts) - 1
		if last >= 0 && counts[last].node == edges[0].node {
			counts[last].key++
		} else {
			counts = append(counts, keyedNode{edges[0].node, 1})
		}
	}
	return counts, edges
}

// pair gives a node of each diagram a cell to themselves.
func (p *partition) pair(first, second int) bool {
	return p.cellOf[first] == p.cellOf[second] && p.split([]keyedNode{{node: first}, {node: second}})
}

// separate parts the given nodes from the rest of their cells, and from one
// another where their keys differ.
func (p *partition) separate(nodes []keyedNode) bool {
	byGroup := func(x, y keyedNode) int {
		return cmp.Or(p.cellOf[x.node]-p.cellOf[y.node], cmp.Compare(x.key, y.key))
	}
	slices.SortFunc(nodes, func(x, y keyedNode) int { return cmp.Or(byGroup(x, y), x.node-y.node) })
	for len(nodes) > 0 {
		size := 1
		for size < len(nodes) && byGroup(nodes[0], nodes[size]) == 0 {
			size++
		}
		if !p.split(nodes[:size]) {
			return false
		}
		nodes = nodes[size:]
	}
	return true
}

// split parts some nodes of one cell, in ascending order, from the others.
func (p *partition) split(group []keyedNode) bool {
	size := len(group) / 2
	isBalanced := len(group)%2 == 0 && group[size-1].node < p.half && group[size].node >= p.half
	if !isBalanced {
		return false
	}
	old := &p.cells[p.cellOf[group[0].node]]
	if size == old.size() {
		return true
	}
	for i := range size {
		p.move(group[i].node, old.start+i)
		p.move(group[size+i].node, p.half+old.start+i)
	}
	// Only the smaller piece is renamed and revisited, so a node is both at most log n times.
	small, large := cell{old.start, old.start + size}, cell{old.start + size, old.end}
	if small.size() > large.size() {
		small, large = large, small
	}
	p.set(&old.start, large.start)
	p.set(&old.end, large.end)
	for place := small.start; place < small.end; place++ {
		p.set(&p.cellOf[p.order[place]], p.cellCount)
		p.set(&p.cellOf[p.order[p.half+place]], p.cellCount)
	}
	p.cells[p.cellCount] = small
	p.set(&p.cellCount, p.cellCount+1)
	return true
}

// move exchanges a node with the one at the given place.
func (p *partition) move(node, place int) {
	other, vacated := p.order[place], p.place[node]
	p.set(&p.order[vacated], other)
	p.set(&p.place[other], vacated)
	p.set(&p.order[place], node)
	p.set(&p.place[node], place)
}

func (p *partition) set(variable *int, value int) {
	if p.undoable && *variable != value {
		p.trail = append(p.trail, undoRecord{variable, *variable})
	}
	*variable = value
}

// undo returns to the refined state in which the trail had the given length.
func (p *partition) undo(mark int) {
	for _, entry := range slices.Backward(p.trail[mark:]) {
		*entry.variable = entry.value
	}
	p.trail = p.trail[:mark]
	p.refined = p.cellCount
}
