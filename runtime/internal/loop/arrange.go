package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// Vector instructions run across a tile, so its rows should be long, and adjacent in
// memory for most views. The loop's own rows are often neither. Arranging cuts the loop's
// elements into the coarsest axes along which every view has one stride, and then
// starts from the innermost:
//
//   - Short rows that are reduced stand upright, so that each lane has a row to itself.
//   - A short axis is widened by part of another, if every view runs on from one into the
//     other or else repeats. What repeats, such as a bias, is then laid out once for many tiles.
//   - An axis that is still too short is joined to those around it. A view that has no
//     single stride across the result is copied to a register for each tile.
//
// One more axis runs down the tile, and the rest number the planes.

const (
	// leastArranged is the size below which a loop is not worth arranging.
	leastArranged = 32
	// shortestRow is the least length of row for which a pass over each row beats copying
	// operands into one long row.
	shortestRow = 8
	// longRow is the length beyond which the cost of starting a row hardly matters.
	longRow = 128
	// leastHeight is the fewest rows that repay laying out what they share.
	leastHeight = 8
)

type arranger struct {
	*grid
	spare []axis // that have no part yet, the outermost first
}

// arrange gives each axis of a loop its part. A loop without reductions has no rows to respect,
// so it becomes a single one first.
func arrange(l *ir.Loop) *grid {
	hasRows, hasColumns := ir.Has(l, ir.PerRow), ir.Has(l, ir.PerColumn)
	if !hasRows && !hasColumns {
		l.Rows, l.Cols = 1, l.Rows*l.Cols
	}
	if l.Rows*l.Cols < leastArranged {
		return asGiven(l)
	}
	a := &arranger{grid: &grid{loop: l, views: views(l)}}
	if !a.findAxes() {
		return asGiven(l)
	}
	switch {
	case l.Cols == 1, hasRows && a.isFasterUpright():
		a.upright()
	case hasRows && (l.Cols <= longRow || hasSpread(l)):
		a.across = a.takeAll(a.isWithinRow) // so that a row's reduction ends within its tile
	default:
		a.lengthenRows(hasRows, hasColumns)
	}
	if a.down == nil && l.Cols > 1 {
		a.chooseDown(hasColumns)
	}
	a.planes = a.spare
	a.chooseDirections()
	return a.grid
}

func hasSpread(l *ir.Loop) bool {
	return slices.ContainsFunc(l.Nodes, func(n ir.Node) bool { return n.Op == ir.Spread })
}

// findAxes cuts wherever an axis of a view ends, and at the end of a row. It fails if
// views disagree, as a 2 × 3 and a 3 × 2 do when both are transposed.
func (a *arranger) findAxes() bool {
	weights := []int{1, a.loop.Cols, a.loop.Rows * a.loop.Cols}
	for _, view := range a.views {
		weight := 1
		for _, own := range slices.Backward(view) {
			weight *= own.Len
			weights = append(weights, weight)
		}
	}
	slices.Sort(weights)
	weights = slices.Compact(weights)
	for i := len(weights) - 1; i > 0; i-- {
		if weights[i]%weights[i-1] != 0 {
			return false
		}
		a.spare = append(a.spare, axis{weights[i] / weights[i-1], weights[i-1]})
	}
	return len(a.spare) <= exec.MaxPlaneAxes+1
}

func (a *arranger) takeAll(wanted func(axis) bool) []axis {
	taken := slices.DeleteFunc(slices.Clone(a.spare), func(x axis) bool { return !wanted(x) })
	a.spare = slices.DeleteFunc(a.spare, wanted)
	return taken
}

// takeInnermost lengthens the rows of a tile by the innermost axis that is left.
func (a *arranger) takeInnermost() {
	last := len(a.spare) - 1
	a.across = slices.Insert(a.across, 0, a.spare[last])
	a.spare = a.spare[:last]
}

// upright turns the loop's rows into the columns of a tile.
func (a *arranger) upright() {
	a.down, a.across = a.takeAll(a.isWithinRow), nil
	for len(a.spare) > 0 && count(a.across) < longRow {
		a.takeInnermost()
	}
}

// isFasterUpright weighs what it costs to reduce a row by shuffles against what it costs
// to transpose that row in every view.
func (a *arranger) isFasterUpright() bool {
	const alwaysFaster, neverFaster = 4, 32 // columns
	l := a.loop
	if l.Rows < 2*leastHeight || l.Cols > neverFaster {
		return false
	}
	// So many elements are transposed in the time that one row is reduced.
	reductionCost := 24
	if widestElement(l) == 8 {
		reductionCost = 8
	}
	upright, flat := 0, reductionCost/2
	for _, view := range a.views {
		if view.step(axis{weight: 1}) != 0 && view.step(axis{weight: l.Cols}) != 0 {
			upright += l.Cols
		}
	}
	for _, n := range l.Nodes {
		if ir.Reduces(n.Op) && n.Extent == ir.PerRow {
			flat += reductionCost
		}
	}
	return l.Cols <= alwaysFaster || upright <= flat
}

