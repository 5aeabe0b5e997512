package graph_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

func TestMultigraphRoundTripInAnyEdgeOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := graphtest.AnyDiagram(t)
		shuffle := func(edges graph.Edges) (shuffled graph.Edges) {
			rows := make([][3]int32, len(edges.Wire))
			for i := range rows {
				rows[i] = [3]int32{edges.Wire[i], edges.Operation[i], edges.Port[i]}
			}
			for _, row := range rapid.Permutation(rows).Draw(t, "edges") {
				shuffled = graph.Edges{
					Wire: append(shuffled.Wire, row[0]), Operation: append(shuffled.Operation, row[1]), Port: append(shuffled.Port, row[2]),
				}
			}
			return shuffled
		}
		g := d.Multigraph()
		g.Inputs, g.Outputs = shuffle(g.Inputs), shuffle(g.Outputs)
		require.Equal(t, d.Multigraph(), must(graph.New(nil, nil, g)).Multigraph())
		graphtest.RequireIsomorphic(t, d, must(graph.New(d.Source(), d.Target(), g)))
	})
}

func TestBuilderUnifiesAndCopies(t *testing.T) {
	var b graph.Builder
	ports := []int32{b.Wire(0), b.Wire(1), b.Wire(1), b.Wire(2)}
	b.Operation(5, ports[:1], ports[1:2])
	b.Operation(6, ports[2:3], ports[3:])
	b.Unify(ports[2], ports[1])
	d := must(b.Build(ports[:1], ports[3:]))
	clear(ports)
	b.Operation(7, nil, nil)
	f, g := must(graph.Singleton(5, []graph.Label{0}, []graph.Label{1})), must(graph.Singleton(6, []graph.Label{1}, []graph.Label{2}))
	graphtest.RequireIsomorphic(t, compose(f, g), d)
	require.Nil(t, d.Inputs(2))
}

func TestRelabel(t *testing.T) {
	d := must(graph.Singleton(1, []graph.Label{0}, []graph.Label{2}))
	graphtest.RequireIsomorphic(t, must(graph.Singleton(1, []graph.Label{7}, []graph.Label{9})), must(d.Relabel([]graph.Label{7, -1, 9}, nil)))
	graphtest.RequireIsomorphic(t, must(graph.Singleton(4, []graph.Label{0}, []graph.Label{2})), must(d.Relabel(nil, []graph.Label{3, 4})))
}

func TestNilDoesNotPanic(t *testing.T) {
	var b *graph.Builder
	wires := []int32{b.Wire(0), b.Wire(0)}
	b.Operation(0, wires, nil)
	b.Unify(wires[0], wires[1])
	d, err := b.Build(nil, nil)
	require.EqualError(t, err, "the builder is nil")

	for _, part := range []any{
		d.Wires(), d.Operations(), d.Source(), d.Target(), d.SourceType(), d.TargetType(),
		d.WireLabels(), d.OperationLabels(), d.Inputs(0), d.Outputs(0), d.Multigraph().Inputs.Wire,
	} {
		require.Empty(t, part)
	}
	require.ErrorContains(t, failure(graph.Tensor(d.Dagger())), "nil")
}

func TestErrorsSayWhatIsWrong(t *testing.T) {
	f := must(graph.Singleton(1, []graph.Label{0}, []graph.Label{2}))
	build := func(steps func(*graph.Builder)) error {
		var b graph.Builder
		b.Wire(0)
		b.Wire(1)
		steps(&b)
		return failure(b.Build(nil, nil))
	}
	inputs := func(wire, operation, port []int32) error {
		return failure(graph.New(nil, nil, graph.Multigraph{
			WireLabels: []graph.Label{0}, OperationLabels: []graph.Label{0},
			Inputs: graph.Edges{Wire: wire, Operation: operation, Port: port},
		}))
	}
	refuse := func(graph.Label, []graph.Label, []graph.Label) error { return errors.New("no such type") }
	for want, err := range map[string]error{
		"position 0 has label 0, not 2":                                              failure(graph.Compose(f, f)),
		"it has 2 wires, not 1":                                                      failure(graph.Compose(f, tensor(f, f))),
		"compose: the diagram is nil":                                                failure(graph.Compose(f, nil)),
		"tensor: diagram 1 is nil":                                                   failure(graph.Tensor(f, nil)),
		"the target names wire 2, but there are 2 wires":                             failure(f.WithBoundary(nil, []int32{2})),
		"wire 1 has label 2, but the table has 1 entries":                            failure(f.Relabel([]graph.Label{0}, nil)),
		"operation 0 has label -1":                                                   failure(graph.Singleton(-1, nil, nil)),
		"cannot unify wire 0, labelled 0, with wire 1, labelled 2":                   failure(f.Unify([]int32{1}, []int32{0})),
		"cannot unify wire 0, labelled 0, with wire 1, labelled 1":                   build(func(b *graph.Builder) { b.Unify(0, 1); b.Unify(0, 9) }),
		"a unification names wire -1":                                                build(func(b *graph.Builder) { b.Unify(-1, 0) }),
		"operation 0 names wire 2":                                                   build(func(b *graph.Builder) { b.Operation(0, nil, []int32{2}) }),
		"wire 2 has label -3":                                                        build(func(b *graph.Builder) { b.Wire(-3) }),
		"operation 0 has two edges at input port 0":                                  inputs([]int32{0, 0}, []int32{0, 0}, []int32{0, 0}),
		"none can be at port 1":                                                      inputs([]int32{0}, []int32{0}, []int32{1}),
		"input edge 0 names operation 1":                                             inputs([]int32{0}, []int32{1}, []int32{0}),
		"input edge 0 names wire 1":                                                  inputs([]int32{1}, []int32{0}, []int32{0}),
		"1 wires, 0 operations and 0 ports":                                          inputs([]int32{0}, nil, nil),
		"operation 0, labelled 1: no such type":                                      f.CheckWellFormed(refuse),
		"wire 0 is never written":                                                    f.Dagger().CheckMonogamous(),
		"wire 1 is never read":                                                       must(f.WithBoundary([]int32{0}, nil)).CheckMonogamous(),
		"wire 0 is read by both position 1 of the target and input 0 of operation 0": must(f.WithBoundary([]int32{0}, []int32{1, 0})).CheckMonogamous(),
	} {
		require.ErrorContains(t, err, want)
	}
	require.NoError(t, f.CheckMonogamous())
	require.NoError(t, f.CheckWellFormed(func(graph.Label, []graph.Label, []graph.Label) error { return nil }))
}
