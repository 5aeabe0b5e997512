package graph_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

func carries[Number int | int32](renaming []Number, from, to []int32) bool {
	return slices.EqualFunc(from, to, func(x, y int32) bool { return int32(renaming[x]) == y })
}

// carriesOperation reports whether renaming wires turns operation x of a into operation y of b.
func carriesOperation[Number int | int32](wires []Number, a, b *graph.Diagram, x, y int) bool {
	return a.OperationLabels()[x] == b.OperationLabels()[y] &&
		carries(wires, a.Inputs(x), b.Inputs(y)) && carries(wires, a.Outputs(x), b.Outputs(y))
}

func carriesWires[Number int | int32](wires []Number, a, b *graph.Diagram) bool {
	return carries(wires, a.Source(), b.Source()) && carries(wires, a.Target(), b.Target()) &&
		slices.EqualFunc(a.WireLabels(), wires, func(label graph.Label, wire Number) bool { return label == b.WireLabels()[wire] })
}

// isomorphicByBruteForce tries every renaming of wires, for diagrams of equal size.
func isomorphicByBruteForce(a, b *graph.Diagram) bool {
	return slices.ContainsFunc(combin.Permutations(a.Wires(), a.Wires()), func(wires []int) bool {
		taken := make([]bool, b.Operations())
		for x := range a.Operations() {
			for y := range taken {
				if !taken[y] && carriesOperation(wires, a, b, x, y) {
					taken[y] = true
					break
				}
			}
		}
		return carriesWires(wires, a, b) && !slices.Contains(taken, false)
	})
}

func requireWitness(t require.TestingT, a, b *graph.Diagram) {
	witness, found := graph.FindIsomorphism(a, b)
	require.True(t, found)
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(witness.Wires))), b.Wires())
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(witness.Operations))), b.Operations())
	require.True(t, carriesWires(witness.Wires, a, b))
	for x, y := range witness.Operations {
		require.True(t, carriesOperation(witness.Wires, a, b, x, int(y)))
	}
}

func TestRenumberedDiagramsAreIsomorphic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		closed := graphtest.Diagram(t, nil, nil)
		d := tensor(graphtest.AnyDiagram(t), closed, closed, graphtest.AnyCircuit(t))
		requireWitness(t, d, graphtest.Renumber(t, d))
	})
	requireWitness(t, &graph.Diagram{}, tensor())
	require.False(t, graph.Isomorphic(nil, identity()))
	require.False(t, graph.Isomorphic(identity(0), identity(0, 0)))
	require.False(t, graph.Isomorphic(identity(0), must(graph.HalfSpider(nil, []graph.Label{0}))))
}

// drawNearMiss changes at most one number in d, and keeps its size.
func drawNearMiss(t *rapid.T, d *graph.Diagram) *graph.Diagram {
	g, source, target := d.Multigraph(), d.Source(), d.Target()
	table := rapid.SampledFrom([]*[]int32{&source, &target, &g.WireLabels, &g.OperationLabels, &g.Inputs.Wire, &g.Outputs.Wire}).Draw(t, "table")
	if *table = slices.Clone(*table); len(*table) > 0 {
		(*table)[rapid.IntRange(0, len(*table)-1).Draw(t, "entry")] = rapid.Int32Range(0, int32(d.Wires()-1)).Draw(t, "value")
	}
	return must(graph.New(source, target, g))
}

// arrows joins each wire i to the wire step[i], for each step, by operations with one label.
func arrows(steps ...[]int32) *graph.Diagram {
	var b graph.Builder
	for range steps[0] {
		b.Wire(0)
	}
	for _, step := range steps {
		for from, to := range step {
			b.Operation(0, []int32{int32(from)}, []int32{to})
		}
	}
	return must(b.Build(nil, nil))
}

func TestIsomorphismAgreesWithBruteForce(t *testing.T) {
	small := rapid.Custom(graphtest.AnyDiagram).Filter(func(d *graph.Diagram) bool { return 0 < d.Wires() && d.Wires() <= 6 })
	step := rapid.Permutation([]int32{0, 1, 2, 3, 4})
	for name, draw := range map[string]func(*rapid.T) (a, b *graph.Diagram){
		"near misses": func(t *rapid.T) (a, b *graph.Diagram) {
			d := small.Draw(t, "diagram")
			return d, drawNearMiss(t, d)
		},
		// All wires look alike here, so only the search can tell.
		"regular": func(t *rapid.T) (a, b *graph.Diagram) {
			shared := step.Draw(t, "shared")
			return arrows(shared, step.Draw(t, "a")), arrows(shared, step.Draw(t, "b"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			rapid.Check(t, func(t *rapid.T) {
				for range 5 {
					a, b := draw(t)
					if b = graphtest.Renumber(t, b); isomorphicByBruteForce(a, b) {
						requireWitness(t, a, b)
					} else {
						require.False(t, graph.Isomorphic(a, b))
					}
				}
			})
		})
	}
}

// cayley is the graph on ℤ₄ × ℤ₄ that joins points which differ by one of the offsets, either way.
func cayley(offsets ...[2]int32) *graph.Diagram {
	var steps [][]int32
	for _, offset := range offsets {
		forth, back := make([]int32, 16), make([]int32, 16)
		for from := range int32(16) {
			to := (from/4+offset[0])%4*4 + (from+offset[1])%4
			forth[from], back[to] = to, from
		}
		if steps = append(steps, forth); !slices.Equal(forth, back) {
			steps = append(steps, back)
		}
	}
	return arrows(steps...)
}

// These two strongly regular graphs still look alike after a first guess.
func TestIsomorphismBacktracks(t *testing.T) {
	rook := cayley([2]int32{0, 1}, [2]int32{0, 2}, [2]int32{1, 0}, [2]int32{2, 0})
	shrikhande := cayley([2]int32{0, 1}, [2]int32{1, 0}, [2]int32{1, 1})
	require.Equal(t, rook.Operations(), shrikhande.Operations())
	require.False(t, graph.Isomorphic(rook, shrikhande))
	require.False(t, graph.Isomorphic(tensor(rook, rook, shrikhande), tensor(shrikhande, rook, shrikhande)))
	requireWitness(t, tensor(rook, rook, shrikhande, shrikhande), tensor(shrikhande, rook, shrikhande, rook))
}

// ring is a closed monogamous diagram in which operation i feeds i+1 and i+stride.
func ring(size, stride int32) *graph.Diagram {
	var b graph.Builder
	for range 2 * size {
		b.Wire(0)
	}
	for i := range size {
		b.Operation(0, []int32{i, size + i}, []int32{(i + 1) % size, size + (i+stride)%size})
	}
	return must(b.Build(nil, nil))
}

func copies(count int, d *graph.Diagram) *graph.Diagram {
	return tensor(slices.Repeat([]*graph.Diagram{d}, count)...)
}

// A quadratic method would not finish these.
func TestIsomorphismOfLargeRegularDiagrams(t *testing.T) {
	const count = 2000
	x, y := ring(3, 1), ring(3, 2)
	mixed := tensor(copies(count, x), copies(count, y))
	requireWitness(t, mixed, tensor(copies(count, y), copies(count, x)))
	require.False(t, graph.Isomorphic(mixed, tensor(copies(count+1, y), copies(count-1, x))))
	requireWitness(t, ring(10*count, 7), ring(10*count, 7))
	require.False(t, graph.Isomorphic(ring(10*count, 7), copies(2, ring(5*count, 7))))
	require.False(t, graph.Isomorphic(ring(2*count, 3), ring(2*count, 4)))
	star := arrows(make([]int32, 10*count))
	requireWitness(t, star, star)
}
