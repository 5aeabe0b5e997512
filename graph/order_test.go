package graph_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

func feeds(d *graph.Diagram, writer, reader int32) bool {
	return slices.ContainsFunc(d.Outputs(int(writer)), func(wire int32) bool { return slices.Contains(d.Inputs(int(reader)), wire) })
}

// layersByGonum sorts the bipartite graph, in which operations are numbered
// from zero and wires are negative, and takes longest paths.
func layersByGonum(d *graph.Diagram) ([]int32, error) {
	g := simple.NewDirectedGraph()
	for operation := range d.Operations() {
		node := simple.Node(operation)
		g.AddNode(node)
		for _, wire := range d.Inputs(operation) {
			g.SetEdge(simple.Edge{F: simple.Node(^wire), T: node})
		}
		for _, wire := range d.Outputs(operation) {
			g.SetEdge(simple.Edge{F: node, T: simple.Node(^wire)})
		}
	}
	order, err := topo.Sort(g)
	if err != nil {
		return nil, err
	}
	depth, layers := map[int64]int32{}, make([]int32, d.Operations())
	for _, node := range order {
		if node.ID() >= 0 {
			layers[node.ID()] = depth[node.ID()]
			depth[node.ID()]++
		}
		for _, next := range gonum.NodesOf(g.From(node.ID())) {
			depth[next.ID()] = max(depth[next.ID()], depth[node.ID()])
		}
	}
	return layers, nil
}

// drawAcyclic makes operations in any order, each of which reads wires below
// some cut and writes wires above it.
func drawAcyclic(t *rapid.T) *graph.Diagram {
	const wires = 12
	var b graph.Builder
	for range wires {
		b.Wire(0)
	}
	for range rapid.IntRange(0, 20).Draw(t, "operations") {
		cut := rapid.Int32Range(1, wires-1).Draw(t, "cut")
		b.Operation(0,
			rapid.SliceOfN(rapid.Int32Range(0, cut-1), 0, 3).Draw(t, "inputs"),
			rapid.SliceOfN(rapid.Int32Range(cut, wires-1), 0, 3).Draw(t, "outputs"))
	}
	return must(b.Build(nil, nil))
}

func TestLayersAndCyclesAgreeWithGonum(t *testing.T) {
	for _, draw := range []func(*rapid.T) *graph.Diagram{graphtest.AnyDiagram, drawAcyclic} {
		rapid.Check(t, func(t *rapid.T) {
			d := draw(t)
			want, cyclic := layersByGonum(d)
			if cyclic != nil {
				requireCycle(t, d, failure(d.Layers()))
				requireCycle(t, d, d.CheckAcyclic())
				return
			}
			require.NoError(t, d.CheckAcyclic())
			require.Equal(t, want, must(d.Layers()))
		})
	}
}

func requireCycle(t *rapid.T, d *graph.Diagram, err error) {
	var cycle *graph.CycleError
	require.ErrorAs(t, err, &cycle)
	require.NotEmpty(t, cycle.Operations)
	for i, operation := range cycle.Operations {
		require.True(t, feeds(d, operation, cycle.Operations[(i+1)%len(cycle.Operations)]))
	}
}

func TestOrderIsTopologicalAndKeepsASortedDiagram(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := drawAcyclic(t)
		order := must(d.Order())
		require.Len(t, slices.Compact(slices.Sorted(slices.Values(order))), d.Operations())
		var b graph.Builder
		for _, label := range d.WireLabels() {
			b.Wire(label)
		}
		for i, operation := range order {
			for _, earlier := range order[:i] {
				require.False(t, feeds(d, operation, earlier))
			}
			b.Operation(0, d.Inputs(int(operation)), d.Outputs(int(operation)))
		}
		require.True(t, slices.IsSorted(must(must(b.Build(nil, nil)).Order())))
	})
}

func TestLongBackwardChain(t *testing.T) {
	const length = 200_000
	var b graph.Builder
	last := b.Wire(0)
	for range length {
		previous := b.Wire(0)
		b.Operation(0, []int32{previous}, []int32{last})
		last = previous
	}
	chain := must(b.Build(nil, nil))
	require.EqualValues(t, length-1, must(chain.Layers())[0])
	loop := must(chain.Unify([]int32{0}, []int32{last}))
	require.ErrorContains(t, loop.CheckAcyclic(), "199989 → (199988 more) → 0")
}

// There are 10¹⁰ dependencies here, so nothing may list them.
func TestWireWithManyWritersAndReaders(t *testing.T) {
	const each = 100_000
	var b graph.Builder
	shared := []int32{b.Wire(0)}
	for range each {
		b.Operation(0, shared, nil)
		b.Operation(0, nil, shared)
	}
	require.True(t, slices.Equal(slices.Repeat([]int32{1, 0}, each), must(must(b.Build(nil, nil)).Layers())))
}
