package rewrite

import (
	"iter"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A Match gives the host's number for each wire and operation of a pattern.
type Match struct{ Wires, Operations []int32 }

// Matches lists every convex match of a pattern in a host, each once, in a fixed
// order. A symmetric pattern matches the same place in several ways.
//
// Each use of the sequence makes one pass over the host to find where the pattern's
// connected parts fit. Their combinations, which can be very many, are then tried
// only as they are asked for.
func Matches(pattern, host *graph.Diagram) (iter.Seq[Match], error) {
	small, err := newNet("the pattern", pattern)
	if err != nil {
		return nil, err
	}
	large, err := newNet("the host", host)
	if err != nil {
		return nil, err
	}
	return func(yield func(Match) bool) {
		// Matching marks nodes, and the sequence may be in use twice at once.
		m := newMatcher(small, &net{slices.Clone(large.nodes), large.firstWire})
		for part, root := range m.roots {
			for id := len(large.nodes) - 1; id >= firstOperation; id-- {
				if m.embed(site{root, id}) == fits {
					m.sites[part] = append(m.sites[part], site{root, id})
					m.release(0)
				}
			}
		}
		for range m.completions(noPart) {
			if !yield(m.match()) {
				return
			}
		}
	}, nil
}

// match reads the current embedding, in a host that has not been rewritten.
func (m *matcher) match() Match {
	numbers := func(nodes []int, first int) []int32 {
		result := make([]int32, len(nodes))
		for i, id := range nodes {
			result[i] = int32(id - first)
		}
		return result
	}
	return Match{
		Wires:      numbers(m.image[m.pattern.firstWire:], m.host.firstWire),
		Operations: numbers(m.image[firstOperation:m.pattern.firstWire], firstOperation),
	}
}

// completions stops at each convex way to embed all parts but the one that is
// already placed. If the caller breaks off, that embedding stays in place.
// It is a backtracking search, with a level for each part.
func (m *matcher) completions(placed int) func(yield func() bool) {
	// A choice counts down through a part's sites, since the latest is likely nearest.
	type choice struct{ part, left, mark int }
	return func(yield func() bool) {
		m.exclusion = exclusion{}
		var choices []choice
		for part, sites := range m.sites {
			if part != placed {
				if len(sites) == 0 {
					return
				}
				choices = append(choices, choice{part: part})
			}
		}
		depth := 0
		advanced := true // the search came to this level from the one before
		for depth >= 0 {
			if depth == len(choices) {
				if !m.convex() {
					m.countNonConvex()
				} else if !yield() {
					return
				}
				depth--
				advanced = false
				continue
			}
			c := &choices[depth]
			if advanced {
				c.left = len(m.sites[c.part])
				c.mark = len(m.placed)
			}
			m.release(c.mark)
			if c.mark == 0 {
				m.exclusion = exclusion{}
			}
			c.left, advanced = m.embedNext(c.part, c.left)
			if advanced {
				depth++
			} else {
				depth--
			}
		}
	}
}

// embedNext embeds a part at the last site that fits among its sites[:count], and
// returns how many come before that one. It forgets sites that rewriting has spoilt.
func (m *matcher) embedNext(part, count int) (left int, found bool) {
	for i := count - 1; i >= 0; i-- {
		sites := m.sites[part]
		if m.exclusion.covers != nil && m.exclusion.covers[sites[i].host] {
			continue
		}
		switch m.embed(sites[i]) {
		case fits:
			return i, true
		case differs:
			sites[i] = sites[len(sites)-1]
			m.sites[part] = sites[:len(sites)-1]
		}
	}
	return 0, false
}
