package rewrite

// beyond returns the host's ports that feed the embedded pattern's source, if the
// direction is upstream, or that read its target.
func (m *matcher) beyond(direction int) []link {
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
	m.lastWriter, m.early = sourceNode, nil
	for _, writer := range m.beyond(upstream) {
		if m.host.position(writer.node) > m.host.position(m.lastWriter) {
			m.lastWriter = writer.node
		}
	}
	for queue := m.beyond(downstream); len(queue) > 0; queue = queue[1:] {
		id := queue[0].node
		if m.host.nodes[id].taken {
			return false
		}
		if m.host.position(id) <= m.host.position(m.lastWriter) && !m.early[id] {
			if m.early == nil {
				m.early = map[int]bool{}
			}
			m.early[id], queue = true, append(queue, m.host.nodes[id].links[downstream]...)
		}
	}
	return true
}

// A shadow holds the nodes that have a path to or from the first part placed. No
// other part can go there. Casting it takes a pass over the host, so it is cast only
// once as much has been wasted on embeddings that turned out not to be convex.
type shadow struct {
	wasted int
	covers []bool
}

func (m *matcher) noteRefusal() {
	if m.shadow.wasted += len(m.early); m.shadow.covers != nil || m.shadow.wasted < len(m.host.nodes) {
		return
	}
	m.shadow.covers = make([]bool, len(m.host.nodes))
	for _, direction := range [...]int{upstream, downstream} {
		var queue []link
		for _, id := range m.placed {
			if m.partOf[id] == m.partOf[m.placed[0]] {
				queue = append(queue, link{node: m.image[id]})
			}
		}
		for seen := make([]bool, len(m.host.nodes)); len(queue) > 0; queue = queue[1:] {
			if id := queue[0].node; !seen[id] {
				seen[id], m.shadow.covers[id] = true, true
				queue = append(queue, m.host.nodes[id].links[direction]...)
			}
		}
	}
}
