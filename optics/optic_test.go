package optics_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
)

var types = rapid.SliceOfN(rapid.Int32Range(0, 2), 0, 3)

// drawCircuit makes a monogamous acyclic diagram of the given type. Where it
// can, it may end with bare wires, so a source wire can reach the target directly.
func drawCircuit(t *rapid.T, source, target []graph.Label) *graph.Diagram {
	var b graph.Builder
	var live []int32
	labelOf := map[int32]graph.Label{}
	fresh := func(labels []graph.Label) (wires []int32) {
		for _, label := range labels {
			wires = append(wires, b.Wire(label))
			labelOf[wires[len(wires)-1]] = label
		}
		live = append(live, wires...)
		return wires
	}
	inputs := fresh(source)
	for range rapid.IntRange(0, 5).Draw(t, "operations") {
		shuffled := rapid.Permutation(live).Draw(t, "live")
		arity := rapid.IntRange(0, min(3, len(live))).Draw(t, "arity")
		live = shuffled[arity:]
		b.Operation(rapid.Int32Range(0, 2).Draw(t, "label"), shuffled[:arity], fresh(types.Draw(t, "outputs")))
	}
	left := slices.Clone(live)
	var outputs, made []int32
	for _, label := range target {
		if i := slices.IndexFunc(left, func(wire int32) bool { return labelOf[wire] == label }); i >= 0 && rapid.Bool().Draw(t, "bare") {
			outputs, left = append(outputs, left[i]), slices.Delete(left, i, i+1)
		} else {
			wire := b.Wire(label)
			outputs, made = append(outputs, wire), append(made, wire)
		}
	}
	if len(left)+len(made) > 0 {
		b.Operation(0, left, made)
	}
	return must(b.Build(inputs, outputs))
}

// A table gives an object of any width for each label.
type table [][]graph.Label

func (o table) one(label graph.Label) ([]graph.Label, error) { return o[label], nil }

func (o table) all(labels []graph.Label) (wide []graph.Label) {
	for _, label := range labels {
		wide = append(wide, o[label]...)
	}
	return wide
}

func drawOptic(t *rapid.T) (optic optics.Optic, forward, reverse table) {
	forward, reverse = rapid.SliceOfN(types, 3, 3).Draw(t, "forward"), rapid.SliceOfN(types, 3, 3).Draw(t, "reverse")
	lenses := map[string]optics.Lens{}
	lens := func(operation graph.Label, a, b []graph.Label) (optics.Lens, error) {
		instance := fmt.Sprint(operation, a, b)
		if _, known := lenses[instance]; !known {
			residual := types.Draw(t, "residual")
			lenses[instance] = optics.Lens{
				Forward: drawCircuit(t, forward.all(a), slices.Concat(forward.all(b), residual)),
				Reverse: drawCircuit(t, slices.Concat(residual, reverse.all(b)), reverse.all(a)),
			}
		}
		return lenses[instance], nil
	}
	return optics.Optic{Forward: forward.one, Reverse: reverse.one, Lens: lens}, forward, reverse
}

func TestAdaptedOpticIsMonogamousAndAcyclic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		optic, forward, reverse := drawOptic(t)
		a, b := types.Draw(t, "source"), types.Draw(t, "target")
		d := drawCircuit(t, a, b)
		adapted := must(optic.Adapted(d))
		require.NoError(t, adapted.CheckMonogamous())
		require.NoError(t, adapted.CheckAcyclic())
		require.Equal(t, slices.Concat(forward.all(a), reverse.all(b)), adapted.SourceType())
		require.Equal(t, slices.Concat(forward.all(b), reverse.all(a)), adapted.TargetType())
		require.Equal(t, adapted, must(optic.Adapt(must(optic.Apply(d)), a, b)))
	})
}

func TestOpticsCompose(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		optic, _, _ := drawOptic(t)
		middle := types.Draw(t, "middle")
		f, g := drawCircuit(t, types.Draw(t, "source"), middle), drawCircuit(t, middle, types.Draw(t, "target"))
		want := must(graph.Compose(must(optic.Apply(f)), must(optic.Apply(g))))
		got := must(optic.Apply(must(graph.Compose(f, g))))
		require.Equal(t, want.OperationLabels(), got.OperationLabels())
		require.Equal(t, want.Wires(), got.Wires())

		// The two must differ only by a renaming of wires.
		wantEnds, gotEnds := wireEnds(want), wireEnds(got)
		require.Len(t, gotEnds, len(wantEnds))
		for i := range wantEnds {
			require.Equal(t, slices.Index(wantEnds, wantEnds[i]), slices.Index(gotEnds, gotEnds[i]))
		}
	})
}

func wireEnds(d *graph.Diagram) []int32 {
	g := d.Multigraph()
	return slices.Concat(d.Source(), d.Target(), g.Inputs.Wire, g.Outputs.Wire)
}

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
		results := evaluate(must(differentiate.Adapted(d)), arguments...)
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
