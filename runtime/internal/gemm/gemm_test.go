package gemm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// operand is a batch of matrices, misaligned, with NaN around and between its
// elements. A stray read poisons the result and a stray write shows.
type operand[T float] struct {
	Matrix
	data    []T
	origins []int
}

func newOperand[T float](r *rand.Rand, m Matrix, batch, rows, cols int) operand[T] {
	down, across := max(rows-1, 0)*m.RowStride, max(cols-1, 0)*m.ColStride
	guard, span := 33+r.IntN(16), abs(down)+abs(across)+1
	o := operand[T]{Matrix: m, data: slices.Repeat([]T{T(math.NaN())}, 2*guard+batch*span)}
	for i := range batch {
		o.origins = append(o.origins, guard+i*span-min(down, 0)-min(across, 0))
	}
	return o
}

func (o operand[T]) at(batch, row, col int) *T {
	return &o.data[o.origins[batch]+row*o.RowStride+col*o.ColStride]
}

func (o operand[T]) fill(rows, cols int, value func() T) {
	for batch := range o.origins {
		for i := range rows * cols {
			*o.at(batch, i/cols, i%cols) = value()
		}
	}
}

// trial is a problem with its operands. It is also an epilogue, which records
// what it sees.
type trial[T float] struct {
	Problem
	a, b, c operand[T]
	packed  []T // read in place of b, if the problem says so
	seen    []T
	visits  []atomic.Int32
}

func newTrial[T float](r *rand.Rand, p Problem, batch int) *trial[T] {
	t := &trial[T]{
		Problem: p,
		a:       newOperand[T](r, p.A, batch, p.M, p.K),
		b:       newOperand[T](r, p.B, batch, p.K, p.N),
		c:       newOperand[T](r, p.C, batch, p.M, p.N),
	}
	t.Float64 = sizeOf[T]() == 8
	for i := range batch {
		t.Batch = append(t.Batch, Offsets{t.a.origins[i], t.b.origins[i], t.c.origins[i]})
	}
	// Sums of small integers are exact in any order, so tests need no tolerance.
	t.fill(func() T { return T(r.IntN(17) - 8) })
	return t
}

func (t *trial[T]) fill(value func() T) {
	t.a.fill(t.M, t.K, value)
	t.b.fill(t.K, t.N, value)
}

func (t *trial[T]) Block(_, batch, row, rows, col, cols int) {
	for i := row; i < row+rows; i++ {
		for j := col; j < col+cols; j++ {
			index := (batch*t.M+i)*t.N + j
			t.seen[index] = *t.c.at(batch, i, j)
			t.visits[index].Add(1)
		}
	}
}

// prepare returns a function that runs the trial, and the guard after its scratch.
func (t *trial[T]) prepare(set isa.Set, threads int) (run func(), guard []byte) {
	team, plan := pool.New(threads), NewPlan(t.Problem, set, threads)
	call, scratch := plan.NewCall(), aligned(plan.ScratchBytes()+256)
	memory := unsafe.Slice((*byte)(scratch), plan.ScratchBytes()+256)
	for i := range memory {
		memory[i] = 0xff // NaN
	}
	t.seen = make([]T, len(t.Batch)*t.M*t.N)
	t.visits = make([]atomic.Int32, len(t.seen))
	b := t.b.data
	if t.Packed {
		b = t.packed
	}
	return func() {
		team.Begin()
		defer team.End()
		call.Run(team, unsafe.Pointer(&t.a.data[0]), unsafe.Pointer(&b[0]), unsafe.Pointer(&t.c.data[0]), scratch, t)
	}, memory[plan.ScratchBytes():]
}

func same[T float](x, y T) bool { return x == y || math.IsNaN(float64(x)) && math.IsNaN(float64(y)) }

// check compares the product, and what the epilogue saw, with the definition.
func (t *trial[T]) check(test *testing.T, set isa.Set, threads int) {
	run, guard := t.prepare(set, threads)
	run()
	for index, seen := range t.seen {
		batch, i, j := index/(t.M*t.N), index/t.N%t.M, index%t.N
		var want T
		for k := range t.K {
			want += *t.a.at(batch, i, k) * *t.b.at(batch, k, j)
		}
		got := t.c.at(batch, i, j)
		if visits := t.visits[index].Load(); !same(*got, want) || !same(seen, want) || visits != 1 {
			test.Fatalf("%+v on %d threads: C[%d,%d,%d] = %v, want %v; the epilogue saw %v in %d visits",
				t.Problem, threads, batch, i, j, *got, want, seen, visits)
		}
		*got = T(math.NaN())
	}
	written := func(x T) bool { return !math.IsNaN(float64(x)) }
	require.False(test, slices.ContainsFunc(t.c.data, written), "%+v wrote outside C", t.Problem)
	require.Equal(test, slices.Repeat([]byte{0xff}, len(guard)), guard, "%+v overran its scratch", t.Problem)
}

// onEveryBackend runs the two instances of a generic test on each kernel set.
func onEveryBackend(t *testing.T, narrow, wide func(*testing.T, isa.Set, *rand.Rand)) {
	for _, set := range isatest.Sets() {
		t.Run(fmt.Sprint(set, "/float32"), func(t *testing.T) { narrow(t, set, rand.New(rand.NewPCG(1, 32))) })
		t.Run(fmt.Sprint(set, "/float64"), func(t *testing.T) { wide(t, set, rand.New(rand.NewPCG(1, 64))) })
	}
}

func rowMajor(m, k, n int) Problem {
	return Problem{M: m, K: k, N: n, A: Matrix{k, 1}, B: Matrix{n, 1}, C: Matrix{n, 1}}
}

