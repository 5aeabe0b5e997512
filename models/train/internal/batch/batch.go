// Package batch chooses and gathers the rows of a set: for each training step, and
// in chunks for evaluation.
//
// A step's rows depend on the seed and the step alone, so a run can be resumed or
// replayed from any step. Each epoch has its own permutation of the rows, which is
// cut into batches; the last may be short. Text has random windows instead.
package batch

import (
	"math/rand/v2"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data"
)

// Loader gives each step its batch.
type Loader struct {
	set          data.Set
	size         int
	seed         uint64
	reconstructs bool

	epoch       int   // that order is for
	order       []int // of the rows; nil for text
	full, short buffer
}

// Destination is where a step wants its batches: in these tensors, of which it
// reads only Count rows from First.
type Destination struct {
	Inputs       []*tensor.Dense
	Y            *tensor.Dense
	First, Count int
}

// buffer holds the batches of one size.
type buffer struct {
	batch        data.Set
	bound        bool // to a Destination
	first, count int
	shard        data.Set // those rows on their way, if they are not all
}

// NewLoader returns a loader of batches of a size. If the model reconstructs, the inputs are the targets too.
func NewLoader(set data.Set, size int, seed uint64, reconstructs bool) (*Loader, error) {
	l := &Loader{set: set, size: size, seed: seed, reconstructs: reconstructs}
	if err := checkMemory(set, size); err != nil {
		return nil, err
	}
	if !set.IsText() {
		l.order = make([]int, set.Rows())
	}
	return l, nil
}

// checkMemory makes sure of room for a batch, and for the order of the rows.
func checkMemory(set data.Set, size int) error {
	row, err := Sample(set, 1)
	if err != nil {
		return err
	}
	rowBytes := 0
	for _, input := range row.Inputs() {
		rowBytes += len(input.Raw)
	}
	if row.Y != nil {
		rowBytes += len(row.Y.Raw)
	}
	return memlimit.Check("a batch", int64(size)*int64(rowBytes)+8*int64(set.Rows()))
}

// At returns the batch of a step, counting from 1. It lasts until the next call.
func (l *Loader) At(step int) (data.Set, error) {
	if l.set.IsText() {
		l.full.batch = l.set.Windows(l.full.batch, l.size, l.seed, step)
		return l.full.batch, nil
	}
	perEpoch := (len(l.order)-1)/l.size + 1
	epoch, index := (step-1)/perEpoch+1, (step-1)%perEpoch
	if epoch != l.epoch {
		l.epoch = epoch
		shuffle(l.order, l.seed, epoch)
	}
	rows := l.order[index*l.size:]
	rows = rows[:min(len(rows), l.size)]
	b := l.bufferFor(len(rows))
	err := b.gather(l.set, rows)
	if l.reconstructs {
		return data.Set{X: b.batch.X, More: b.batch.More, Y: b.batch.X}, err
	}
	return b.batch, err
}

// Bind has later batches of this one's size gathered straight into the step's own
// tensors, which saves a copy. It calls prepare once for each size.
func (l *Loader) Bind(batch data.Set, prepare func(data.Set) (Destination, error)) error {
	b := l.bufferFor(batch.Rows())
	if b.bound {
		return nil
	}
	to, err := prepare(batch)
	if err != nil {
		return err
	}
	batch.X, batch.More, batch.Y = to.Inputs[0], to.Inputs[1:], to.Y
	*b = buffer{batch: batch, bound: true, first: to.First, count: to.Count}
	return nil
}

func (l *Loader) bufferFor(rows int) *buffer {
	if rows < l.size {
		return &l.short
	}
	return &l.full
}

// gather fills in those of the rows that the step reads.
func (b *buffer) gather(from data.Set, rows []int) error {
	switch {
	case !b.bound || b.count == len(rows):
		return from.Gather(rows, &b.batch)
	case b.count == 0:
		return nil
	}
	if err := from.Gather(rows[b.first:][:b.count], &b.shard); err != nil {
		return err
	}
	place := func(whole, shard *tensor.Dense) {
		rowBytes := len(whole.Raw) / len(rows)
		copy(whole.Raw[b.first*rowBytes:], shard.Raw)
	}
	place(b.batch.X, b.shard.X)
	for i, input := range b.batch.More {
		place(input, b.shard.More[i])
	}
	if b.batch.Y != b.batch.X {
		place(b.batch.Y, b.shard.Y)
	}
	return nil
}

// shuffle sets order to a permutation that depends on the seed and epoch alone.
func shuffle(order []int, seed uint64, epoch int) {
	for i := range order {
		order[i] = i
	}
	random := rand.New(rand.NewPCG(seed, uint64(epoch)))
	random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
}
