package batch

import "github.com/rdcc/rdcc/models/data"

// Chunks visits count evenly spaced rows of a set, in order and at most chunkRows
// at a time. A chunk lasts until the next.
func Chunks(set data.Set, count, chunkRows int, visit func(chunk data.Set) error) error {
	var chunk data.Set
	rows := make([]int, min(count, chunkRows))
	for done := 0; done < count; done += len(rows) {
		rows = rows[:min(len(rows), count-done)]
		for i := range rows {
			rows[i] = int(int64(done+i) * int64(set.Rows()) / int64(count))
		}
		if err := set.Gather(rows, &chunk); err != nil {
			return err
		}
		if err := visit(chunk); err != nil {
			return err
		}
	}
	return nil
}

// Sample returns a copy of count evenly spaced rows, from the first. One row shows
// the types of a set whose own tensors may not be in memory.
func Sample(set data.Set, count int) (sample data.Set, err error) {
	err = Chunks(set, count, count, func(chunk data.Set) error {
		sample = chunk
		return nil
	})
	return sample, err
}