// randomLayout pads, spaces, transposes, reverses and, if allowed, broadcasts.
func randomLayout(r *rand.Rand, rows, cols int, broadcast bool) Matrix {
	if r.IntN(3) == 0 {
		return randomLayout(r, cols, rows, broadcast).transposed()
	}
	step := []int{1, 1, 1, 2}[r.IntN(4)]
	m := Matrix{cols*step + []int{0, 0, 3, 700}[r.IntN(4)], step}
	for _, stride := range []*int{&m.RowStride, &m.ColStride} {
		if roll := r.IntN(10); roll == 0 {
			*stride = -*stride
		} else if roll == 1 && broadcast {
			*stride = 0
		}
	}
	return m
}

// randomProblem has sides of every scale, with a bound on the total work.
func randomProblem(r *rand.Rand) Problem {
	scales, work := []int{3, 20, 70, 150, 1200}, 1<<20
	if testing.Short() {
		scales, work = scales[:4], 1<<15
	}
	side := func() int { return r.IntN(scales[r.IntN(len(scales))]) }
	for {
		if m, k, n := side(), side(), side(); m*(k+8)*n < work {
			return Problem{
				M: m, K: k, N: n,
				A: randomLayout(r, m, k, true), B: randomLayout(r, k, n, true), C: randomLayout(r, m, n, false),
			}
		}
	}
}

func trials(full int) int {
	if testing.Short() {
		return full / 8
	}
	return full
}

func TestEveryTile(t *testing.T) { onEveryBackend(t, everyTile[float32], everyTile[float64]) }

func everyTile[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for m := 1; m <= 7; m++ {
		for n := 1; n <= 65; n++ {
			newTrial[T](r, rowMajor(m, 5, n), 1).check(t, set, 1)
		}
	}
}

func TestEveryPacker(t *testing.T) { onEveryBackend(t, everyPacker[float32], everyPacker[float64]) }

// everyPacker packs by rows and by columns, with a last panel of every width.
func everyPacker[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	const depth = 11
	size := sizeOf[T]()
	k, next := backendFor(set, size == 8), T(0)
	for cols := k.cols; cols < 2*k.cols; cols++ {
		for _, m := range []Matrix{{cols + 3, 1}, {1, depth + 3}} {
			from := newOperand[T](r, m, 1, depth, cols)
			from.fill(depth, cols, func() T { next++; return next })
			source := view{unsafe.Pointer(from.at(0, 0, 0)), m.RowStride * size, m.ColStride * size}
			packed := k.pack(new(packing), aligned(2*k.panelBytes(k.cols, depth)), source, depth, cols, k.cols)
			for i := range depth * cols {
				row, col := i/cols, i%cols
				if got := *(*T)(packed.panel(col/k.cols).from(row, col%k.cols).at); got != *from.at(0, row, col) {
					t.Fatalf("%d columns laid out as %+v: [%d,%d] = %v, want %v", cols, m, row, col, got, *from.at(0, row, col))
				}
			}
		}
	}
}

func TestAnyLayout(t *testing.T) { onEveryBackend(t, anyLayout[float32], anyLayout[float64]) }

func anyLayout[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for range trials(400) {
		newTrial[T](r, randomProblem(r), r.IntN(4)).check(t, set, 1+r.IntN(5))
	}
}

func TestSeveralBlocks(t *testing.T) {
	onEveryBackend(t, severalBlocks[float32], severalBlocks[float64])
}

func severalBlocks[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	m, k, n := 53, 531, 277
	if testing.Short() {
		m, n = 17, 37
	}
	both := rowMajor(m, k, n)
	both.A = Matrix{1, m}
	turned := rowMajor(m, k, n)
	turned.B, turned.C = Matrix{1, k}, Matrix{2 * n, 2}
	for _, p := range []Problem{both, turned, rowMajor(3, k, 2*n)} {
		newTrial[T](r, p, 1).check(t, set, 1)
	}
}

func TestZeroTimesInfinityIsNaN(t *testing.T) {
	onEveryBackend(t, nonFinite[float32], nonFinite[float64])
}

func nonFinite[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for _, poison := range []float64{math.Inf(1), math.NaN()} {
		trial := newTrial[T](r, rowMajor(20, 9, 21), 1)
		trial.fill(func() T { return 0 })
		*trial.a.at(0, 19, 2), *trial.b.at(0, 4, 20) = T(poison), T(poison)
		trial.check(t, set, 1)
		require.True(t, math.IsNaN(float64(trial.seen[20])))
	}
}

func TestThreadsDoNotChangeBits(t *testing.T) {
	onEveryBackend(t, sameBits[float32], sameBits[float64])
}

func sameBits[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for range trials(80) {
		trial := newTrial[T](r, randomProblem(r), 1+r.IntN(3))
		trial.fill(func() T { return T(r.NormFloat64()) })
		var results [][]T
		for _, threads := range []int{1, 2, 7} {
			run, _ := trial.prepare(set, threads)
			run()
			results = append(results, trial.seen)
			require.True(t, slices.Equal(results[0], trial.seen), "%+v on %d threads", trial.Problem, threads)
		}
	}
}

func TestRunAllocatesNothing(t *testing.T) {
	onEveryBackend(t, noAllocation[float32], noAllocation[float64])
}

func noAllocation[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	p := rowMajor(100, 90, 300)
	p.A, p.B = Matrix{1, p.M}, Matrix{1, p.K}
	run, _ := newTrial[T](r, p, 1).prepare(set, 2)
	require.Zero(t, testing.AllocsPerRun(5, run))
}
