package window

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// byWinograd solves for a tensor by minimal filtering, whatever that costs.
func (x *convTrial[T]) byWinograd(t *testing.T, tensor, points int, target Target) []T {
	w := newWinograd(newProblem(x.Conv, target, tensor == images), points)
	require.NotNil(t, w, x.Conv)
	if tensor == weights {
		return x.solveBy(t, w.filterGradient(), tensor, target)
	}
	return x.solveBy(t, w.filtering().PackingEachRun(), tensor, target)
}

// directly solves for a tensor without minimal filtering.
func (x *convTrial[T]) directly(t *testing.T, tensor int, target Target) []T {
	p := newProblem(x.Conv, target, tensor == images)
	if tensor == weights {
		return x.solveBy(t, newDirectGradient(p), tensor, target)
	}
	return x.solveBy(t, newDirect(p).PackingEachRun(), tensor, target)
}

// randomTiledConv has fewer taps than points along each of one or two axes.
func randomTiledConv(r *rand.Rand, points int) Conv {
	for {
		axes := make([]Axis, 1+r.IntN(2))
		for i := range axes {
			axes[i] = slide(1+r.IntN(14), 1+r.IntN(points-1), 1, 1, r.IntN(4))
		}
		c := Conv{Geometry: geometry(1+r.IntN(3), axes...), In: 1 + r.IntN(40), Out: 1 + r.IntN(70), Groups: 1}
		if 0 < c.work() && c.work() < 300_000 {
			return c
		}
	}
}

func TestMinimalFilteringMatchesTheDefinition(t *testing.T) {
	onEverySet(t, minimalFiltering[float32], minimalFiltering[float64])
}

func minimalFiltering[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for trial := range trials(30) {
		points := 4 + trial%2*2
		x := newConvTrial(randomTiledConv(r, points), smallIntegers[T](r))
		for tensor, want := range x.reference() {
			got := x.byWinograd(t, tensor, points, Target{set, 1 + r.IntN(3)})
			requireClose(t, want, got, minimalFilteringError, []any{tensor, points, x.Conv})
		}
	}
}

func TestTheErrorOfMinimalFilteringInALargeLayer(t *testing.T) {
	if testing.Short() {
		t.Skip("it is large")
	}
	r := rand.New(rand.NewPCG(5, 5))
	c := Conv{Geometry: geometry(3, same(18, 3), same(21, 3)), In: 256, Out: 144, Groups: 1}
	narrow := newConvTrial(c, func() float32 { return float32(r.NormFloat64()) })
	wide := newConvTrial(c, func() float64 { return 0 })
	for i := range narrow.tensors[images] { // as after a ReLU
		narrow.tensors[images][i] = max(narrow.tensors[images][i], 0)
	}
	for tensor, values := range narrow.tensors {
		for i, x := range values {
			wide.tensors[tensor][i] = float64(x)
		}
	}
	set, err := isa.Choose("")
	require.NoError(t, err)
	for tensor := range solvers {
		require.True(t, usesWinograd(narrow.Conv, tensor, set))
		var want []float32
		for _, x := range wide.directly(t, tensor, Target{set, 2}) {
			want = append(want, float32(x))
		}
		requireClose(t, want, narrow.solve(t, tensor, Target{set, 2}), minimalFilteringError, tensor)
	}
}

func TestMinimalFilteringKeepsInfinitiesInTheirWindows(t *testing.T) {
	onEverySet(t, infinities[float32], infinities[float64])
}

func infinities[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for range trials(20) {
		x := newConvTrial(randomTiledConv(r, 6), smallIntegers[T](r))
		values := x.tensors[r.IntN(3)]
		for _, special := range []float64{math.Inf(1), math.Inf(-1), math.NaN()} {
			values[r.IntN(len(values))] = T(special)
		}
		for tensor := range solvers {
			target := Target{set, 1 + r.IntN(3)}
			requireClose(t, x.directly(t, tensor, target), x.byWinograd(t, tensor, 6, target), minimalFilteringError, []any{tensor, x.Conv})
		}
	}
}

func TestMinimalFilteringIsChosenOnlyWhereItPays(t *testing.T) {
	uses := func(batch, side, channels int) bool {
		c := Conv{Geometry: geometry(batch, same(side, 3), same(side, 3)), In: channels, Out: channels, Groups: 1}
		return usesWinograd(c, outputs, isa.Portable)
	}
	assert.True(t, uses(1, 56, 64))
	assert.True(t, uses(32, 8, 256))
	assert.False(t, uses(32, 56, 8), "few channels")
	assert.False(t, uses(1, 4, 512), "few tiles")
}
