package feature

import (
	"runtime"
	"slices"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// A writer encodes a column's cells into examples of the given width, whose inputs are zero.
type writer func(cells []float64, x []float32, width int)

// A Binding encodes the checked rows of one table. Several goroutines may use it at once.
type Binding struct {
	table   *table.Table
	width   int
	columns []*table.Column
	writers []writer
	blocks  [][]float32 // every row of the table, once it is transposed
}

// Encode writes some rows to x. It needs room for a cell of each.
func (b *Binding) Encode(rows []int, cells []float64, x []float32) {
	if b.blocks != nil {
		for i, row := range rows {
			block, within := b.blocks[row/table.ChunkRows], row%table.ChunkRows
			copy(x[i*b.width:], block[within*b.width:][:b.width])
		}
		return
	}
	clear(x)
	for i, c := range b.columns {
		c.Cells(rows, cells)
		b.writers[i](cells, x, b.width)
	}
}

// Transpose replaces the table's input columns by encoded rows, if those take
// little more memory. A shuffled row then costs one trip to memory, and not one for
// each column.
func (b *Binding) Transpose() error {
	const waves = 8
	isCompact := 4*b.width <= 5*len(b.columns)
	if b.blocks != nil || b.table.Mapped || !isCompact {
		return nil
	}
	runs := slices.Collect(slices.Chunk(b.table.AllRows(), table.ChunkRows))
	blocks := make([][]float32, len(runs))
	perWave := (len(runs) + waves - 1) / waves
	for first := 0; first < len(runs); first += perWave {
		// Collecting lets each wave reuse the cells of the last. Left alone, the
		// collector would wait until the table was in memory twice.
		runtime.GC()
		if err := memlimit.Check("the encoded rows", 4*int64(perWave)*table.ChunkRows*int64(b.width)); err != nil {
			return b.table.Errorf("%w", err)
		}
		err := b.table.Parallel(min(perWave, len(runs)-first), func(job int) error {
			n := first + job
			blocks[n] = make([]float32, len(runs[n])*b.width)
			b.Encode(runs[n], make([]float64, len(runs[n])), blocks[n])
			for _, c := range b.columns {
				c.Release(n)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	b.blocks = blocks
	return nil
}
