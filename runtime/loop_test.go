package runtime

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func noise(n int) []float64 {
	r, values := rand.New(rand.NewPCG(uint64(n), 1)), make([]float64, n)
	for i := range values {
		values[i] = float64(float32(r.Float64()))
	}
	return values
}

func softmax(rows, cols int) *draft {
	d := &draft{}
	l := d.loop(rows, cols)
	x := l.load(F32, d.input(F32, noise(rows*cols), rows, cols))
	e := l.apply(Exp, l.apply(Sub, x, l.apply(Spread, l.reduce(ReduceMax, PerRow, x))))
	l.store(d.output(F32, rows, cols), l.apply(Div, e, l.apply(Spread, l.reduce(ReduceSum, PerRow, e))))
	return d
}

func adam(n int) *draft {
	d := &draft{}
	l := d.loop(1, n)
	g := l.load(F32, d.input(F32, noise(n), n))
	moment := func(decay float64, x int) int {
		v := d.state(F32, nil, n)
		m := l.apply(Flush, l.apply(Add, l.apply(Mul, l.load(F32, v), l.number(decay)), l.apply(Mul, x, l.number(1-decay))))
		l.store(v, m)
		return m
	}
	m, v := moment(0.9, g), moment(0.999, l.apply(Mul, g, g))
	rate := l.load(F32, d.input(F32, []float64{0.001}).by([]int{n}, 0))
	step := l.apply(Div, l.apply(Mul, m, rate), l.apply(Add, l.apply(Sqrt, v), l.number(1e-8)))
	w := d.state(F32, nil, n)
	l.store(w, l.apply(Sub, l.load(F32, w), step))
	return d
}

// reluReverse also sums the gradient of a bias.
func reluReverse(rows, cols int) *draft {
	d := &draft{}
	l := d.loop(rows, cols)
	y, dy := l.load(F32, d.input(F32, noise(rows*cols), rows, cols)), l.load(F32, d.input(F32, noise(rows*cols), rows, cols))
	dx := l.apply(Select, l.apply(Less, l.number(0.5), y), dy, l.number(0))
	l.store(d.output(F32, rows, cols), dx)
	l.store(d.output(F32, cols), l.reduce(ReduceSum, PerColumn, dx))
	return d
}

func addBias(rows, cols int) *draft {
	d := &draft{}
	l := d.loop(1, rows*cols)
	x, bias := d.input(F32, noise(rows*cols), rows, cols), d.input(F32, noise(cols), cols).by([]int{rows, cols}, 0, 1)
	l.store(d.output(F32, rows, cols), l.apply(Max, l.apply(Add, l.load(F32, x), l.load(F32, bias)), l.number(0)))
	return d
}

func transpose(rows, cols int) *draft {
	d := &draft{}
	l := d.loop(1, rows*cols)
	l.store(d.output(F32, cols, rows), l.load(F32, d.input(F32, noise(rows*cols), rows, cols).by([]int{cols, rows}, 1, cols)))
	return d
}

func TestSoftmax(t *testing.T) {
	for _, cols := range []int{1, 10, 100, MaxSpreadCols} {
		x := noise(7 * cols)
		var want []float64
		for row := range slices.Chunk(x, cols) {
			total := 0.0
			for _, v := range row {
				total += math.Exp(v)
			}
			for _, v := range row {
				want = append(want, math.Exp(v)/total)
			}
		}
		for _, set := range testedSets() {
			assert.InEpsilonSlice(t, want, softmax(7, cols).run(t, Options{Kernels: set})[0], 1e-6)
		}
	}
}

func TestTwentyMillionOnesSumExactly(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	const n = 20_000_000
	for e, grid := range map[Extent][]int{PerRow: {2, n}, PerColumn: {n, 2}} {
		d := &draft{}
		l := d.loop(grid[0], grid[1])
		l.store(d.output(F32, 2), l.reduce(ReduceSum, e, l.number(1)))
		d.expect(t, []float64{n, n})
	}
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	sums := &draft{}
	l := sums.loop(5, 30_000)
	l.store(sums.output(F32, 5), l.reduce(ReduceSum, PerRow, l.load(F32, sums.input(F32, noise(150_000), 5, 30_000))))
	for _, d := range []*draft{sums, softmax(300, 77), reluReverse(700, 50), adam(20_001)} {
		for _, set := range testedSets() {
			alone := d.run(t, Options{Kernels: set, Threads: 1})
			assert.True(t, slices.EqualFunc(alone, d.run(t, Options{Kernels: set, Threads: 3}), slices.Equal), set)
		}
	}
}

