package optics_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
)

// A dual is a wire with its value and its derivative in one direction.
type dual struct {
	wire         int32
	value, slope int64
}

// randomPolynomial makes a circuit, and runs forward-mode differentiation as it goes.
func randomPolynomial(random *rand.Rand, gates, width int) (d *graph.Diagram, inputs, outputs []dual) {
	var c circuit
	for range width {
		inputs = append(inputs, dual{c.input(), random.Int64(), random.Int64()})
	}
	live := slices.Clone(inputs)
	take := func() dual {
		i, last := random.IntN(len(live)), len(live)-1
		taken := live[i]
		live[i], live = live[last], live[:last]
		return taken
	}
	for range gates {
		switch x := take(); {
		case len(live) < width:
			left, right := c.twice(x.wire)
			live = append(live, dual{left, x.value, x.slope}, dual{right, x.value, x.slope})
		case random.IntN(2) == 0:
			y := take()
			live = append(live, dual{c.combine(add, x.wire, y.wire), x.value + y.value, x.slope + y.slope})
		default:
			y := take()
			live = append(live, dual{c.combine(multiply, x.wire, y.wire), x.value * y.value, x.slope*y.value + x.value*y.slope})
		}
	}
	wires := func(duals []dual) (wires []int32) {
		for _, x := range duals {
			wires = append(wires, x.wire)
		}
		return wires
	}
	return must(c.Build(wires(inputs), wires(live))), inputs, live
}

// Arithmetic wraps, so ⟨Jv, w⟩ = ⟨v, Jᵀw⟩ holds exactly. The largest circuit is
// past the size at which the primitives go parallel, and is shallow so that its
// products do not all wrap to zero.
func TestReverseModeIsTheTransposeOfForwardMode(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, gates := range []int{0, 1, 2, 10, 50, 1000, 100_000} {
		d, inputs, outputs := randomPolynomial(random, gates, 2+gates/10)
		var arguments []int64
		for _, x := range inputs {
			arguments = append(arguments, x.value)
		}
		var want, got int64
		for _, y := range outputs {
			change := random.Int64()
			arguments, want = append(arguments, change), want+y.slope*change
		}
		results := must(graph.Evaluate(must(differentiate.Adapted(d)), integers, arguments...))
		for i, y := range outputs {
			require.Equal(t, y.value, results[i])
		}
		for i, x := range inputs {
			got += x.slope * results[len(outputs)+i]
		}
		require.NotZero(t, want)
		require.Equal(t, want, got)
	}
}

func TestBadLensesAreExplained(t *testing.T) {
	box := func(source, target []graph.Label) *graph.Diagram { return must(graph.Singleton(7, source, target)) }
	a, b := []graph.Label{0}, []graph.Label{1}
	apply := func(lens optics.Lens, err error) error {
		rule := func(graph.Label, []graph.Label, []graph.Label) (optics.Lens, error) { return lens, err }
		_, err = optics.Optic{Forward: same, Reverse: same, Lens: rule}.Adapted(box(a, b))
		return err
	}
	for want, halves := range map[string][2]*graph.Diagram{
		"it needs both a forward and a reverse diagram":       {box(a, b), nil},
		"the forward source has label 1 at position 0, not 0": {box(b, b), box(b, a)},
		"the forward target has 0 wires, not 1":               {box(a, nil), box(b, a)},
		"the reverse source has 1 wires, not 2":               {box(a, []graph.Label{1, 5}), box(b, a)},
		"the reverse target has label 1 at position 0, not 0": {box(a, b), box(b, b)},
	} {
		require.EqualError(t, apply(optics.Lens{Forward: halves[0], Reverse: halves[1]}, nil), "the lens of the operation labelled 7: "+want)
	}
	refusal := errors.New("not differentiable")
	require.Same(t, refusal, apply(optics.Lens{}, refusal))

	_, err := differentiate.Adapt(box(a, b), a, b)
	require.EqualError(t, err, "the optic's source has 1 wires, not 2")
	_, err = optics.Optic{Lens: derivative}.Apply(box(a, b))
	require.EqualError(t, err, "an optic needs both Forward and Reverse")
	_, err = differentiate.Adapted(nil)
	require.EqualError(t, err, "the diagram is nil")
}

func BenchmarkAdapted(b *testing.B) {
	for _, gates := range []int{10, 1e6, 1e7} {
		for _, shape := range []struct {
			name  string
			width int
		}{{"narrow", 2}, {"wide", 2 + gates/10}} {
			b.Run(fmt.Sprint(shape.name, "/", gates), func(b *testing.B) {
				d, _, _ := randomPolynomial(rand.New(rand.NewPCG(1, 2)), gates, shape.width)
				b.ReportAllocs()
				for b.Loop() {
					must(differentiate.Adapted(d))
				}
			})
		}
	}
}
