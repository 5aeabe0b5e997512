package runtime

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/runtime/internal/chain"
	"github.com/rdcc/rdcc/runtime/internal/exec"
)

// awkward draws numbers among which are all the special ones of float32.
func awkward(r *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		if values[i] = r.NormFloat64(); r.IntN(8) == 0 {
			values[i] = pick(r, 0, math.Copysign(0, -1), 1, 1e-40, -1e-40, 0x1p-126, 3e38, math.Inf(1), math.Inf(-1), math.NaN())
		}
	}
	return values
}

// simpleLoop draws arithmetic that can be chained, at times with more values
// than there are registers.
func simpleLoop(r *rand.Rand) *draft {
	d, rows, cols := &draft{}, 1+r.IntN(40), pick(r, 8, 16, 24, 33, 64, 100, 300)
	l, grid := d.loop(rows, cols), []int{rows, cols}
	state := d.state(F32, awkward(r, rows*cols), grid...)
	nodes := []int{l.load(F32, state), l.number(r.NormFloat64())}
	for range 1 + r.IntN(12) {
		room := d.input(F32, awkward(r, rows*(cols+3)), rows, cols+3)
		nodes = append(nodes, l.load(F32, room.by(grid, pick(r, []int{cols, 1}, []int{cols + 3, 1}, []int{0, 1}, []int{1, 0}, []int{0, 0})...)))
	}
	earlier := func() int { return pick(r, nodes...) }
	for range 2 + r.IntN(40) {
		last := nodes[len(nodes)-1]
		switch r.IntN(5) {
		case 0:
			nodes = append(nodes, l.apply(pick(r, Neg, Abs, Sqrt, Flush), earlier()))
		case 1:
			nodes = append(nodes, l.apply(Select, l.apply(pick(r, Equal, Less, LessEqual), earlier(), earlier()), last, earlier()))
		default:
			nodes = append(nodes, l.apply(pick(r, Add, Sub, Mul, Div, Max, Min), last, earlier()))
		}
		if r.IntN(6) == 0 {
			l.store(d.output(F32, grid...), nodes[len(nodes)-1])
		}
	}
	l.store(state, nodes[len(nodes)-1])
	l.store(d.output(F32, cols), l.reduce(ReduceSum, PerColumn, earlier()))
	return d
}

// unchain gives the work of a program's routines back to their kernels, and counts them.
func unchain(p *Program) (chains int) {
	for _, step := range p.executable.Steps {
		l := step.(*exec.Loop)
		for i, in := range slices.Backward(l.Body) {
			if c, ok := in.Special.(*exec.Chain); ok {
				l.Body, chains = slices.Replace(l.Body, i, i+1, c.Links...), chains+1
			}
		}
	}
	return chains
}

func TestChainsChangeNoBit(t *testing.T) {
	for _, set := range testedSets() {
		if !chain.Available || set == "portable" {
			continue
		}
		chains := 0
		for seed := range uint64(300) {
			d := simpleLoop(rand.New(rand.NewPCG(seed, 5)))
			p, err := Link(&d.Code, Options{Kernels: set})
			require.NoError(t, err)
			got := bitsOfRun(t, p, d.tensors)
			chains += unchain(p)
			require.True(t, slices.Equal(bitsOfRun(t, p, d.tensors), got), "%s, seed %d", set, seed)
		}
		require.Greater(t, chains, 300, set)
	}
}

// bitsOfRun joins the results for a copy of the inputs. All NaNs are alike.
func bitsOfRun(t *testing.T, p *Program, inputs []*tensor.Dense) (bits []uint32) {
	copies := make([]*tensor.Dense, len(inputs))
	for i, x := range inputs {
		copies[i] = x.Clone().(*tensor.Dense)
	}
	instance, err := p.Bind(copies...)
	require.NoError(t, err)
	require.NoError(t, instance.Run())
	for _, y := range instance.Outputs() {
		for _, v := range y.Float32s() {
			if math.IsNaN(float64(v)) {
				v = float32(math.NaN())
			}
			bits = append(bits, math.Float32bits(v))
		}
	}
	return bits
}
