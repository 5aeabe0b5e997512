package runtime

import (
	"math/rand/v2"
	"testing"
)

// The sizes give each width its own loop, and make several tasks that start within a block.
func TestGatherAndScatterAtEveryWidth(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, size := range [][4]int{{3, 4001, 3000, 1}, {1, 9001, 5000, 2}, {1, 7, 9000, 3}, {3, 900, 901, 4}, {1, 2000, 2001, 5}, {3, 40, 99, 70}} {
		outer, limit, count, width := size[0], size[1], size[2], size[3]
		values, indices := make([]float64, outer*limit*width), make([]float64, count)
		for i := range values {
			values[i] = float64(i)
		}
		for i := range indices {
			indices[i] = float64(random.IntN(limit))
		}
		var gathered []float64
		scattered := make([]float64, len(values))
		for block := range outer {
			for _, index := range indices {
				for column := range width {
					at := (block*limit+int(index))*width + column
					gathered = append(gathered, values[at])
					scattered[at] += values[at]
				}
			}
		}
		d := &draft{}
		table, at := d.input(F64, values, outer, limit, width), d.input(I32, indices, count)
		picked := d.output(F64, outer, count, width)
		d.Steps = []Step{&Gather{table, at, picked}, &ScatterAdd{Updates: picked, Indices: at, Out: d.output(F64, outer, limit, width)}}
		d.expect(t, gathered, scattered)
	}
}
