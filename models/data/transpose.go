package data

import (
	"runtime"
	"slices"
)

// isWorthTransposing reports whether the encoded rows take little more memory
// than the columns that they would replace.
func (e *encoder) isWorthTransposing() bool {
	return !e.table.mapped && len(e.fields) > 0 && 4*len(e.Columns) <= 5*len(e.fields)
}

// transpose replaces the table's input columns by encoded rows. A shuffled row
// then costs one trip to memory, and not one for each column.
func (e *encoder) transpose() {
	const waves = 8
	runs := slices.Collect(slices.Chunk(e.table.allRows(), chunkRows))
	blocks, wave := make([][]float32, len(runs)), (len(runs)+waves-1)/waves
	for first := 0; first < len(runs); first += wave {
		// Collecting lets each wave reuse the cells of the last. Left alone, the
		// collector would wait until the table was in memory twice.
		runtime.GC()
		_ = forEach(min(wave, len(runs)-first), func(job int) error { // Checked columns encode without fail.
			n := first + job
			blocks[n] = make([]float32, len(runs[n])*len(e.Columns))
			defer e.release(n)
			return e.encodeFields(runs[n], make([]float64, len(runs[n])), blocks[n])
		})
	}
	e.blocks = blocks
}

func (e *encoder) release(n int) {
	for _, f := range e.fields {
		if n < len(f.source.chunks) {
			f.source.chunks[n] = chunk{}
		}
	}
}
