package draw

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

const (
	foldsPerPart = 3
	notesPerFold = 5
	shown        = -1 // the fold of a node that is in none
)

// fold returns a scene with at most about detail operations, in which the rest
// are gathered into a few boxes. The order, if not nil, is a running order.
func (s *scene) fold(order []int32, detail int) *scene {
	foldOf, folds := s.chooseFolds(order, detail)
	out := &scene{mirrored: s.mirrored}
	type group struct {
		fold    int
		kind    kind
		reverse bool
	}
	groups := map[group]int{}          // the new node of each group
	image := make([]int, len(s.nodes)) // the new node of each old one
	members := map[int]int{}           // how many operations or ports each new node holds
	contents := make([]map[string]int, folds)
	for i, n := range s.nodes {
		if foldOf[i] == shown {
			image[i] = out.add(n)
			continue
		}
		g := group{fold: foldOf[i], kind: foldNode}
		if n.isPort() {
			g.kind = n.kind
			g.reverse = n.reverse
		}
		if _, ok := groups[g]; !ok {
			groups[g] = out.add(node{kind: g.kind, text: n.text, notes: n.notes, reverse: n.reverse})
			if g.kind == boxNode {
				out.nodes[groups[g]].body = n.body
			}
		}
		image[i] = groups[g]
		if n.isPort() || i < s.operations {
			members[image[i]]++
		}
		if i < s.operations {
			out.folded++
			if contents[g.fold] == nil {
				contents[g.fold] = map[string]int{}
			}
			if n.kind == boxNode {
				contents[g.fold][n.text]++
				out.nodes[image[i]].reverse = n.reverse
			}
		}
	}
	for g, i := range groups {
		n := &out.nodes[i]
		if g.kind == foldNode {
			n.text = operationCount(members[i])
			n.notes = commonest(contents[g.fold])
		} else if members[i] > 1 {
			n.notes = []string{fmt.Sprintf("and %d more", members[i]-1)}
		}
	}

	// Edges between the same two nodes, one of them folded, become one bundle.
	bundles := map[[2]int]int{}
	for _, e := range s.edges {
		hidden := foldOf[e.from.node] != shown || foldOf[e.to.node] != shown
		e.from.node = image[e.from.node]
		e.to.node = image[e.to.node]
		if hidden {
			pair := [2]int{e.from.node, e.to.node}
			if pair[0] == pair[1] {
				continue
			}
			if i, ok := bundles[pair]; ok {
				out.edges[i].wires++
				continue
			}
			bundles[pair] = len(out.edges)
		}
		out.edges = append(out.edges, e)
	}
	return out
}

// chooseFolds cuts the middle of each part into runs of consecutive operations,
// so that folding makes no cycle where there was none.
func (s *scene) chooseFolds(order []int32, detail int) (foldOf []int, folds int) {
	neighbours := make([][]int, len(s.nodes))
	writer := map[int]int{} // of each node that is no operation
	for _, e := range s.edges {
		if e.from.node < s.operations && e.to.node >= s.operations {
			writer[e.to.node] = e.from.node
		}
		neighbours[e.from.node] = append(neighbours[e.from.node], e.to.node)
		neighbours[e.to.node] = append(neighbours[e.to.node], e.from.node)
	}
	// A weight or a constant belongs with its reader, wherever it was declared.
	follows := func(i int) bool {
		if i >= s.operations {
			return len(neighbours[i]) > 0
		}
		if s.nodes[i].kind != tagNode || len(neighbours[i]) != 1 {
			return false
		}
		reader := neighbours[i][0]
		return reader < s.operations && s.nodes[reader].kind != tagNode
	}
	parts := map[bool][]int{}
	for x := range s.operations {
		if order != nil {
			x = int(order[x])
		}
		if !follows(x) {
			parts[s.nodes[x].reverse] = append(parts[s.nodes[x].reverse], x)
		}
	}
	foldOf = slices.Repeat([]int{shown}, len(s.nodes))
	kept := detail / (4 * len(parts))
	for _, part := range [][]int{parts[false], parts[true]} {
		if len(part) <= kept {
			continue
		}
		// Two thirds of what is shown is the beginning of the part, and the rest its end.
		keptAtEnd := kept / 3
		middle := part[kept-keptAtEnd : len(part)-keptAtEnd]
		runLength := max(len(middle)/foldsPerPart+1, kept)
		for run := range slices.Chunk(middle, runLength) {
			for _, x := range run {
				foldOf[x] = folds
			}
			folds++
		}
	}
	// Spiders come last among the nodes, and ports may have to follow them.
	for i := range slices.Backward(s.nodes) {
		if x, ok := writer[i]; ok {
			foldOf[i] = foldOf[x]
		} else if follows(i) {
			foldOf[i] = folds
			for _, j := range neighbours[i] {
				if j < s.operations || s.nodes[i].isPort() {
					foldOf[i] = min(foldOf[i], foldOf[j])
				}
			}
			if foldOf[i] == folds {
				foldOf[i] = shown
			}
		}
	}
	return foldOf, folds
}

func operationCount(n int) string {
	if n == 1 {
		return "1 operation"
	}
	return fmt.Sprintf("%d operations", n)
}

func commonest(counts map[string]int) (lines []string) {
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
	for i, name := range names {
		if i == notesPerFold {
			return append(lines, "…")
		}
		lines = append(lines, fmt.Sprintf("%d × %s", counts[name], name))
	}
	return lines
}
