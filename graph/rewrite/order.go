package rewrite

import "math"

// sort links the nodes into a ring, from the source to the target, by Kahn's algorithm.
func (n *net) sort() {
	inDegree := make([]int, len(n.nodes))
	order := make([]int, 0, len(n.nodes))
	for id := range n.nodes {
		inDegree[id] = len(n.nodes[id].links[upstream])
		if inDegree[id] == 0 && id != targetNode {
			order = append(order, id)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, reader := range n.nodes[order[i]].links[downstream] {
			inDegree[reader.node]--
			if inDegree[reader.node] == 0 && reader.node != targetNode {
				order = append(order, reader.node)
			}
		}
	}
	order = append(order, targetNode)
	// Ranks are spread evenly, to leave room for insertions.
	gap := math.MaxUint64 / uint64(len(order))
	for i, id := range order {
		n.nodes[id].rank = uint64(i) * gap
		n.linkInOrder(id, order[(i+1)%len(order)])
	}
}

// inOrder yields the wires and operations in topological order.
func (n *net) inOrder(yield func(int) bool) {
	for id := n.nodes[sourceNode].next; id != targetNode && yield(id); {
		id = n.nodes[id].next
	}
}

// position grows along the order. Ranks wrap round, so it is relative to the source.
func (n *net) position(id int) uint64 { return n.nodes[id].rank - n.nodes[sourceNode].rank }

func (n *net) linkInOrder(first, second int) {
	n.nodes[first].next = second
	n.nodes[second].previous = first
}

func (n *net) unlink(id int) { n.linkInOrder(n.nodes[id].previous, n.nodes[id].next) }

// insertAfter puts a node into the order in amortised logarithmic time, by Dietz
// and Sleator's method: it spreads out the shortest run of following nodes whose
// ranks span more than the square of their number.
func (n *net) insertAfter(anchor, id int) {
	base := n.nodes[anchor].rank
	count := uint64(1)
	span := uint64(math.MaxUint64) // the whole ring, if no shorter run will do
	for end := n.nodes[anchor].next; end != anchor; end = n.nodes[end].next {
		width := n.nodes[end].rank - base
		if width > count*(count+1) {
			span = width
			break
		}
		count++
	}
	n.linkInOrder(id, n.nodes[anchor].next)
	n.linkInOrder(anchor, id)
	for i := range count {
		n.nodes[id].rank = base + span/(count+1)*(i+1)
		id = n.nodes[id].next
	}
}
