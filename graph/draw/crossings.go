package draw

import (
	"cmp"
	"math"
	"slices"
)

const (
	sweeps   = 24
	maxPairs = 1024 // of wires that are compared to decide one swap
)

// reduceCrossings orders each column so that few wires cross. No link joins the two
// bands, so each has its own best order.
func (l *layout) reduceCrossings() {
	var bands [2][][]*item
	for _, column := range l.columns {
		slices.SortStableFunc(column, func(a, b *item) int { return a.band - b.band })
		split, _ := slices.BinarySearchFunc(column, 1, func(it *item, band int) int { return it.band - band })
		bands[0] = append(bands[0], column[:split])
		bands[1] = append(bands[1], column[split:])
	}
	for _, band := range bands {
		for c, column := range bestOrder(band) {
			copy(band[c], column)
		}
	}
	for _, column := range l.columns {
		number(column)
	}
}

// bestOrder is the barycentre heuristic. It sweeps to and fro, moving each item to the
// mean row of its neighbours, and returns the order that had the fewest crossings.
func bestOrder(columns [][]*item) (best [][]*item) {
	for _, column := range columns {
		number(column)
	}
	fewest := math.MaxInt
	for sweep := 0; sweep < sweeps && fewest > 0; sweep++ {
		side := 1 - sweep%2
		for c := range columns {
			if side == rightSide {
				c = len(columns) - 1 - c
			}
			sortByNeighbours(columns[c], side)
		}
		for pass := range 3 {
			for _, column := range columns {
				// Swaps that gain nothing get a sweep out of a local minimum.
				swapNeighbours(column, pass == 0 && sweep%4 >= 2)
			}
		}
		n := crossings(columns)
		if n < fewest {
			fewest = n
			best = nil
			for _, column := range columns {
				best = append(best, slices.Clone(column))
			}
		}
	}
	return best
}

func number(column []*item) {
	for row, it := range column {
		it.row = row
	}
}

func (it *item) degree() int { return len(it.links[leftSide]) + len(it.links[rightSide]) }

// place orders the ports of a whole column.
func (it *item) place(offset float64) float64 { return float64(it.row) + offset/(it.height+1) }

func (k link) place() float64 { return k.other.place(k.there) }

// sortByNeighbours leaves items without a neighbour on that side in their rows.
func sortByNeighbours(column []*item, side int) {
	type keyed struct {
		*item
		key float64
	}
	var moving []keyed
	var rows []int
	for row, it := range column {
		links := it.links[side]
		if len(links) > 0 && !it.pinned {
			sum := 0.0
			for _, k := range links {
				sum += k.place()
			}
			moving = append(moving, keyed{it, sum / float64(len(links))})
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(moving, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
	for i, row := range rows {
		column[row] = moving[i].item
	}
	number(column)
}

// swapNeighbours lets each item sink, and then rise, while that removes crossings.
func swapNeighbours(column []*item, onTies bool) {
	try := func(row int) {
		a, b := column[row], column[row+1]
		if a.pinned || a.degree()*b.degree() > maxPairs {
			return
		}
		gain, crossed := 0, false
		for side := range a.links {
			for _, p := range a.links[side] {
				for _, q := range b.links[side] {
					gain += cmp.Compare(p.place(), q.place())
					crossed = crossed || p.place() > q.place()
				}
			}
		}
		if gain > 0 || onTies && crossed && gain == 0 {
			column[row], column[row+1] = b, a
			a.row, b.row = b.row, a.row
		}
	}
	for row := range len(column) - 1 {
		try(row)
	}
	for row := len(column) - 2; row >= 0; row-- {
		try(row)
	}
}

// crossings counts the pairs of links whose ends are in opposite orders.
func crossings(columns [][]*item) (count int) {
	for _, column := range columns {
		var links [][2]float64
		for _, it := range column {
			for _, k := range it.links[rightSide] {
				links = append(links, [2]float64{it.place(k.here), k.place()})
			}
		}
		slices.SortFunc(links, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
		var seen []float64 // sorted
		for _, k := range links {
			at, _ := slices.BinarySearch(seen, k[1]+1e-9)
			count += len(seen) - at
			seen = slices.Insert(seen, at, k[1])
		}
	}
	return count
}
