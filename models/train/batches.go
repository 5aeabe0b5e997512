package train

import (
	"math/rand/v2"

	"github.com/rdcc/rdcc/models/data"
)

// batches gives each step its examples, which depend on the seed and the step alone.
type batches struct {
	set          data.Set
	size         int
	seed         uint64
	reconstructs bool

	epoch       int   // that order is for
	order       []int // of the rows
	full, short slot
}

// slot holds the batches of one size.
type slot struct {
	data.Set
	lodged bool // the stepper has seen it
	// The stepper reads only these rows, which go by way of part if they are not all.
	first, count int
	part         data.Set
}

// gather fills in the rows that the stepper reads.
func (s *slot) gather(from data.Set, rows []int) error {
	switch {
	case !s.lodged || s.count == len(rows):
		return from.Gather(rows, &s.Set)
	case s.count == 0:
		return nil
	}
	if err := from.Gather(rows[s.first:][:s.count], &s.part); err != nil {
		return err
	}
	copy(s.X.Raw[len(s.X.Raw)/len(rows)*s.first:], s.part.X.Raw)
	if s.Y != s.X {
		copy(s.Y.Raw[len(s.Y.Raw)/len(rows)*s.first:], s.part.Y.Raw)
	}
	return nil
}

func newBatches(r *Run, set data.Set, p Plan) *batches {
	b := &batches{set: set, size: p.Batch, seed: p.Seed, reconstructs: r.reconstructs()}
	if !set.IsText() {
		b.order = make([]int, set.Rows())
	}
	return b
}

// at returns the batch of a step, counting from 1. It lasts until the next call.
func (b *batches) at(step int) (data.Set, error) {
	if b.order == nil {
		b.full.Set = b.set.Windows(b.full.Set, b.size, b.seed, step)
		return b.full.Set, nil
	}
	perEpoch := divideUp(len(b.order), b.size)
	if epoch := divideUp(step, perEpoch); epoch != b.epoch {
		b.epoch = epoch
		shuffle(b.order, b.seed, epoch)
	}
	rows, batch := b.order[(step-1)%perEpoch*b.size:], &b.short
	if len(rows) >= b.size {
		rows, batch = rows[:b.size], &b.full
	}
	err := batch.gather(b.set, rows)
	if b.reconstructs {
		return data.Set{X: batch.X, Y: batch.X}, err
	}
	return batch.Set, err
}

// lodge has later batches of the same size gathered as suits the stepper.
func (b *batches) lodge(batch data.Set, s stepper) (err error) {
	home := &b.full
	if batch.Rows() < b.size {
		home = &b.short
	}
	if !home.lodged {
		home.Set, home.count = batch, batch.Rows()
		err = s.lodge(home)
		home.lodged = err == nil
	}
	return err
}

// shuffle sets order to a permutation that depends on the seed and epoch alone.
func shuffle(order []int, seed uint64, epoch int) {
	for i := range order {
		order[i] = i
	}
	random := rand.New(rand.NewPCG(seed, uint64(epoch)))
	random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
}

// firstRow shows the types of a set, whose own tensors may not be in memory.
func firstRow(set data.Set) (row data.Set, err error) {
	if set.Rows() == 0 {
		return row, errNoRows
	}
	err = set.Gather([]int{0}, &row)
	return row, err
}

// chunkValues bounds the inputs that are gathered at once for evaluation.
const chunkValues = 1 << 22

// inChunks visits so many evenly spaced rows of a set, in order and in pieces that fit in memory.
func inChunks(set data.Set, count, rowSize int, visit func(chunk data.Set) error) error {
	var chunk data.Set
	rows, total := make([]int, min(count, max(1, chunkValues/max(1, rowSize)))), set.Rows()
	for done := 0; done < count; done += len(rows) {
		rows = rows[:min(len(rows), count-done)]
		for i := range rows {
			rows[i] = (done + i) * total / count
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
