package window

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

func TestPoolingsMatchTheDefinition(t *testing.T) {
	onEverySet(t, poolings[float32], poolings[float64])
}

func poolings[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	check := func(g Geometry, channels int) {
		for _, p := range []Pool{{Mode: Sum}, {Mode: Max}, {Mode: Pick}, {Mode: Sum, Transposed: true}, {Mode: Pick, Transposed: true}} {
			p.Geometry, p.Channels, p.Float64 = g, channels, isFloat64[T]()
			checkPool[T](t, set, r, p)
		}
	}
	for range trials(80) {
		check(randomGeometry(r), 1+r.IntN([]int{3, 37}[r.IntN(2)]))
	}
	if !testing.Short() { // these are large enough to be shared among threads
		check(geometry(1, slide(41, 2, 2, 1, 1), slide(38, 2, 2, 1, 0)), 19)
		check(geometry(3, slide(21, 3, 2, 1, 1), slide(18, 3, 1, 2, 1)), 9)
	}
}

func TestPaddingCostsAPoolingNothing(t *testing.T) {
	const size = 1 << 30
	// The image is the end of the first window, and then the start of the second.
	a := Axis{Image: 3, Windows: 2, Size: size, Stride: size - 3, Dilation: 1, Padding: size - 3}
	require.Equal(t, []elementRun{{0, 1, 2}, {1, 1, 2}, {2, 1, 2}, {size - 3, 0, 1}, {size - 2, 0, 1}, {size - 1, 0, 1}}, a.elementRuns())

	var memory [3]guarded
	var pixels, sums []float32
	memory[0], pixels = operand[float32](3, nil)
	memory[1], sums = operand[float32](2, nil)
	memory[2], _ = operand[int32](2, nil)
	copy(pixels, []float32{1, 2, 4})
	execute(t, Pooling(Pool{Geometry: geometry(1, a), Channels: 1}, Target{isa.Portable, 1}), 1, nil, memory)
	require.Equal(t, []float32{7, 7}, sums)
}

// poolValues mixes small integers, which often tie, with what a maximum finds hard.
func poolValues[T float](r *rand.Rand) func() T {
	return func() T {
		if r.IntN(8) == 0 {
			return T([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Inf(-1)}[r.IntN(4)])
		}
		return T(r.IntN(7) - 3)
	}
}

func checkPool[T float](t *testing.T, set isa.Set, r *rand.Rand, p Pool) {
	var memory [3]guarded
	var pixels, windows []T
	var positions []int32
	memory[0], pixels = operand(p.image().volume()*p.Channels, poolValues[T](r))
	memory[1], windows = operand(p.windows().volume()*p.Channels, poolValues[T](r))
	// A position may name padding, or lie outside the window.
	memory[2], positions = operand(len(windows), func() int32 { return int32(r.IntN(p.size().volume()+2) - 1) })
	want, wantPositions := poolByDefinition(p, pixels, windows, positions)
	var got []T
	for _, threads := range []int{1, 2 + r.IntN(4)} {
		if p.Transposed {
			memory[0], got = operand(len(pixels), func() T { return 99 })
		} else {
			memory[1], got = operand(len(windows), func() T { return 99 })
		}
		execute(t, Pooling(p, Target{set, threads}), threads, nil, memory)
		requireSame(t, want, got, p)
		for i, position := range wantPositions {
			if position != nowhere && positions[i] != position {
				t.Fatalf("%+v: position %d is %d, want %d", p, i, positions[i], position)
			}
		}
	}
}

// nowhere is the position of the maximum of a window that is all padding.
const nowhere = math.MinInt32

func poolByDefinition[T float](p Pool, pixels, windows []T, given []int32) (result []T, positions []int32) {
	result, positions = make([]T, len(windows)), slices.Clone(given)
	if p.Transposed {
		result = make([]T, len(pixels))
	}
	for i := 0; i < len(result) && p.Mode == Max; i++ {
		result[i], positions[i] = T(math.Inf(-1)), nowhere
	}
	eachElement(p.Geometry, func(window, position, pixel int) {
		for c := range p.Channels {
			w, x := window*p.Channels+c, pixel*p.Channels+c
			switch {
			case p.Mode == Max:
				firstNaN := math.IsNaN(float64(pixels[x])) && !math.IsNaN(float64(result[w]))
				if positions[w] == nowhere || pixels[x] > result[w] || firstNaN {
					result[w], positions[w] = pixels[x], int32(position)
				}
			case p.Mode == Pick && int(positions[w]) != position:
			case p.Transposed:
				result[x] += windows[w]
			default:
				result[w] += pixels[x]
			}
		}
	})
	return result, positions
}
