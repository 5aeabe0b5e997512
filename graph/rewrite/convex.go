package rewrite

// neighbours returns the host's ports that feed the embedded pattern's source, if the
// direction is upstream, or that read its target.
func (m *matcher) neighbours(direction int) []link {
	wires := m.pattern.nodes[sourceNode].links[downstream]
	if direction == downstream {
		wires = m.pattern.nodes[targetNode].links[upstream]
	}
	ports := make([]link, len(wires))
	for i, wire := range wires {
		ports[i] = m.host.nodes[m.image[wire.node]].links[direction][0]
	}
	return ports
}

// convex reports whether no path leaves the embedding and returns. Such a path
// would end at a writer of the embedding, so the search stops at the last of them.
func (m *matcher) convex() bool {
	m.lastWriter = sourceNode
	m.descendants = nil
	for _, writer := range m.neighbours(upstream) {
		if m.host.position(writer.node) > m.host.position(m.lastWriter) {
			m.lastWriter = writer.node
		}
	}
	for queue := m.neighbours(downstream); len(queue) > 0; queue = queue[1:] {
		id := queue[0].node
		if m.host.nodes[id].taken {
			return false
		}
		if m.host.position(id) > m.host.position(m.lastWriter) || m.descendants[id] {
			continue
		}
		if m.descendants == nil {
			m.descendants = map[int]bool{}
		}
		m.descendants[id] = true
		queue = append(queue, m.host.nodes[id].links[downstream]...)
	}
	return true
}

// An exclusion marks the nodes that have a path to or from the first part placed. No
// other part can go there. Finding them takes a pass over the host, so it is done only
// once as much has been wasted on embeddings that turned out not to be convex.
type exclusion struct {
	wasted int
	covers []bool // nil until then
}

// countNonConvex adds up the work that convex has just wasted.
func (m *matcher) countNonConvex() {
	m.exclusion.wasted += len(m.descendants)
	if m.exclusion.covers != nil || m.exclusion.wasted < len(m.host.nodes) {
		return
	}
	m.exclusion.covers = make([]bool, len(m.host.nodes))
	m.exclude(upstream)
	m.exclude(downstream)
}

// exclude marks what a breadth-first search from the first part reaches in one direction.
func (m *matcher) exclude(direction int) {
	var queue []link
	for _, id := range m.placed {
		if m.partOf[id] == m.partOf[m.placed[0]] {
			queue = append(queue, link{node: m.image[id]})
		}
	}
	seen := make([]bool, len(m.host.nodes))
	for ; len(queue) > 0; queue = queue[1:] {
		id := queue[0].node
		if seen[id] {
			continue
		}
		seen[id] = true
		m.exclusion.covers[id] = true
		queue = append(queue, m.host.nodes[id].links[direction]...)
	}
}
