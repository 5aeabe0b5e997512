package tile

import "slices"

// span is the positions from start up to end.
type span struct{ start, end int }

func (s span) length() int { return s.end - s.start }

// block is a rectangle of a grid.
type block struct{ rows, cols span }

// along returns the part of an axis of so many positions that goes with the block.
func (b block) along(a axis, length int) span {
	switch a {
	case alongRows:
		return b.rows
	case alongCols:
		return b.cols
	}
	return span{0, length}
}

const (
	// blockElements is the most scores in a block, unless that leaves it too few rows.
	// The reverse pass has two such matrices at a time, which should fit the L2 cache.
	blockElements = 80 << 10
	// rowUnit is a multiple of the height of every register tile of a product.
	rowUnit = 48
	// maskedBlocks is how many blocks a matrix needs for a causal mask to hide much of it:
	// of n blocks' scores, (n + 1)/2n are computed.
	maskedBlocks = 8
	// leastTasks is the fewest tasks that a step should have. It cannot depend on the
	// threads, because a sum over the tasks must have the same bits on any number.
	leastTasks = 8
)

// blocksOf cuts the grid into blocks of about so many rows, with every column.
func (r *Region) blocksOf(rows int) []block {
	height := max(rows/rowUnit, 1) * rowUnit
	var blocks []block
	for start := 0; start < r.rows; {
		end := start + height
		if r.rows-end < height/2 { // a thin block at the end would be slow
			end = r.rows
		}
		blocks = append(blocks, block{span{start, end}, span{0, r.cols}})
		start = end
	}
	return blocks
}

// cutIntoBlocks chooses the blocks of rows, and deals them out to tasks. A task takes
// a whole matrix if the batch is large enough.
func (r *Region) cutIntoBlocks() {
	mostRows := blockElements / r.cols
	blocks := r.blocksOf(min(mostRows, r.rows/maskedBlocks))
	r.skips = r.cols > mostKeptCols && r.dropHiddenColumns(blocks)
	if !r.skips {
		blocks = r.blocksOf(mostRows)
	}

	// Widest first, and to and fro, gives the tasks of a causal mask equal work.
	slices.SortStableFunc(blocks, func(x, y block) int { return y.cols.length() - x.cols.length() })
	count := min((leastTasks+r.batch-1)/r.batch, len(blocks))
	r.tasks = make([][]block, count)
	for i, b := range blocks {
		task := i % count
		if i/count%2 == 1 {
			task = count - 1 - task
		}
		r.tasks[task] = append(r.tasks[task], b)
	}
}
