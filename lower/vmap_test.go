package lower

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// overTwoExamples maps d over one of its inputs: by Vmap, or by a copy of d for each example.
func overTwoExamples(d *rdc.Diagram, input int, unroll bool) (*rdc.Diagram, error) {
	ports := d.Inputs()
	t := ports[input].Type
	ports[input].Type = t.DType.Of(append([]int{2}, t.Shape...)...)
	b := rdc.NewBuilder()
	in := b.Inputs(ports...)
	batch := in[input]
	f := func(x []rdc.Value) []rdc.Value {
		in[input] = x[0]
		return b.Inline(d, in...)
	}
	if !unroll {
		return b.Build(rdc.Vmap(f, batch)...)
	}
	examples := rdc.Unstack(batch, 0)
	first, second := f(examples[:1]), f(examples[1:])
	for i := range first {
		first[i] = rdc.Stack(0, first[i], second[i])
	}
	return b.Build(first...)
}

// batchedTrial is a program with loops under Vmap and derivatives in any order, and the answer of its unrolled form.
func batchedTrial(t *testing.T, seed uint64) *trial {
	var forms [2]*rdc.Diagram
	for i := range forms {
		r, unroll := rand.New(rand.NewPCG(seed, 8)), i == 1
		d, err := nestedDiagram(seed, unroll)
		require.NoError(t, err)
		transformations := []string{"vmap", "vmap", "vjp", "jvp"}
		r.Shuffle(3, func(a, b int) {
			transformations[a+1], transformations[b+1] = transformations[b+1], transformations[a+1]
		})
		for _, k := range r.Perm(1 + r.IntN(3)) {
			switch input := r.IntN(4); transformations[k] {
			case "vmap":
				d, err = overTwoExamples(d, input, unroll)
			case "vjp":
				d, err = rdc.VJP(d)
			case "jvp":
				d, err = rdc.JVP(d, input)
			}
			require.NoError(t, err, "seed %d", seed)
		}
		forms[i] = d
	}
	c := &trial{diagram: forms[0], inputs: drawInputs(rand.New(rand.NewPCG(seed, 9)), forms[0])}
	var err error
	c.want, err = eval.Run(forms[1], c.inputs...)
	require.NoError(t, err)
	for _, a := range c.want {
		c.tolerance = max(c.tolerance, 1e-10*(1+floats.Norm(a.Floats, math.Inf(1))))
	}
	return c
}

func TestRandomBatchedLoopsMatchTheirUnrolledForms(t *testing.T) {
	for seed := range seeds() / 6 {
		c := batchedTrial(t, seed)
		got, err := eval.Run(c.diagram, c.inputs...)
		require.NoError(t, err)
		for i, want := range c.want {
			require.InDeltaSlice(t, want.Floats, got[i].Floats, c.tolerance, fmt.Sprint("seed ", seed))
		}
		if seed < seeds()/30 {
			c.runEveryWay(t, seed)
		}
	}
}
