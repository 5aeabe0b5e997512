package window

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
)

// The tensors of a convolution.
const (
	images = iota
	weights
	outputs
)

// solvers says how each tensor is computed, and from which two.
var solvers = [3]struct {
	plan func(Conv, Target) Plan
	from [2]int
}{
	images:  {func(c Conv, t Target) Plan { return Input(c, t).PackingEachRun() }, [2]int{outputs, weights}},
	weights: {Filter, [2]int{images, outputs}},
	outputs: {func(c Conv, t Target) Plan { return Output(c, t).PackingEachRun() }, [2]int{images, weights}},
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
		images:  c.image().volume() * c.In,
		weights: c.size().volume() * c.In / c.Groups * c.Out,
		outputs: c.windows().volume() * c.Out,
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
	return x.solveBy(t, solvers[tensor].plan(x.Conv, target), tensor, target)
}

func (x *convTrial[T]) solveBy(t *testing.T, plan Plan, tensor int, target Target) []T {
	memory, result := operand[T](len(x.tensors[tensor]), nil)
	from := solvers[tensor].from
	w := &witness[T]{result: result, seen: make([]T, len(result)), channels: [3]int{images: x.In, outputs: x.Out}[tensor]}
	var epilogue gemm.Epilogue
	if tensor != weights {
		epilogue = w
	}
	execute(t, plan, target.Threads, epilogue, [3]guarded{x.memory[from[0]], x.memory[from[1]], memory})
	if epilogue != nil {
		requireSame(t, result, w.seen, x.Conv)
	}
	return result
}

// minimalFilteringError bounds the error of Winograd's method on data of one scale, in
// units of the type's epsilon times the largest result.
const minimalFilteringError = 64

func usesWinograd(c Conv, tensor int, set isa.Set) bool {
	target := Target{set, 1}
	_, inOutput := Output(c, target).Plan.(*winogradGather)
	_, inInput := Input(c, target).Plan.(*winogradGather)
	inFilter := chooseWinograd(newProblem(c, target, false), false) != nil
	return [3]bool{images: inInput, weights: inFilter, outputs: inOutput}[tensor]
}

// requireClose allows finite results so many epsilons of the largest, and others none.
func requireClose[T float](t *testing.T, want, got []T, epsilons float64, problem any) {
	t.Helper()
	largest, epsilon := 0.0, 0x1p-23
	if isFloat64[T]() {
		epsilon = 0x1p-52
	}
	for _, x := range want {
		if x-x == 0 {
			largest = max(largest, math.Abs(float64(x)))
		}
	}
	got = slices.Clone(got)
	for i, x := range want {
		if math.Abs(float64(x-got[i])) <= epsilons*epsilon*largest {
			got[i] = x
		}
	}
	requireSame(t, want, got, problem)
}

func smallIntegers[T float](r *rand.Rand) func() T { return func() T { return T(r.IntN(9) - 4) } }

// checkConv uses small integers, whose sums are exact in any order.
func checkConv[T float](t *testing.T, set isa.Set, r *rand.Rand, c Conv) {
	x := newConvTrial(c, smallIntegers[T](r))
	for tensor, want := range x.reference() {
		target, epsilons := Target{set, 1 + r.IntN(4)}, 0.0
		if usesWinograd(x.Conv, tensor, set) {
			epsilons = minimalFilteringError
		}
		requireClose(t, want, x.solve(t, tensor, target), epsilons, []any{tensor, x.Conv, target})
	}
}

func randomConv(r *rand.Rand) Conv {
	for {
		groups, most := []int{1, 1, 2, 3}[r.IntN(4)], []int{1, 4, 20, 70}
		if r.IntN(3) == 0 {
			groups, most = 2+r.IntN(40), []int{1, 1, 2, 3}
		}
		channels := func() int { return groups * (1 + r.IntN(most[r.IntN(4)])) }
		c := Conv{Geometry: randomGeometry(r), In: channels(), Out: channels(), Groups: groups}
		if c.work() < float64(trials(200_000)) {
			return c
		}
	}
}

// same keeps the length of an axis.
func same(image, size int) Axis { return slide(image, size, 1, 1, size/2) }

