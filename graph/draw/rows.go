package draw

import (
	"cmp"
	"math"
	"slices"
)

const (
	bandGap     = 44.0
	relaxations = 16
)

// A block is a run of items joined by level wires, which moves as one. The
// method is after Brandes and Köpf.
type block struct {
	members      []member
	y            float64
	above, below []spacing
}

type member struct {
	*item
	block  *block
	offset float64 // of the item's centre from the block's y
}

type spacing struct {
	other *block
	least float64
}

// placeRows gives every item its height in the picture. It chains items into blocks,
// stacks the blocks as tightly as their columns allow, and then moves each again and
// again towards the median of its neighbours.
func (l *layout) placeRows() {
	blocks, members := l.alignVertically()
	for _, column := range l.columns {
		for row := 1; row < len(column); row++ {
			a, b := members[column[row-1]], members[column[row]]
			if a.band == b.band {
				least := a.offset - b.offset + (a.height+b.height)/2 + clearance(a.item, b.item)
				a.block.below = append(a.block.below, spacing{b.block, least})
				b.block.above = append(b.block.above, spacing{a.block, least})
			}
		}
	}
	blocks = compact(blocks)
	for range relaxations {
		slices.Reverse(blocks)
		for _, b := range blocks {
			b.relax(members)
		}
	}

	// Each band moves as a whole, to start below the one before.
	for band := range 2 {
		top, bottom := math.Inf(1), math.Inf(-1)
		for it, m := range members {
			if it.band == band {
				it.y = m.block.y + m.offset
				top = min(top, it.y-it.height/2)
				bottom = max(bottom, it.y+it.height/2)
			}
		}
		if top > bottom {
			continue
		}
		shift := l.height + bandGap*float64(band) - top
		for it := range members {
			if it.band == band {
				it.y += shift
			}
		}
		l.height = bottom + shift
	}
}

func clearance(a, b *item) float64 {
	if a.isWire && b.isWire {
		return 9
	}
	return 14
}

// alignVertically chooses in each gap links that neither cross nor share an item, and
// chains them into blocks. Long wires are chosen first, then the longest runs.
func (l *layout) alignVertically() (blocks []*block, members map[*item]member) {
	type candidate struct {
		from *item
		link
	}
	members = map[*item]member{}
	join := func(it *item, b *block, offset float64) {
		members[it] = member{it, b, offset}
		b.members = append(b.members, members[it])
	}
	priority := func(c candidate) int {
		switch {
		case c.from.isWire && c.other.isWire:
			return 0
		case !c.from.isWire && !c.other.isWire:
			return 1
		}
		return 2
	}
	for _, column := range l.columns {
		var candidates, chosen []candidate
		for _, it := range column {
			if members[it].block == nil {
				blocks = append(blocks, &block{})
				join(it, blocks[len(blocks)-1], 0)
			}
			for _, k := range it.links[rightSide] {
				candidates = append(candidates, candidate{it, k})
			}
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int {
			return cmp.Or(priority(a)-priority(b),
				len(members[b.from].block.members)-len(members[a.from].block.members),
				len(b.other.links[rightSide])-len(a.other.links[rightSide]))
		})
		for _, c := range candidates {
			at, taken := slices.BinarySearchFunc(chosen, c, func(a, b candidate) int { return a.from.row - b.from.row })
			crossesAbove := at > 0 && chosen[at-1].other.row >= c.other.row
			crossesBelow := at < len(chosen) && chosen[at].other.row <= c.other.row
			if taken || crossesAbove || crossesBelow {
				continue
			}
			chosen = slices.Insert(chosen, at, c)
			join(c.other, members[c.from].block, members[c.from].offset+c.here-c.there)
		}
	}
	return blocks, members
}

// compact puts each block as high as those above it allow, and returns the blocks
// from the top down. Blocks never cross, so there is such an order.
func compact(blocks []*block) (order []*block) {
	inDegree := map[*block]int{}
	for _, b := range blocks {
		inDegree[b] = len(b.above)
		if inDegree[b] == 0 {
			order = append(order, b)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, s := range order[i].below {
			s.other.y = max(s.other.y, order[i].y+s.least)
			inDegree[s.other]--
			if inDegree[s.other] == 0 {
				order = append(order, s.other)
			}
		}
	}
	return order
}

// relax moves a block as near as it can to where its other wires would be level.
func (b *block) relax(members map[*item]member) {
	var levelHeights []float64
	for _, m := range b.members {
		for _, links := range m.links {
			for _, k := range links {
				other := members[k.other]
				if other.block != b {
					levelHeights = append(levelHeights, other.block.y+other.offset+k.there-k.here-m.offset)
				}
			}
		}
	}
	if n := len(levelHeights); n > 0 {
		slices.Sort(levelHeights)
		median := (levelHeights[(n-1)/2] + levelHeights[n/2]) / 2
		b.y = math.Round(median)
	}
	for _, s := range b.below {
		b.y = min(b.y, s.other.y-s.least)
	}
	for _, s := range b.above {
		b.y = max(b.y, s.other.y+s.least)
	}
}