func TestLoadsSeeOldValues(t *testing.T) {
	d := &draft{}
	a, b := d.state(F32, []float64{1, 2}, 2), d.state(F32, []float64{3, 4}, 2)
	l := d.loop(1, 2)
	x, y := l.load(F32, a), l.load(F32, b)
	l.store(a, y)
	l.store(b, x)
	d.expect(t, []float64{3, 4}, []float64{1, 2})
}

func TestBuffersThatShareTheArenaUpdateInPlace(t *testing.T) {
	d := &draft{Code: Code{ArenaBytes: 64, Buffers: []Buffer{{Len: 2}, {Len: 2}}}}
	first, second := d.loop(1, 2), d.loop(1, 2)
	first.store(whole(0, 2), first.number(3))
	old := second.load(F32, whole(0, 2))
	square := second.apply(Mul, old, old)
	second.store(whole(1, 2), square)
	second.store(d.output(F32, 2), second.apply(Add, square, old))
	d.expect(t, []float64{12, 12})
}

func TestReductionsOfNothingGiveTheIdentity(t *testing.T) {
	d := &draft{}
	l := d.loop(1, 0)
	for _, dtype := range []DType{F32, I32} {
		x := l.load(dtype, d.input(dtype, nil, 1, 0))
		for _, op := range []Op{ReduceSum, ReduceMax, ReduceMin} {
			l.store(d.output(dtype), l.reduce(op, PerRow, x))
		}
	}
	d.expect(t, [][]float64{{0}, {math.Inf(-1)}, {math.Inf(1)}, {0}, {math.MinInt32}, {math.MaxInt32}}...)
}

func TestZerosOfEitherSignStayDistinct(t *testing.T) {
	d := &draft{}
	l := d.loop(1, 1)
	for _, zero := range []float64{0, math.Copysign(0, -1)} {
		l.store(d.output(F32), l.apply(Div, l.number(1), l.number(zero)))
	}
	d.expect(t, []float64{math.Inf(1)}, []float64{math.Inf(-1)})
}

func TestConstantPowersKeepTheEdgesOfPow(t *testing.T) {
	bases := []float64{0, math.Copysign(0, -1), 1, -1, math.Inf(1), math.Inf(-1), math.NaN(), 0.75, -1.25, 37, 0x1p-20}
	for _, dtype := range []DType{F32, F64} {
		for exponent := -5.0; exponent <= 5; exponent += 0.25 {
			d := &draft{}
			l := d.loop(1, len(bases))
			x := l.load(dtype, d.input(dtype, bases, len(bases)))
			l.store(d.output(dtype, len(bases)), l.apply(Pow, x, l.add(Node{Op: Const, DType: dtype, Float: exponent})))
			for i, got := range d.run(t, Options{})[0] {
				want := math.Pow(bases[i], exponent)
				if want == 0 || math.IsInf(want, 0) || math.IsNaN(want) {
					assert.Equal(t, fmt.Sprint(want), fmt.Sprint(got), "%v %g^%g", dtype, bases[i], exponent)
				} else {
					assert.InEpsilon(t, want, got, map[DType]float64{F32: 5e-7, F64: 2e-15}[dtype], "%g^%g", bases[i], exponent)
				}
			}
		}
	}
}

func TestInRangeStopsTheRunEvenIfUnused(t *testing.T) {
	for _, bad := range []int32{-1, 10} {
		d := &draft{}
		l := d.loop(1, 50_000)
		l.add(Node{Op: InRange, DType: I32, Int: 10, Args: []int{l.load(I32, d.input(I32, nil, 50_000))}})
		instance := d.bind(t, Options{})
		d.tensors[0].Set(43_210, bad)
		require.EqualError(t, instance.Run(), fmt.Sprintf("index %d is out of range: it must be at least 0 and less than 10", bad))
		d.tensors[0].Set(43_210, int32(9))
		require.NoError(t, instance.Run())
	}
}

func BenchmarkLoops(b *testing.B) {
	for _, c := range []struct {
		name string
		*draft
	}{
		{"adam/16", adam(16)}, {"adam/200k", adam(200_000)}, {"adam/2M", adam(2_000_000)},
		{"softmax/128x10", softmax(128, 10)}, {"softmax/2048x64", softmax(2048, 64)},
		{"relu_reverse/128x10", reluReverse(128, 10)}, {"relu_reverse/128x256", reluReverse(128, 256)},
		{"relu_reverse/512x1024", reluReverse(512, 1024)},
		{"bias/128x10", addBias(128, 10)}, {"bias/128x256", addBias(128, 256)}, {"transpose/512x512", transpose(512, 512)},
	} {
		for threads := 1; threads <= 2; threads++ {
			b.Run(fmt.Sprint(c.name, "/threads=", threads), func(b *testing.B) {
				instance := c.bind(b, Options{Threads: threads})
				for b.Loop() {
					if err := instance.Run(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
