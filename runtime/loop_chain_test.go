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
	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// awkward draws numbers among which are all the special ones of float32.
func awkward(r *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		if values[i] = r.NormFloat64(); r.IntN(50) == 0 {
			values[i] = pick(r, 0, math.Copysign(0, -1), 1, 1e-40, -1e-40, 0x1p-126, 3e38, math.Inf(1), math.Inf(-1), math.NaN())
		}
	}
	return values
}

// chainable draws work that can be joined, at times with more values and more
// operands than there are registers.
func chainable(r *rand.Rand) *draft {
	d, t := &draft{}, pick(r, F32, F64)
	rows, cols := 1+r.IntN(40), pick(r, 1, 3, 8, 16, 21, 33, 64, 100, 300)
	l, grid := d.loop(rows, cols), []int{rows, cols}
	state := d.state(t, awkward(r, rows*cols), grid...)
	nodes := []int{l.load(t, state), l.add(Node{Op: Const, DType: t, Float: r.NormFloat64()})}
	for range 1 + r.IntN(14) {
		room := d.input(t, awkward(r, rows*(cols+3)), rows, cols+3)
		nodes = append(nodes, l.load(t, room.by(grid, pick(r, []int{cols, 1}, []int{cols + 3, 1}, []int{0, 1}, []int{1, 0}, []int{0, 0})...)))
	}
	earlier := func() int { return pick(r, nodes...) }
	cast := func(to DType, x int) int { return l.add(Node{Op: Cast, DType: to, Args: []int{x}}) }
	var masks []int
	for range 2 + r.IntN(40) {
		x := nodes[len(nodes)-1]
		switch r.IntN(12) {
		case 0:
			x = l.apply(pick(r, Neg, Abs, Sign, Sqrt, Flush, Floor, Round), earlier())
		case 1:
			x = l.apply(pick(r, Exp, Expm1, Log, Log1p, Tanh, Sigmoid, Erf, Sin, Cos), earlier())
		case 2, 3:
			masks = append(masks, l.apply(pick(r, Equal, Less, LessEqual), earlier(), earlier()))
			mask := l.apply(pick(r, And, Or), l.apply(Not, pick(r, masks...)), pick(r, masks...))
			x = l.apply(Select, mask, x, earlier())
		case 4:
			x = cast(t, cast(DType(r.IntN(5)), earlier()))
		case 5:
			x = l.apply(Spread, l.apply(Neg, l.reduce(pick(r, ReduceSum, ReduceMax, ReduceMin), PerRow, earlier())))
		case 6:
			x = l.apply(pick(r, Pow, Rem, Atan2, Max, Min), earlier(), earlier())
		default:
			x = l.apply(pick(r, Add, Sub, Mul, Div), x, earlier())
		}
		nodes = append(nodes, x)
		if r.IntN(4) == 0 {
			l.store(d.output(t, grid...), x)
		}
	}
	for _, mask := range masks[:len(masks)/2] {
		l.store(d.output(Bool, grid...), mask)
	}
	l.store(state, nodes[len(nodes)-1])
	l.store(d.output(t, cols), l.reduce(ReduceSum, PerColumn, earlier()))
	return d
}

func countRoutines(p *Program) int {
	n := 0
	for _, step := range p.executable.Steps {
		for _, in := range step.(*exec.Loop).Body {
			if in.Routine != nil {
				n++
			}
		}
	}
	return n
}

func linkWithoutRoutines(code *Code, o Options) (*Program, error) {
	chain.Enabled = false
	defer func() { chain.Enabled = true }()
	return Link(code, o)
}

func TestRoutinesChangeNoBit(t *testing.T) {
	for _, set := range testedSets() {
		if !chain.Compiles(isa.Set(set)) {
			continue
		}
		routines := 0
		for seed := range uint64(200) {
			d := chainable(rand.New(rand.NewPCG(seed, 5)))
			joined, err := Link(&d.Code, Options{Kernels: set})
			require.NoError(t, err)
			plain, err := linkWithoutRoutines(&d.Code, Options{Kernels: set})
			require.NoError(t, err)
			require.Zero(t, countRoutines(plain))
			routines += countRoutines(joined)
			require.True(t, slices.Equal(bitsOfRun(t, plain, d.tensors), bitsOfRun(t, joined, d.tensors)), "%s, seed %d", set, seed)
		}
		require.Greater(t, routines, 300, set)
	}
}

// bitsOfRun joins the results for a copy of the inputs. All NaNs are alike.
func bitsOfRun(t *testing.T, p *Program, inputs []*tensor.Dense) (bits []uint64) {
	copies := make([]*tensor.Dense, len(inputs))
	for i, x := range inputs {
		copies[i] = x.Clone().(*tensor.Dense)
	}
	instance, err := p.Bind(copies...)
	require.NoError(t, err)
	require.NoError(t, instance.Run())
	for _, y := range instance.Outputs() {
		for _, v := range numbers(y) {
			if math.IsNaN(v) {
				v = math.NaN()
			}
			bits = append(bits, math.Float64bits(v))
		}
	}
	return bits
}
