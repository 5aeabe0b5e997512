package lower

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
)

// chainSketch draws a chain of operations on scores, with much that leaves it and comes back.
type chainSketch struct {
	*rand.Rand
	b                 *rdc.Builder
	batch, rows, cols int
}

func (s *chainSketch) input(shape ...int) rdc.Value { return s.b.Input("", rdc.F64.Of(shape...)) }

func (s *chainSketch) scores() rdc.Value {
	depth := 1 + s.IntN(3)
	return rdc.MatMul(s.input(s.batch, s.rows, depth), s.input(s.batch, depth, s.cols))
}

// mask hides a random band, but leaves each row something.
func (s *chainSketch) mask() rdc.Value {
	row, col := s.b.Iota(rdc.I32.Of(s.rows, 1)), s.b.Iota(rdc.I32.Of(s.cols))
	age := rdc.Sub(rdc.Minimum(row, s.cols-1), col)
	return rdc.And(rdc.LessEqual(-s.IntN(60), age), rdc.LessEqual(age, s.IntN(2*s.cols)))
}

func (s *chainSketch) contraction(x rdc.Value) rdc.Value {
	switch s.IntN(4) {
	case 0:
		return rdc.MatMul(x, s.input(s.batch, s.cols, 2))
	case 1:
		return rdc.MatMul(rdc.SwapAxes(x, 1, 2), s.input(s.batch, s.rows, 1))
	case 2:
		return rdc.MatMul(s.input(s.batch, 2, s.rows), x)
	}
	return rdc.MatMul(s.input(1, 1, s.cols), rdc.SwapAxes(x, 1, 2))
}

var chainMoves = []func(s *chainSketch, x rdc.Value) rdc.Value{
	func(_ *chainSketch, x rdc.Value) rdc.Value { return rdc.Tanh(x) },
	func(_ *chainSketch, x rdc.Value) rdc.Value { return rdc.Softmax(x, -1) },
	func(_ *chainSketch, x rdc.Value) rdc.Value { return rdc.Softmax(x, 1) },
	func(_ *chainSketch, x rdc.Value) rdc.Value { return rdc.Standardize(x, 0.5, -1) },
	func(s *chainSketch, x rdc.Value) rdc.Value { return rdc.Select(s.mask(), x, 0) },
	func(s *chainSketch, x rdc.Value) rdc.Value { return rdc.Mul(x, rdc.Cast(s.mask(), rdc.F64)) },
	func(s *chainSketch, x rdc.Value) rdc.Value {
		return rdc.Softmax(rdc.Select(s.mask(), x, math.Inf(-1)), -1)
	},
	func(s *chainSketch, x rdc.Value) rdc.Value { return softmaxByHand(rdc.Select(s.mask(), x, -1e4)) },
	func(s *chainSketch, x rdc.Value) rdc.Value { return rdc.Add(x, s.scores()) },
	func(s *chainSketch, x rdc.Value) rdc.Value { return rdc.Mul(x, s.input(s.rows, 1)) },
	func(s *chainSketch, x rdc.Value) rdc.Value { return rdc.Sub(s.input(s.batch, 1, s.cols), x) },
	func(s *chainSketch, x rdc.Value) rdc.Value { return rdc.Mul(x, s.input()) },
	func(s *chainSketch, x rdc.Value) rdc.Value {
		return rdc.Mul(x, rdc.Unsqueeze(rdc.Add(rdc.Mean(x, -1), s.input(s.batch, s.rows)), -1))
	},
	func(s *chainSketch, x rdc.Value) rdc.Value {
		return rdc.Mul(x, rdc.Sin(rdc.MatMul(x, s.input(s.batch, s.cols, 1))))
	},
	func(s *chainSketch, x rdc.Value) rdc.Value {
		return rdc.Reshape(rdc.Sin(rdc.Reshape(x, 1, s.batch, s.rows, s.cols)), x.Shape()...)
	},
	func(s *chainSketch, x rdc.Value) rdc.Value {
		return rdc.Dropout(x, s.b.Full(rdc.I64.Of(), float64(s.IntN(9))), 0.25)
	},
}

func TestRandomChainsInTilesMatchTheInterpreter(t *testing.T) {
	tiled := uint64(0)
	for seed := range seeds() / 10 {
		s := &chainSketch{Rand: rand.New(rand.NewPCG(seed, 3)), b: rdc.NewBuilder()}
		size := [][3]int{{9, 17, 20}, {2, 130, 135}, {2, 20, 520}, {2, 90, 150}}[s.IntN(4)]
		s.batch, s.rows, s.cols = size[0], size[1], size[2]
		x := s.scores()
		var outputs []rdc.Value
		for range 1 + s.IntN(4) {
			x = chainMoves[s.IntN(len(chainMoves))](s, x)
			if s.IntN(6) == 0 {
				outputs = append(outputs, []rdc.Value{x, rdc.Mean(x, -1), s.contraction(x)}[s.IntN(3)])
			}
		}
		d, err := s.b.Build(append(outputs, rdc.Sin(s.contraction(x)))...)
		for range s.IntN(3) {
			require.NoError(t, err)
			d, err = rdc.VJP(d)
		}
		require.NoError(t, err)
		trialOf(t, d, 1e-8).run(t, Options{}, passes, fmt.Sprint("seed ", seed))
		if steps, _ := mapsOf(t, d); len(steps) > 0 {
			tiled++
		}
	}
	require.Greater(t, tiled, seeds()/20, "too few chains were tiled")
}
