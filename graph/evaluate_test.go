package graph_test

import (
	"errors"
	"fmt"
	"hash/crc64"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

// digest is as good as the free algebra: each output depends on all it is told.
func digest(operation graph.Label, source, target []graph.Label, inputs []uint64) (outputs []uint64, _ error) {
	for port := range target {
		outputs = append(outputs, crc64.Checksum(fmt.Append(nil, operation, source, target, inputs, port), crc64.MakeTable(crc64.ISO)))
	}
	return outputs, nil
}

func TestEvaluationIsAMonoidalFunctor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		run := func(d *graph.Diagram, inputs []uint64) []uint64 { return must(graph.Evaluate(d, digest, inputs...)) }
		same := func(want, got []uint64) { require.True(t, slices.Equal(want, got), "want %v, got %v", want, got) }
		a, b := graphtest.Type(t), graphtest.Type(t)
		f, g := graphtest.Circuit(t, a, b), graphtest.Circuit(t, b, graphtest.Type(t))
		x := rapid.SliceOfN(rapid.Uint64(), len(a), len(a)).Draw(t, "inputs")
		y := run(f, x)
		same(must(digest(7, a, b, x)), run(must(graph.Singleton(7, a, b)), x))
		same(run(g, y), run(compose(f, g), x))
		same(slices.Concat(y, run(g, y)), run(tensor(f, g), slices.Concat(x, y)))
		same(slices.Concat(y, x), run(twist(a, b), slices.Concat(x, y)))
		same(y, run(graphtest.Renumber(t, f), x))
		same(slices.Concat(y, y), run(compose(f, join(b).Dagger()), x))
		require.Empty(t, run(compose(f, unit(b).Dagger()), x))
	})
}

func TestEvaluationErrors(t *testing.T) {
	one := []graph.Label{0}
	f := must(graph.Singleton(7, one, one))
	run := func(d *graph.Diagram, inputs ...uint64) error { return failure(graph.Evaluate(d, digest, inputs...)) }
	answer := func(outputs []int, err error) error {
		return failure(graph.Evaluate(f, func(_ graph.Label, _, _ []graph.Label, _ []int) ([]int, error) { return outputs, err }, 1))
	}
	for want, err := range map[string]error{
		"the diagram is nil":                                       run(nil),
		"the algebra is nil":                                       failure(graph.Evaluate(f, nil, 1)),
		"takes 1 values, not 2":                                    run(f, 1, 2),
		"a cycle through operations 0 → 1 → 0":                     run(must(compose(f, f).Trace(1))),
		"wire 0 has no value: it is never written":                 run(compose(unit(one), f)),
		"by position 0 of the source and again by position 1":      run(join(one), 1, 2),
		"by operation 0 and again by operation 1":                  run(compose(tensor(f, f), join(one)), 1, 2),
		"operation 0, labelled 7: the algebra gave 0 values for 1": answer(nil, nil),
	} {
		require.ErrorContains(t, err, want)
	}
	refusal := errors.New("division by zero")
	require.ErrorIs(t, answer(nil, refusal), refusal)
}
