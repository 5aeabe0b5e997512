package draw

import (
	"math"
	"slices"
)

// maxPinnedPorts is the longest boundary that stays at the picture's edges.
const maxPinnedPorts = 6

// An arc holds one node at least length columns to the right of another.
type arc struct{ left, right, length int }

// sides says for each end of an edge whether it is on its node's right.
func (s *scene) sides(e edge) (from, to bool) {
	side := func(n node, isOutput bool) bool {
		if n.isPort() {
			return n.kind == sourceNode
		}
		return isOutput != (s.mirrored && n.reverse)
	}
	return side(s.nodes[e.from.node], true), side(s.nodes[e.to.node], false)
}

func (s *scene) pinsPorts() bool {
	ports := 0
	for _, n := range s.nodes {
		if n.isPort() {
			ports++
		}
	}
	return ports <= maxPinnedPorts
}

// columns gives each node its column: the earliest possible, and then whichever
// shortens its wires.
func (s *scene) columns() []int {
	after := make([][]arc, len(s.nodes))
	for _, e := range s.edges {
		a := arc{e.from.node, e.to.node, 1}
		from, to := s.sides(e)
		switch {
		case from == to: // a turn, as from a forward box to the reverse box under it
			a.length = 0
		case to:
			a.left, a.right = a.right, a.left
		}
		after[a.left] = append(after[a.left], a)
	}
	order := breakCycles(after)

	column := make([]int, len(s.nodes))
	before := make([][]arc, len(s.nodes))
	for _, arcs := range after {
		for _, a := range arcs {
			before[a.right] = append(before[a.right], a)
		}
	}
	pushRight := func() {
		for _, i := range order {
			for _, a := range after[i] {
				column[a.right] = max(column[a.right], column[i]+a.length)
			}
		}
	}
	pushRight()
	if !s.mirrored {
		s.delayReverse(column)
		pushRight()
	}
	// A node with no more wires on its left than on its right gains by moving right.
	for _, i := range slices.Backward(order) {
		if len(after[i]) >= max(len(before[i]), 1) {
			column[i] = math.MaxInt
			for _, a := range after[i] {
				column[i] = min(column[i], column[a.right]-a.length)
			}
		}
	}
	if s.pinsPorts() {
		s.pinPorts(column)
	}

	// Empty columns are closed up.
	used := slices.Compact(slices.Sorted(slices.Values(column)))
	for i, c := range column {
		column[i], _ = slices.BinarySearch(used, c)
	}
	return column
}

// delayReverse starts the reverse part where the forward part ends, as it runs.
func (s *scene) delayReverse(column []int) {
	last := 0
	for i, n := range s.nodes {
		if !n.reverse {
			last = max(last, column[i])
		}
	}
	for i, n := range s.nodes {
		if n.reverse {
			column[i] = max(column[i], last)
		}
	}
}

func (s *scene) pinPorts(column []int) {
	for i, n := range s.nodes {
		switch n.kind {
		case sourceNode:
			column[i] = -1
		case targetNode:
			column[i] = math.MaxInt
		}
	}
}

// breakCycles deletes the arcs that close a cycle in a depth-first search, and
// returns a topological order of what is left.
func breakCycles(after [][]arc) (order []int) {
	const unseen, open, closed = 0, 1, 2
	state := make([]uint8, len(after))
	next := make([]int, len(after)) // the arc to follow from each node
	for root := range after {
		if state[root] != unseen {
			continue
		}
		for stack := []int{root}; len(stack) > 0; {
			i := stack[len(stack)-1]
			state[i] = open
			if next[i] == len(after[i]) {
				state[i] = closed
				stack = stack[:len(stack)-1]
				order = append(order, i)
				continue
			}
			j := after[i][next[i]].right
			switch state[j] {
			case unseen:
				stack = append(stack, j)
			case open:
				last := len(after[i]) - 1
				after[i][next[i]] = after[i][last]
				after[i] = after[i][:last]
			default:
				next[i]++
			}
		}
	}
	slices.Reverse(order)
	return order
}

// bendRoom is the width, beyond the least gap, that a wire needs to rise or fall smoothly.
func bendRoom(rise float64) float64 {
	const slope, most = 4, 90
	return min(math.Abs(rise)/slope, most)
}

// placeColumns makes each gap wide enough for its steepest wire to look smooth.
func (l *layout) placeColumns() {
	gaps := make([]float64, len(l.columns)+1)
	for _, waypoints := range l.routes {
		gap := waypoints[0].column + waypoints[0].side
		for i, b := range waypoints[1:] {
			a := waypoints[i]
			rise := a.y + a.offset - b.y - b.offset
			gaps[gap] = max(gaps[gap], leastGap+math.Round(bendRoom(rise)))
			gap = 2*b.column + 1 - gap // the one on b's other side
		}
	}
	for c, column := range l.columns {
		width := 0.0
		for _, it := range column {
			width = max(width, it.lead[leftSide]+it.width+it.lead[rightSide])
		}
		left := l.width + gaps[c]
		if c > 0 {
			left = max(left, l.width+leastGap)
		}
		l.width = left + width
		l.left = append(l.left, left)
		l.right = append(l.right, l.width)
		for _, it := range column {
			slack := width - it.lead[leftSide] - it.width - it.lead[rightSide]
			// Wires part at the column's edge, so that is where their dot belongs.
			// What has wires on one side only stays close to them.
			before, after := it.ports[leftSide], it.ports[rightSide]
			switch {
			case after == 0, it.isDot && before > after:
				slack = 0
			case before == after, !it.isDot && before > 0:
				slack = math.Round(slack / 2)
			}
			it.x = left + slack + it.lead[leftSide] + it.width/2
		}
	}
	l.width += gaps[len(l.columns)]
}