// largeConvs are cut along each axis and into blocks of channels, for the cache or for the threads.
func largeConvs() []Conv {
	convs := []Conv{
		{Geometry: geometry(1, slide(23, 3, 1, 1, 1), slide(19, 2, 1, 2, 1)), In: 3, Out: 5, Groups: 1},
		{Geometry: geometry(1, slide(9001, 3, 2, 2, 3)), In: 6, Out: 4, Groups: 2},
		{Geometry: geometry(2, slide(3, 2, 1, 1, 0), slide(2501, 3, 1, 1, 1)), In: 9, Out: 2, Groups: 1},
		{Geometry: geometry(3, slide(61, 3, 2, 1, 1), slide(67, 3, 1, 2, 2)), In: 7, Out: 7, Groups: 7},
		{Geometry: geometry(1, slide(5, 2, 1, 1, 1), slide(37, 2, 2, 3, 0), slide(41, 2, 1, 1, 1)), In: 10, Out: 3, Groups: 1},
		{Geometry: geometry(2, same(9, 3), same(7, 1)), In: 131, Out: 133, Groups: 1},
		{Geometry: geometry(1, slide(7, 3, 2, 1, 1), slide(6, 3, 2, 1, 1)), In: 135, Out: 150, Groups: 1},
		{Geometry: geometry(3, same(5, 1)), In: 256, Out: 140, Groups: 1},
		{Geometry: geometry(2, same(40, 3), same(30, 3)), In: 32, Out: 2, Groups: 1},
		{Geometry: geometry(2, slide(700, 2, 1, 512, 512)), In: 17, Out: 5, Groups: 1},
		{Geometry: geometry(2, same(13, 5), slide(27, 3, 2, 1, 1)), In: 150, Out: 150, Groups: 150},
		{Geometry: geometry(1, same(11, 3), same(12, 3)), In: 75, Out: 150, Groups: 75},
		{Geometry: geometry(2, slide(9, 3, 1, 1, 1), slide(12, 2, 2, 1, 0)), In: 3, Out: 20, Groups: 1},
		{Geometry: geometry(2, same(8, 3), same(7, 3)), In: 100, Out: 90, Groups: 1},
		{Geometry: geometry(1, same(20, 3), same(18, 3)), In: 40, Out: 72, Groups: 1, FixedFilter: true},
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
	for range trials(200) {
		checkConv[T](t, set, r, randomConv(r))
	}
	for _, c := range largeConvs() {
		checkConv[T](t, set, r, c)
	}
}

func TestNarrowResults(t *testing.T) { onEverySet(t, narrowResults[float32], narrowResults[float64]) }

func narrowResults[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for trial := range trials(40) {
		axis := func() Axis { return slide(3+r.IntN(30), 2+r.IntN(3), 1+trial%2*r.IntN(3), 1, r.IntN(3)) }
		c := Conv{Geometry: geometry(1+r.IntN(3), axis(), axis()), In: 20 + r.IntN(20), Out: 1 + r.IntN(3), Groups: 1}
		tensor := outputs
		if trial%2 == 1 {
			c.In, c.Out = c.Out, c.In
			tensor = images
		}
		x := newConvTrial(c, smallIntegers[T](r))
		if x.work() == 0 {
			continue
		}
		x.tensors[weights][0] = T(math.Inf(1))
		target := Target{set, 1 + r.IntN(4)}
		plan := newNarrow(newProblem(x.Conv, target, tensor == images)).PackingEachRun()
		requireSame(t, x.directly(t, tensor, target), x.solveBy(t, plan, tensor, target), x.Conv)

		x.tensors[outputs][0] = T(math.Inf(1))
		plan = newNarrowGradient(newProblem(x.Conv, target, false))
		requireSame(t, x.directly(t, weights, target), x.solveBy(t, plan, weights, target), x.Conv)
	}
}

func TestDepthwiseMultipliesItsPadding(t *testing.T) {
	onEverySet(t, depthwisePadding[float32], depthwisePadding[float64])
}

func depthwisePadding[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	inPlace := 0
	for range trials(40) {
		axis := func() Axis { return slide(4+r.IntN(50), 1+r.IntN(4), 1+r.IntN(2), 1+r.IntN(2), r.IntN(3)) }
		channels := 2 + r.IntN(19)
		x := newConvTrial(Conv{Geometry: geometry(1+r.IntN(2), axis(), axis()), In: channels, Out: channels, Groups: channels}, smallIntegers[T](r))
		if x.work() == 0 {
			continue
		}
		// The first and last elements of each tensor meet the padding.
		values := x.tensors[r.IntN(3)]
		values[0], values[len(values)-1] = T(math.Inf(1)), T(math.Inf(-1))
		for tensor := range solvers {
			target := Target{set, 1 + r.IntN(4)}
			requireSame(t, x.directly(t, tensor, target), x.solve(t, tensor, target), []any{tensor, x.Conv})
		}
		if newProblem(x.Conv, Target{set, 1}, false).depthwiseCopying() == neverCopy {
			inPlace++
		}
	}
	require.True(t, inPlace > 0 || testing.Short())
}

func TestConvolutionsOfNothingAreZero(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	check := func(tensor int, c Conv) {
		x := newConvTrial(c, smallIntegers[float32](r))
		for _, set := range isatest.Sets() {
			require.Equal(t, make([]float32, len(x.tensors[tensor])), x.solve(t, tensor, Target{set, 2}), c)
		}
	}
	for _, groups := range []int{1, 4} {
		check(outputs, Conv{Geometry: geometry(2, same(5, 3)), In: 0, Out: 4, Groups: groups})
		check(outputs, Conv{Geometry: geometry(2, slide(0, 3, 1, 1, 2)), In: 4, Out: 4, Groups: groups})
		check(images, Conv{Geometry: geometry(2, same(5, 3)), In: 4, Out: 0, Groups: groups})
		check(images, Conv{Geometry: geometry(2, slide(2, 3, 2, 1, 0)), In: 4, Out: 4, Groups: groups})
		check(weights, Conv{Geometry: geometry(0, same(5, 3)), In: 4, Out: 4, Groups: groups})
	}
}

func TestTheLargeConvolutionsAreCutAlongEveryAxis(t *testing.T) {
	if testing.Short() {
		t.Skip("-short has only one of them")
	}
	var cut, unfolded [rank]bool
	for _, c := range largeConvs() {
		if g, ok := Output(c, Target{isa.Portable, 1}).Plan.(*gather); ok {
			for axis, boxes := range g.grid {
				cut[axis] = cut[axis] || boxes > 1
				unfolded[axis] = unfolded[axis] || g.planes[axis] > 1
			}
		}
	}
	require.Equal(t, [rank]bool{true, true, true, true}, cut)
	require.True(t, unfolded[inner] && unfolded[inner-1])
}

func TestDilationTakesNoRoom(t *testing.T) {
	scratch := func(dilation int) int {
		c := Conv{Geometry: geometry(4, slide(1<<14, 3, 1, dilation, dilation)), In: 32, Out: 32, Groups: 1}
		return Output(c, Target{isa.Portable, 1}).Plan.ScratchBytes()
	}
	require.LessOrEqual(t, scratch(1<<12), 2*scratch(2))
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
