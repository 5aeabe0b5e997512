// Package graphtest draws random diagrams and functors for property tests.
// Wire and operation labels run from 0 to 2, and an operation may have any type.
package graphtest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
)

var labels = rapid.Int32Range(0, 2)

// Type draws up to three wire labels.
func Type(t *rapid.T) []graph.Label { return rapid.SliceOfN(labels, 0, 3).Draw(t, "type") }

// Diagram draws any diagram of the given type: it may have cycles, shared
// wires, wires that touch nothing and operations with no ports.
func Diagram(t *rapid.T, source, target []graph.Label) *graph.Diagram {
	var b graph.Builder
	byLabel := map[graph.Label][]int32{}
	wires := func(labels []graph.Label) (chosen []int32) {
		for _, label := range labels {
			if len(byLabel[label]) == 0 || rapid.Bool().Draw(t, "fresh") {
				byLabel[label] = slices.Insert(byLabel[label], 0, b.Wire(label))
				chosen = append(chosen, byLabel[label][0])
			} else {
				chosen = append(chosen, rapid.SampledFrom(byLabel[label]).Draw(t, "wire"))
			}
		}
		return chosen
	}
	wires(Type(t))
	for range rapid.IntRange(0, 6).Draw(t, "operations") {
		b.Operation(labels.Draw(t, "label"), wires(Type(t)), wires(Type(t)))
	}
	return build(t, &b, wires(source), wires(target))
}

// AnyDiagram is [Diagram] at a random type.
func AnyDiagram(t *rapid.T) *graph.Diagram { return Diagram(t, Type(t), Type(t)) }

// Circuit draws a monogamous acyclic diagram of the given type. It may have bare
// wires and parts that do not reach the boundary, and is numbered in any order.
func Circuit(t *rapid.T, source, target []graph.Label) *graph.Diagram {
	var b graph.Builder
	labelOf := map[int32]graph.Label{}
	fresh := func(labels ...graph.Label) (wires []int32) {
		for i, label := range labels {
			wires = append(wires, b.Wire(label))
			labelOf[wires[i]] = label
		}
		return wires
	}
	inputs := fresh(source...)
	live := slices.Clone(inputs)
	for range rapid.IntRange(0, 6).Draw(t, "operations") {
		live = rapid.Permutation(live).Draw(t, "live")
		arity, made := rapid.IntRange(0, min(3, len(live))).Draw(t, "arity"), fresh(Type(t)...)
		b.Operation(labels.Draw(t, "label"), live[:arity], made)
		live = append(live[arity:], made...)
	}
	// A last operation turns whatever is left over into whatever is missing.
	var outputs, missing []int32
	for _, label := range target {
		i := slices.IndexFunc(live, func(wire int32) bool { return labelOf[wire] == label })
		if i >= 0 && rapid.Bool().Draw(t, "direct") {
			outputs = append(outputs, live[i])
			live = slices.Delete(live, i, i+1)
		} else {
			wire := b.Wire(label)
			outputs, missing = append(outputs, wire), append(missing, wire)
		}
	}
	if len(live)+len(missing) > 0 {
		b.Operation(0, live, missing)
	}
	return Renumber(t, build(t, &b, inputs, outputs))
}

// AnyCircuit is [Circuit] at a random type.
func AnyCircuit(t *rapid.T) *graph.Diagram { return Circuit(t, Type(t), Type(t)) }

// Renumber draws a diagram isomorphic to d.
func Renumber(t *rapid.T, d *graph.Diagram) *graph.Diagram {
	var b graph.Builder
	renamed := make([]int32, d.Wires())
	for _, wire := range permutation(t, d.Wires()) {
		renamed[wire] = b.Wire(d.WireLabels()[wire])
	}
	rename := func(wires []int32) (result []int32) {
		for _, wire := range wires {
			result = append(result, renamed[wire])
		}
		return result
	}
	for _, operation := range permutation(t, d.Operations()) {
		b.Operation(d.OperationLabels()[operation], rename(d.Inputs(operation)), rename(d.Outputs(operation)))
	}
	return build(t, &b, rename(d.Source()), rename(d.Target()))
}

func permutation(t *rapid.T, n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return rapid.Permutation(numbers).Draw(t, "numbering")
}

func build(t *rapid.T, b *graph.Builder, source, target []int32) *graph.Diagram {
	d, err := b.Build(source, target)
	require.NoError(t, err)
	return d
}

// Objects maps each wire label to any number of wires.
type Objects [][]graph.Label

// AnyObjects draws an object map, in which a label has from zero to three wires.
func AnyObjects(t *rapid.T) Objects { return Objects{Type(t), Type(t), Type(t)} }

// One is the map in the form that a functor takes.
func (o Objects) One(label graph.Label) ([]graph.Label, error) { return o[label], nil }

// All maps a whole type.
func (o Objects) All(labels []graph.Label) (wide []graph.Label) {
	for _, label := range labels {
		wide = append(wide, o[label]...)
	}
	return wide
}

// PerInstance makes a polymorphic map on operations. It calls draw once for each
// distinct operation label and type.
func PerInstance[Image any](draw func(source, target []graph.Label) Image) func(graph.Label, []graph.Label, []graph.Label) (Image, error) {
	images := map[string]Image{}
	return func(operation graph.Label, source, target []graph.Label) (Image, error) {
		instance := fmt.Sprint(operation, source, target)
		if _, known := images[instance]; !known {
			images[instance] = draw(source, target)
		}
		return images[instance], nil
	}
}

// RequireIsomorphic stops the test, and spells out both diagrams, unless they are isomorphic.
func RequireIsomorphic(t require.TestingT, want, got *graph.Diagram) {
	if test, ok := t.(interface{ Helper() }); ok {
		test.Helper()
	}
	if !graph.Isomorphic(want, got) {
		require.FailNow(t, "the diagrams are not isomorphic", "want %s\ngot  %s", spell(want), spell(got))
	}
}

func spell(d *graph.Diagram) string {
	if d == nil {
		return "nil"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%v → %v on wires labelled %v", d.Source(), d.Target(), d.WireLabels())
	for operation, label := range d.OperationLabels() {
		fmt.Fprintf(&text, "\n\t%d: %v → %v", label, d.Inputs(operation), d.Outputs(operation))
	}
	return text.String()
}
