package rewrite

// A matcher embeds a pattern in a host, one connected part at a time.
type matcher struct {
	pattern, host *net
	roots         []int    // the first node of each part
	partOf        []int    // for each node of the pattern
	sites         [][]site // for each part, where it is known to have fitted
	image         []int    // the host's node for each of the pattern's, or unplaced
	placed        []int    // the pattern's nodes that have an image, oldest first

	// What convex found out about the current embedding.
	lastWriter  int          // the latest node that feeds it
	descendants map[int]bool // the nodes it feeds, directly or not, that come before lastWriter

	exclusion exclusion
}

// A site pairs a node of the pattern with one of the host. In a monogamous
// diagram that leaves no choice for the rest of the node's part.
type site struct{ pattern, host int }

const unplaced, noPart = 0, -1

// newMatcher finds the connected parts of the pattern, by breadth-first search.
func newMatcher(pattern, host *net) *matcher {
	m := &matcher{pattern: pattern, host: host, partOf: make([]int, len(pattern.nodes)), image: make([]int, len(pattern.nodes))}
	seen := make([]bool, len(pattern.nodes))
	for root := firstOperation; root < len(seen); root++ {
		if seen[root] {
			continue
		}
		for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
			id := queue[0]
			if id < firstOperation || seen[id] {
				continue
			}
			seen[id] = true
			m.partOf[id] = len(m.roots)
			for _, links := range pattern.nodes[id].links {
				for _, neighbour := range links {
					queue = append(queue, neighbour.node)
				}
			}
		}
		m.roots = append(m.roots, root)
	}
	m.sites = make([][]site, len(m.roots))
	return m
}

type outcome int

const (
	fits     outcome = iota
	differs          // the host has another shape there
	overlaps         // the part needs a node that is taken
)

// embed places the whole part that a site belongs to, or else nothing.
func (m *matcher) embed(start site) outcome {
	mark := len(m.placed)
	result := m.place(start)
	for i := mark; result == fits && i < len(m.placed); i++ {
		result = m.placeNeighbours(m.placed[i])
	}
	if result != fits {
		m.release(mark)
	}
	return result
}

func (m *matcher) placeNeighbours(id int) outcome {
	for direction, links := range m.pattern.nodes[id].links {
		for port, want := range links {
			if want.node < firstOperation {
				continue // beyond the pattern's boundary anything goes
			}
			got := m.host.nodes[m.image[id]].links[direction][port]
			if got.port != want.port {
				return differs
			}
			result := m.place(site{want.node, got.node})
			if result != fits {
				return result
			}
		}
	}
	return fits
}

func (m *matcher) place(s site) outcome {
	want, got := &m.pattern.nodes[s.pattern], &m.host.nodes[s.host]
	switch {
	case !compatible(want, got):
		return differs
	case m.image[s.pattern] == s.host:
		return fits
	case m.image[s.pattern] != unplaced:
		return differs
	case got.taken:
		return overlaps
	}
	got.taken = true
	m.image[s.pattern] = s.host
	m.placed = append(m.placed, s.pattern)
	return fits
}

func compatible(a, b *node) bool {
	return a.kind == b.kind && len(a.links[upstream]) == len(b.links[upstream]) && len(a.links[downstream]) == len(b.links[downstream])
}

// release takes back the placements from placed[count] on.
func (m *matcher) release(count int) {
	for _, id := range m.placed[count:] {
		m.host.nodes[m.image[id]].taken = false
		m.image[id] = unplaced
	}
	m.placed = m.placed[:count]
}
