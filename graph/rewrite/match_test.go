package rewrite_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
	"github.com/rdcc/rdcc/graph/rewrite"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compose(first *graph.Diagram, rest ...*graph.Diagram) *graph.Diagram {
	for _, next := range rest {
		first = must(graph.Compose(first, next))
	}
	return first
}

func tensor(diagrams ...*graph.Diagram) *graph.Diagram { return must(graph.Tensor(diagrams...)) }

func box(label graph.Label, inputs, outputs int) *graph.Diagram {
	return must(graph.Singleton(label, make([]graph.Label, inputs), make([]graph.Label, outputs)))
}

var wire = must(graph.Identity([]graph.Label{0}))

// drawPlain makes a circuit from so few kinds of operation that patterns often match.
func drawPlain(t *rapid.T, inputs, operations int) *graph.Diagram {
	return drawShapes(t, inputs, operations, [][2]int{{1, 1}, {1, 2}, {2, 1}, {0, 1}, {1, 0}})
}

// drawShapes makes a circuit whose operations have the given numbers of inputs and outputs.
func drawShapes(t *rapid.T, inputs, operations int, shapes [][2]int) *graph.Diagram {
	var b graph.Builder
	fresh := func(count int) (wires []int32) {
		for range count {
			wires = append(wires, b.Wire(0))
		}
		return wires
	}
	source := fresh(inputs)
	live := source
	for range operations {
		live = rapid.Permutation(live).Draw(t, "live")
		shape := rapid.SampledFrom(shapes).Draw(t, "shape")
		arity, made := min(shape[0], len(live)), fresh(shape[1])
		b.Operation(0, live[:arity], made)
		live = append(live[arity:], made...)
	}
	return graphtest.Renumber(t, must(b.Build(source, live)))
}

func drawPattern(t *rapid.T) *graph.Diagram {
	return drawPlain(t, rapid.IntRange(0, 2).Draw(t, "inputs"), rapid.IntRange(0, 2).Draw(t, "operations"))
}

// injections lists the injective lists of the given length whose entries are all allowed.
func injections(length, size int, allowed func(i int, value int32) bool) [][]int32 {
	lists := [][]int32{{}}
	for i := range length {
		var longer [][]int32
		for _, list := range lists {
			for value := range int32(size) {
				if !slices.Contains(list, value) && allowed(i, value) {
					longer = append(longer, append(slices.Clone(list), value))
				}
			}
		}
		lists = longer
	}
	return lists
}

// embeddingsByBruteForce follows the definition of a match, short of convexity.
func embeddingsByBruteForce(pattern, host *graph.Diagram) (all []rewrite.Match) {
	for _, operations := range injections(pattern.Operations(), host.Operations(), func(x int, y int32) bool {
		return len(pattern.Inputs(x)) == len(host.Inputs(int(y))) && len(pattern.Outputs(x)) == len(host.Outputs(int(y)))
	}) {
		var from, to []int32
		for x, y := range operations {
			from = slices.Concat(from, pattern.Inputs(x), pattern.Outputs(x))
			to = slices.Concat(to, host.Inputs(int(y)), host.Outputs(int(y)))
		}
		for _, wires := range injections(pattern.Wires(), host.Wires(), func(x int, y int32) bool {
			for i := range from {
				if from[i] == int32(x) && to[i] != y {
					return false
				}
			}
			return true
		}) {
			all = append(all, rewrite.Match{Wires: wires, Operations: operations})
		}
	}
	return all
}

// convexByBruteForce spreads from the match's wires through operations outside it.
func convexByBruteForce(host *graph.Diagram, match rewrite.Match) bool {
	reached := slices.Clone(match.Wires)
	for _, operation := range must(host.Order()) {
		touches := func(wires, set []int32) bool {
			return slices.ContainsFunc(wires, func(wire int32) bool { return slices.Contains(set, wire) })
		}
		if !slices.Contains(match.Operations, operation) && touches(host.Inputs(int(operation)), reached) {
			if touches(host.Outputs(int(operation)), match.Wires) {
				return false
			}
			reached = append(reached, host.Outputs(int(operation))...)
		}
	}
	return true
}

func TestMatchesAgreeWithBruteForce(t *testing.T) {
	var accepted, refused int
	rapid.Check(t, func(t *rapid.T) {
		pattern, host := drawPattern(t), drawPlain(t, 2, 7)
		unchanged := must(rewrite.NewRule(pattern, pattern))
		var want []rewrite.Match
		for _, match := range embeddingsByBruteForce(pattern, host) {
			if result, err := unchanged.Apply(host, match); convexByBruteForce(host, match) {
				graphtest.RequireIsomorphic(t, host, result)
				want, accepted = append(want, match), accepted+1
			} else {
				require.ErrorIs(t, err, rewrite.ErrNotConvex)
				refused++
			}
		}
		require.ElementsMatch(t, want, slices.Collect(must(rewrite.Matches(pattern, host))))
	})
	require.Positive(t, accepted)
	require.Positive(t, refused)
}

func TestMatchesRespectLabels(t *testing.T) {
	f := must(graph.Singleton(0, []graph.Label{0}, []graph.Label{1}))
	host := tensor(box(0, 1, 1), f, must(f.Relabel(nil, []graph.Label{1})))
	require.Equal(t, []rewrite.Match{{Wires: []int32{2, 3}, Operations: []int32{1}}}, slices.Collect(must(rewrite.Matches(f, host))))
}

// Nearly every pair is on one path, and must be ruled out without a search of its own.
func TestMatchesBesideALongChain(t *testing.T) {
	const doublings = 10
	f := box(0, 1, 1)
	host := tensor(repeat(f, doublings), f)
	require.Len(t, slices.Collect(must(rewrite.Matches(tensor(f, f), host))), 2<<doublings)
}

// There are about 10¹⁸ matches.
func TestMatchesAreLazy(t *testing.T) {
	copies := func(count int) *graph.Diagram { return tensor(slices.Repeat([]*graph.Diagram{box(0, 1, 1)}, count)...) }
	matches := must(rewrite.Matches(copies(6), copies(1000)))
	for outer := range matches {
		for inner := range matches {
			require.Equal(t, outer, inner)
			return
		}
	}
	require.Fail(t, "nothing matched")
}
