package lower

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
	"github.com/rdcc/rdcc/runtime"
)

var diagramsFlag = flag.Uint64("diagrams", 300, "how many random diagrams to try; -short tries a tenth")

func seeds() uint64 {
	if testing.Short() {
		return *diagramsFlag / 10
	}
	return *diagramsFlag
}

// trial is a random diagram with inputs and the interpreter's answer.
type trial struct {
	diagram      *rdc.Diagram
	inputs, want []rdc.Array
	tolerance    float64
	inPlace      map[int]int
}

// newTrial returns nil if the answer hangs on a comparison that rounding could flip.
func newTrial(t *testing.T, seed uint64) *trial {
	r := rand.New(rand.NewPCG(seed, 2))
	dtype, precision := rdc.F32, 2e-5
	if seed%3 == 0 {
		dtype, precision = rdc.F64, 1e-12
	}
	d, err := randomDiagram(seed, dtype, 1+r.IntN(24))
	require.NoError(t, err)
	for range r.IntN(3) {
		d, err = rdc.VJP(d)
		require.NoError(t, err)
	}
	c := &trial{diagram: d, inPlace: map[int]int{}}
	for _, p := range d.Inputs() {
		a := rdc.NewArray(p.Type)
		for i := range a.Floats {
			a.Floats[i] = float64(float32(2*r.Float64() - 1))
		}
		c.inputs = append(c.inputs, a)
	}
	free := r.Perm(len(c.inputs))
	for o, p := range d.Outputs() {
		if k := slices.IndexFunc(free, func(i int) bool { return c.inputs[i].Type.Equal(p.Type) }); k >= 0 && r.IntN(2) == 0 {
			c.inPlace[o] = free[k]
			free = slices.Delete(free, k, k+1)
		}
	}

	largest, closest := 1.0, 1.0
	c.want, err = eval.Intercept(d, c.inputs, func(op *rdc.Op, in []rdc.Array, compute eval.Computation) (rdc.Array, error) {
		out, err := compute()
		for _, x := range out.Floats {
			if !math.IsInf(x, 0) && op.Kind != prim.Iota && op.Kind != prim.Const && op.Kind != prim.Broadcast {
				largest = max(largest, math.Abs(x))
			}
		}
		if op.Kind == prim.Sign || out.Type.DType == rdc.Bool {
			for i, x := range in[0].Floats {
				if len(in) == 2 {
					x -= in[1].Floats[i]
				}
				if x != 0 {
					closest = min(closest, math.Abs(x))
				}
			}
		}
		return out, err
	})
	require.NoError(t, err)
	if c.tolerance = precision * largest; closest < precision/10 {
		return nil
	}
	return c
}

func (c *trial) run(t *testing.T, o Options, passes []pass, what string) []rdc.Array {
	o.InPlace = c.inPlace
	program, err := compile(c.diagram, o, passes)
	require.NoError(t, err, what)
	inputs := make([]*tensor.Dense, len(c.inputs))
	for i, a := range c.inputs {
		inputs[i], err = a.Tensor()
		require.NoError(t, err)
	}
	instance, err := program.Bind(inputs...)
	require.NoError(t, err, what)
	require.NoError(t, instance.Run(), what)

	var got []rdc.Array
	for i, output := range instance.Outputs() {
		a, err := rdc.ArrayOf(output)
		require.NoError(t, err)
		require.Equal(t, c.want[i].Type.String(), a.Type.String(), what)
		for j, want := range c.want[i].Floats {
			if x := a.Floats[j]; x != want && !(math.Abs(x-want) <= c.tolerance) {
				t.Fatalf("%s: output %d[%d] is %v, not %v\n%v\n%v", what, i, j, x, want, c.diagram, program.Code())
			}
		}
		got = append(got, a)
	}
	overwritten := slices.Collect(maps.Values(c.inPlace))
	for i, input := range inputs {
		if a, _ := rdc.ArrayOf(input); !slices.Contains(overwritten, i) {
			require.True(t, slices.Equal(c.inputs[i].Floats, a.Floats), "%s: input %d changed", what, i)
		}
	}
	return got
}

// runEveryWay runs a trial on each kernel set, on one thread and on all, and without some of the optional passes.
func (c *trial) runEveryWay(t *testing.T, seed uint64) {
	for _, kernels := range runtime.KernelSets() {
		what := fmt.Sprintf("seed %d on %s", seed, kernels)
		alone := c.run(t, Options{Kernels: kernels, Threads: 1}, passes, what)
		together := c.run(t, Options{Kernels: kernels}, passes, what)
		require.True(t, slices.EqualFunc(alone, together, func(a, b rdc.Array) bool {
			return slices.Equal(a.Floats, b.Floats)
		}), "%s: the result depends on the number of threads", what)
		for i, p := range passes {
			if p.optional && (seed+uint64(i))%2 == 0 {
				c.run(t, Options{Kernels: kernels}, slices.Delete(slices.Clone(passes), i, i+1), what+" without "+p.name)
			}
		}
	}
}

func TestRandomDiagramsMatchTheInterpreter(t *testing.T) {
	skipped := uint64(0)
	for seed := range seeds() {
		c := newTrial(t, seed)
		if c == nil {
			skipped++
			continue
		}
		c.runEveryWay(t, seed)
	}
	require.Less(t, skipped, seeds()/5+1, "too few diagrams were compared")
}

func TestDerivativesOfRandomDiagramsAreMonogamousAndAcyclic(t *testing.T) {
	for seed := range seeds() / 5 {
		d, err := randomDiagram(seed, rdc.F32, 30)
		for range 3 {
			require.NoError(t, err, "seed %d", seed)
			require.NoError(t, d.Graph().CheckMonogamous(), "seed %d", seed)
			require.NoError(t, d.Graph().CheckAcyclic(), "seed %d", seed)
			d, err = rdc.VJP(d)
		}
	}
}
