package rewrite

import "math"

// sort links the nodes into a ring, from the source to the target, a layer at a time.
func (n *net) sort() {
	waiting, order := make([]int, len(n.nodes)), make([]int, 0, len(n.nodes))
	for id := range n.nodes {
		if waiting[id] = len(n.nodes[id].links[upstream]); waiting[id] == 0 && id != targetNode {
			order = append(order, id)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, reader := range n.nodes[order[i]].links[downstream] {
			if waiting[reader.node]--; waiting[reader.node] == 0 && reader.node != targetNode {
				order = append(order, reader.node)
			}
		}
	}
	order = append(order, targetNode)
	gap := math.MaxUint64 / uint64(len(order))
	for i, id := range order {
		n.nodes[id].rank = uint64(i) * gap
		n.chain(id, order[(i+1)%len(order)])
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

func (n *net) chain(first, second int) { n.nodes[first].next, n.nodes[second].previous = second, first }

func (n *net) unlink(id int) { n.chain(n.nodes[id].previous, n.nodes[id].next) }

// insertAfter puts a node into the order in amortised logarithmic time, by Dietz
// and Sleator's method: it spreads out the shortest run of following nodes whose
// ranks span more than the square of their number.
func (n *net) insertAfter(anchor, id int) {
	base := n.nodes[anchor].rank
	count, span := uint64(1), uint64(math.MaxUint64)
	for end := n.nodes[anchor].next; end != anchor; end, count = n.nodes[end].next, count+1 {
		if width := n.nodes[end].rank - base; width > count*(count+1) {
			span = width
			break
		}
	}
	n.chain(id, n.nodes[anchor].next)
	n.chain(anchor, id)
	for i := range count {
		n.nodes[id].rank = base + span/(count+1)*(i+1)
		id = n.nodes[id].next
	}
}
