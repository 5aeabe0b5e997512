package window

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// The tensors of a convolution.
const (
	images = iota
	weights
	outputs
)

// solvers says how each tensor is computed, and from which two.
var solvers = [3]struct {
	plan func(Conv, Target) (Plan, error)
	from [2]int
}{
	images:  {Input, [2]int{outputs, weights}},
	weights: {Filter, [2]int{images, outputs}},
	outputs: {Output, [2]int{images, weights}},
}

type convTrial[T float] struct {
	Conv
	memory  [3]guarded
	tensors [3][]T
}

func newConvTrial[T float](c Conv, value func() T) *convTrial[T] {
	x := &convTrial[T]{Conv: c}
	x.Float64 = isFloat64[T]()
	for i, n := range [3]int{
		images:  c.Batch * c.image().volume() * c.In,
		weights: c.size().volume() * c.In / c.Groups * c.Out,
		outputs: c.Batch * c.windows().volume() * c.Out,
	} {
		x.memory[i], x.tensors[i] = operand(n, value)
	}
	return x
}

// reference computes each tensor from the other two, by the definition.
func (x *convTrial[T]) reference() (want [3][]T) {
	for i := range want {
		want[i] = make([]T, len(x.tensors[i]))
	}
	in, out, given := x.In/x.Groups, x.Out/x.Groups, x.tensors
	eachElement(x.Geometry, func(window, position, pixel int) {
		for o := range x.Out {
			for c := range in {
				i, w, y := pixel*x.In+o/out*in+c, (position*in+c)*x.Out+o, window*x.Out+o
				want[images][i] += given[outputs][y] * given[weights][w]
				want[weights][w] += given[images][i] * given[outputs][y]
				want[outputs][y] += given[images][i] * given[weights][w]
			}
		}
	})
	return want
}

// witness is an epilogue that adds what it sees of a result to a copy, so the
// two agree if it sees each finished element once.
type witness[T float] struct {
	sync.Mutex
	result, seen []T
	channels     int
}

func (w *witness[T]) Block(_, _, row, rows, col, cols int) {
	w.Lock()
	defer w.Unlock()
	for i := range rows * cols {
		at := (row+i/cols)*w.channels + col + i%cols
		w.seen[at] += w.result[at]
	}
}

func (x *convTrial[T]) solve(t *testing.T, tensor int, target Target) []T {
	plan, err := solvers[tensor].plan(x.Conv, target)
	require.NoError(t, err)
	memory, result := operand[T](len(x.tensors[tensor]), nil)
	from, strided := solvers[tensor].from, slices.ContainsFunc(x.Axes[:], func(a Axis) bool { return a.Stride > 1 })
	w := &witness[T]{result: result, seen: make([]T, len(result)), channels: [3]int{images: x.In, outputs: x.Out}[tensor]}
	var epilogue gemm.Epilogue
	if tensor == outputs || tensor == images && !strided {
		epilogue = w
	}
	run(t, plan, target.Threads, epilogue, [3]guarded{x.memory[from[0]], x.memory[from[1]], memory})
	if epilogue != nil {
		requireSame(t, result, w.seen, x.Conv)
	}
	return result
}

// checkConv uses small integers, whose sums are exact in any order.
func checkConv[T float](t *testing.T, set isa.Set, r *rand.Rand, c Conv) {
	x := newConvTrial(c, func() T { return T(r.IntN(9) - 4) })
	for tensor, want := range x.reference() {
		target := Target{set, 1 + r.IntN(4)}
		requireSame(t, want, x.solve(t, tensor, target), []any{tensor, x.Conv, target})
	}
}

func randomConv(r *rand.Rand) Conv {
	for {
		groups, channels := []int{1, 1, 2, 3}[r.IntN(4)], func() int { return 1 + r.IntN([]int{1, 4, 20, 70}[r.IntN(4)]) }
		c := Conv{Geometry: randomGeometry(r), In: groups * channels(), Out: groups * channels(), Groups: groups}
		if c.work() < float64(trials(200_000)) {
			return c
		}
	}
}

// largeConvs have images that are cut along each axis, for the cache or for the threads.
func largeConvs() []Conv {
	convs := []Conv{
		{Geometry: geometry(1, slide(23, 3, 1, 1, 1), slide(19, 2, 1, 2, 1)), In: 3, Out: 5, Groups: 1},
		{Geometry: geometry(1, slide(9001, 3, 2, 2, 3)), In: 6, Out: 4, Groups: 2},
		{Geometry: geometry(2, slide(3, 2, 1, 1, 0), slide(2501, 3, 1, 1, 1)), In: 9, Out: 2, Groups: 1},
		{Geometry: geometry(3, slide(61, 3, 2, 1, 1), slide(67, 3, 1, 2, 2)), In: 7, Out: 7, Groups: 7},
		{Geometry: geometry(1, slide(5, 2, 1, 1, 1), slide(37, 2, 2, 3, 0), slide(41, 2, 1, 1, 1)), In: 10, Out: 3, Groups: 1},
		{Geometry: geometry(2, slide(9, 3, 1, 1, 1), slide(7, 1, 1, 1, 0)), In: 131, Out: 133, Groups: 1},
	}
	if testing.Short() {
		return convs[:1]
	}
	return convs
}

func TestConvolutionsMatchTheDefinition(t *testing.T) {
	onEverySet(t, convolutions[float32], convolutions[float64])
}

func convolutions[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for range trials(150) {
		checkConv[T](t, set, r, randomConv(r))
	}
	for _, c := range largeConvs() {
		checkConv[T](t, set, r, c)
	}
}

func TestTheLargeConvolutionsAreCutAlongEveryAxis(t *testing.T) {
	if testing.Short() {
		t.Skip("-short has only one of them")
	}
	var cut [Axes]bool
	for _, c := range largeConvs() {
		plan, err := Output(c, Target{isa.Portable, 1})
		require.NoError(t, err)
		for axis, boxes := range plan.(*gather).phases[0].boxes {
			cut[axis] = cut[axis] || boxes > 1
		}
	}
	require.Equal(t, [Axes]bool{true, true, true}, cut)
}

func TestThreadsDoNotChangeAConvolution(t *testing.T) {
	onEverySet(t, sameConvolution[float32], sameConvolution[float64])
}

func sameConvolution[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for _, c := range largeConvs() {
		x := newConvTrial(c, func() T { return T(r.NormFloat64()) })
		for tensor := range solvers {
			alone := x.solve(t, tensor, Target{set, 1})
			for _, threads := range []int{2, 7} {
				requireSame(t, alone, x.solve(t, tensor, Target{set, threads}), []any{tensor, x.Conv, threads})
			}
		}
	}
}
