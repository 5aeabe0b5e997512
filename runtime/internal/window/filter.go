package window

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// The operands of the filter's gradient, besides resultOperand.
const (
	imageOperand = iota
	cotangentOperand
)

// boxSum is a plan that sums a term for each box, as the filter's gradient does.
//
// The boxes are divided into shares, each with a sum of its own, and those are added
// in order at the end. A task computes one block of one share's sum. A small filter has
// many shares and a large one has many blocks, so there are tasks enough either way.
// The shares fix the order of summation, and do not depend on the number of threads.
//
// The first share's sum is the result. The scratch holds each worker's room, and then
// the other sums.
type boxSum struct {
	*problem
	boxes, blocks int
	workerBytes   int
	work          float64
	// sum sets one block of a sum to the total of some boxes' terms.
	sum func(s *State, w *worker, sum unsafe.Pointer, boxes span, block int)

	shares, sumBytes int
	addSums          call
}

const (
	mostShares = 16
	// sharesBytes bounds the sums of all the shares, unless there is only one.
	sharesBytes = 1 << 20
	// leastBoxes gives a small problem a few shares.
	leastBoxes = 4
	// totalBytes is the part of the sums that one task adds up.
	totalBytes = 32 << 10
)

// boxByBox makes a sum from a function that adds one box's term, or starts with it.
func boxByBox(add func(s *State, w *worker, sum unsafe.Pointer, box, block int, accumulate bool)) func(*State, *worker, unsafe.Pointer, span, int) {
	return func(s *State, w *worker, sum unsafe.Pointer, boxes span, block int) {
		for i := range boxes.count {
			add(s, w, sum, boxes.first+i, block, i > 0)
		}
	}
}

// withShares completes a plan.
//
//rdcc:uses add
func (b boxSum) withShares() *boxSum {
	b.sumBytes = b.filterElements() * b.element
	b.shares = min(b.boxes, ints.CeilDiv(mostShares, b.blocks), sharesBytes/b.sumBytes)
	if b.blocks%2 == 1 && b.blocks < mostShares { // an even number of tasks suits most teams
		b.shares = min(ints.RoundUp(max(b.shares, 1), 2), b.boxes)
	}
	b.shares = max(b.shares, 1)
	adjacent := kernel.Stride{Col: b.element}
	b.addSums = findCall(b.Set, "add", floatType(b.Float64), adjacent, adjacent, adjacent)
	return &b
}

func (b *boxSum) ScratchBytes() int {
	return b.Threads*b.workerBytes + (b.shares-1)*room(b.sumBytes) + cacheLine
}

func (b *boxSum) sumOf(s *State, share int) unsafe.Pointer {
	if share == 0 {
		return s.Operands[resultOperand]
	}
	return unsafe.Add(s.Scratch, b.Threads*b.workerBytes+(share-1)*room(b.sumBytes))
}

func (b *boxSum) Prepare(s *State) func() {
	if b.boxes == 0 {
		return func() { clear(bytesAt(s.Operands[resultOperand], 0, b.sumBytes)) }
	}
	workers := newWorkers(s, b.Threads, b.workerBytes)
	sumShare := job(func(task, worker int) {
		share, block := task/b.blocks, task%b.blocks
		first, end := share*b.boxes/b.shares, (share+1)*b.boxes/b.shares
		b.sum(s, &workers[worker], b.sumOf(s, share), span{first, end - first}, block)
	})
	total := job(func(task, _ int) {
		bytes := part(task, totalBytes, b.sumBytes)
		result := unsafe.Add(b.sumOf(s, 0), bytes.first)
		for share := 1; share < b.shares; share++ {
			b.addSums.run(result, result, unsafe.Add(b.sumOf(s, share), bytes.first), nil, &b.addSums.layout, 1, bytes.count/b.element)
		}
	})
	return func() {
		forgetSlabs(workers)
		runTasks(s.Team, b.work, b.shares*b.blocks, sumShare)
		runTasks(s.Team, float64((b.shares-1)*b.sumBytes), ints.CeilDiv(b.sumBytes, totalBytes), total)
	}
}