// lengthenRows starts from the innermost axis, and widens or joins it until it is long enough.
func (a *arranger) lengthenRows(hasRows, hasColumns bool) {
	// A row of the tile must stay within one row of the loop if those are reduced, and
	// totals of columns must grow down the tile.
	mayWiden := func(outer axis) bool {
		if a.isWithinRow(outer) {
			return !hasColumns
		}
		return !hasRows
	}
	for {
		a.takeInnermost()
		if a.widen(func(outer axis) bool { return mayWiden(outer) && a.addsNoCopies(outer) }) {
			return
		}
		if count(a.across) >= shortestRow {
			return
		}
		if !slices.ContainsFunc(a.spare, a.isWithinRow) {
			break
		}
	}
	// Only a loop that reduces has axes outside its rows, and its rows are short.
	if hasColumns && !a.widen(mayWiden) && a.loop.Rows >= 2*leastHeight {
		a.spare = append(a.spare, a.across...)
		a.upright()
	}
}

// addsNoCopies reports whether every view repeats along an axis, or runs on into it from
// the tile's rows, or must be copied anyway.
func (a *arranger) addsNoCopies(outer axis) bool {
	return !slices.ContainsFunc(a.views, func(s strides) bool {
		before, _ := s.along(a.across...)
		after, _ := s.along(append([]axis{outer}, a.across...)...)
		return s.step(outer) != 0 && len(after) > len(before)
	})
}

// widen lengthens a short row by an inner part of a suitable axis, whose outer part then
// runs down. It reports whether it found one.
func (a *arranger) widen(isSuitable func(axis) bool) bool {
	for i, outer := range slices.Backward(a.spare) {
		factor := wideningFactor(count(a.across), outer.length)
		if factor > 1 && isSuitable(outer) {
			a.across = slices.Insert(a.across, 0, axis{factor, outer.weight})
			a.down = []axis{{outer.length / factor, outer.weight * factor}}
			a.spare = slices.Delete(a.spare, i, i+1)
			return true
		}
	}
	return false
}

// wideningFactor returns the divisor of rows by which to lengthen a row of cols elements.
func wideningFactor(cols, rows int) int {
	const lanes, rowOverhead, layoutCost = 16, 3, 0.25 // the last two in units of one vector's work
	if cols >= longRow/2 {
		return 1
	}
	costOfElement := func(factor int) float64 {
		vectors := (factor*cols + lanes - 1) / lanes
		return float64(vectors+rowOverhead)/float64(factor*cols) + layoutCost*float64(factor-1)/float64(rows)
	}
	best := 1
	for factor := 2; factor*cols <= stripCols && factor*leastHeight <= rows; factor++ {
		if rows%factor == 0 && costOfElement(factor) < costOfElement(best) {
			best = factor
		}
	}
	return best
}

// chooseDown prefers an axis along which a transposed view is adjacent in memory, then the
// innermost that gives a tile enough work, and then the longest.
func (a *arranger) chooseDown(hasColumns bool) {
	const enoughElements = 256
	merit := func(x axis) int {
		if slices.ContainsFunc(a.views, func(s strides) bool { return a.isTransposed(s, x) }) {
			return enoughElements + 1
		}
		return min(x.length*count(a.across), enoughElements)
	}
	best := -1
	for i, x := range a.spare {
		isAllowed := !hasColumns || !a.isWithinRow(x)
		if isAllowed && (best < 0 || merit(x) >= merit(a.spare[best])) {
			best = i
		}
	}
	if best >= 0 {
		a.down = []axis{a.spare[best]}
		a.spare = slices.Delete(a.spare, best, best+1)
	}
}

// isTransposed reports whether a view has its neighbours in memory along an axis, rather than across the tile.
func (g *grid) isTransposed(s strides, down axis) bool {
	return len(g.across) > 0 && s.step(down) == 1 && s.step(g.across[len(g.across)-1]) > 1
}

// chooseDirections folds whichever way of a tile is reduced. If both are, it folds the
// rows into one where they are short, since that needs no shuffles.
func (a *arranger) chooseDirections() {
	for _, e := range []ir.Extent{ir.PerRow, ir.PerColumn} {
		isKept := func(x axis) bool { return !a.isReduced(e, x) }
		downIsReduced, acrossIsReduced := !slices.ContainsFunc(a.down, isKept), !slices.ContainsFunc(a.across, isKept)
		isNarrow := count(a.across) < 2*longRow && count(a.down) >= leastHeight
		a.vertical[e] = !acrossIsReduced || downIsReduced && isNarrow
	}
}
