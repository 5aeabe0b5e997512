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

func rule(left, right *graph.Diagram) *rewrite.Rule { return must(rewrite.NewRule(left, right)) }

func requireCircuit(t require.TestingT, d *graph.Diagram) {
	require.NoError(t, d.CheckMonogamous())
	order, err := d.Order()
	require.NoError(t, err)
	require.True(t, slices.IsSorted(order))
}

func TestRewritingReplacesAFactor(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, beside := graphtest.Type(t), graphtest.Type(t), graphtest.Type(t)
		left, right := graphtest.Circuit(t, a, b), graphtest.Circuit(t, a, b)
		before := graphtest.Circuit(t, graphtest.Type(t), slices.Concat(beside, a))
		after := graphtest.Circuit(t, slices.Concat(beside, b), graphtest.Type(t))
		within := func(d *graph.Diagram) *graph.Diagram {
			return compose(before, tensor(must(graph.Identity(beside)), d), after)
		}
		// Composition keeps the first circuit's wire numbers, and all operations in order.
		host, at := within(left), rewrite.Match{Wires: make([]int32, left.Wires())}
		for i, wire := range left.Source() {
			at.Wires[wire] = before.Target()[len(beside)+i]
		}
		for x := range left.Operations() {
			at.Operations = append(at.Operations, int32(before.Operations()+x))
			for port, wire := range left.Outputs(x) {
				at.Wires[wire] = host.Outputs(before.Operations() + x)[port]
			}
		}
		result := must(rule(left, right).Apply(host, at))
		requireCircuit(t, result)
		graphtest.RequireIsomorphic(t, within(right), result)
	})
}

// Each right side joins all its inputs to all its outputs, or cuts them all, which
// changes which later matches are convex.
func TestNormalizeLeavesACircuitWithNoMatch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var lefts []*graph.Diagram
		var rules []*rewrite.Rule
		for range 3 {
			left := drawPlain(t, rapid.IntRange(0, 3).Draw(t, "inputs"), rapid.IntRange(1, 3).Draw(t, "operations"))
			inputs, outputs := len(left.Source()), len(left.Target())
			right := rapid.SampledFrom([]*graph.Diagram{box(1, inputs, outputs), tensor(box(1, inputs, 0), box(1, 0, outputs))}).Draw(t, "right")
			lefts, rules = append(lefts, left), append(rules, rule(left, right))
		}
		result, _, err := rewrite.Normalize(drawPlain(t, 3, 40), 40, rules...)
		require.NoError(t, err)
		requireCircuit(t, result)
		for _, left := range lefts {
			require.Empty(t, slices.Collect(must(rewrite.Matches(left, result))))
		}
	})
}

const (
	negate graph.Label = iota
	add
	duplicate
	negateBoth
	discard
	zero
)

var negation, sum, fork = box(negate, 1, 1), box(add, 2, 1), box(duplicate, 1, 2)

func arithmetic(operation graph.Label, _, _ []graph.Label, x []int64) ([]int64, error) {
	switch operation {
	case negate:
		return []int64{-x[0]}, nil
	case add:
		return []int64{x[0] + x[1]}, nil
	case duplicate:
		return []int64{x[0], x[0]}, nil
	}
	return []int64{-x[0], -x[1]}, nil
}

func TestSoundRulesKeepTheValue(t *testing.T) {
	swap := must(graph.Twist([]graph.Label{0}, []graph.Label{0}))
	sound := []*rewrite.Rule{
		rule(compose(negation, negation), wire),
		rule(wire, compose(negation, negation)),
		rule(sum, compose(swap, sum)),
		rule(compose(negation, fork), compose(fork, tensor(negation, negation))),
		rule(compose(tensor(sum, wire), sum), compose(tensor(wire, sum), sum)),
		rule(tensor(negation, negation), box(negateBoth, 2, 2)),
		rule(tensor(negation, wire), compose(tensor(wire, negation), box(negateBoth, 2, 2))),
	}
	gates := graph.Functor{
		Object: graphtest.Objects{{0}}.One,
		Arrow: func(_ graph.Label, source, target []graph.Label) (*graph.Diagram, error) {
			return box(map[int]graph.Label{0: negate, 1: add, -1: duplicate}[len(source)-len(target)], len(source), len(target)), nil
		},
	}
	rapid.Check(t, func(t *rapid.T) {
		host := must(gates.Apply(drawShapes(t, 3, 30, [][2]int{{1, 1}, {1, 2}, {2, 1}})))
		chosen := rapid.Permutation(sound).Draw(t, "rules")[:3]
		result, steps, err := rewrite.Normalize(host, 40, chosen...)
		if err != nil {
			require.ErrorIs(t, err, rewrite.ErrStepLimit)
			require.Equal(t, 40, steps)
		}
		requireCircuit(t, result)
		inputs := rapid.SliceOfN(rapid.Int64(), 3, 3).Draw(t, "inputs")
		require.Equal(t, must(graph.Evaluate(host, arithmetic, inputs...)), must(graph.Evaluate(result, arithmetic, inputs...)))
	})
}

func TestAStepCanMakeADistantMatchConvex(t *testing.T) {
	first, bridge, last := box(7, 1, 1), box(8, 2, 1), box(9, 1, 1)
	cut, both := tensor(box(discard, 1, 0), box(zero, 0, 1)), box(10, 2, 2)
	// The bridge can go only once the mark has reached it, after the pair has been refused.
	mark := box(11, 0, 1)
	host := compose(tensor(compose(first, negation), box(12, 0, 1)), bridge, negation, last)
	pair := tensor(first, last)
	require.Empty(t, slices.Collect(must(rewrite.Matches(pair, host))))
	result, steps, err := rewrite.Normalize(host, 3, rule(pair, both), rule(compose(tensor(wire, mark), bridge), cut), rule(box(12, 0, 1), mark))
	require.NoError(t, err)
	require.Equal(t, 3, steps)
	requireCircuit(t, result)
}

// repeat composes a power of two of copies of d.
func repeat(d *graph.Diagram, doublings int) *graph.Diagram {
	for range doublings {
		d = compose(d, d)
	}
	return d
}

// A quadratic method would not finish these.
func TestNormalizeLargeHosts(t *testing.T) {
	const doublings = 15
	open, shut, both := box(7, 1, 1), box(8, 1, 1), box(negateBoth, 2, 2)
	chain := repeat(negation, doublings)
	for name, c := range map[string]struct {
		host, want *graph.Diagram
		rule       *rewrite.Rule
	}{
		"each step makes the next":   {compose(repeat(open, doublings), repeat(shut, doublings)), wire, rule(compose(open, shut), wire)},
		"all steps are in one place": {compose(open, chain), compose(chain, open), rule(compose(open, negation), compose(negation, open))},
		"the pattern is in two parts": {
			repeat(compose(tensor(open, shut), both), doublings), repeat(compose(both, both), doublings), rule(tensor(open, shut), both),
		},
	} {
		result, steps, err := rewrite.Normalize(c.host, 1<<doublings, c.rule)
		require.NoError(t, err, name)
		require.Equal(t, 1<<doublings, steps, name)
		require.True(t, graph.Isomorphic(c.want, result), name)
	}
}

func TestErrorsSayWhatIsWrong(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	normalize := func(host *graph.Diagram, limit int, r *rewrite.Rule) error {
		_, _, err := rewrite.Normalize(host, limit, r)
		return err
	}
	same, host := rule(negation, negation), compose(negation, fork)
	apply := func(wires []int32, operations ...int32) error {
		return failure(same.Apply(host, rewrite.Match{Wires: wires, Operations: operations}))
	}
	for want, err := range map[string]error{
		"the pattern: the diagram is nil":                         failure(rewrite.Matches(nil, wire)),
		"the host: the diagram has a cycle":                       failure(rewrite.Matches(wire, must(negation.Trace(1)))),
		"right side: the diagram is not monogamous":               failure(rewrite.NewRule(wire, negation.Dagger())),
		"[0] → [0], but its right side has type [0] → [0 0]":      failure(rewrite.NewRule(wire, fork)),
		"the rule was not made by NewRule":                        failure(new(rewrite.Rule).Apply(wire, rewrite.Match{})),
		"the match has 0 operations":                              apply([]int32{0, 1}),
		"the match names wire -1, but the host has 4":             apply([]int32{0, -1}, 0),
		"does not match operation 1 of the host":                  apply([]int32{1, 2}, 1),
		"wire 1 of the rule's left side does not match wire 2 of": apply([]int32{0, 2}, 0),
		"the step limit is -1":                                    normalize(host, -1, same),
		"the rules still match at the step limit":                 normalize(host, 0, same),
		"rule 0: the rule was not made":                           normalize(host, 1, nil),
		"rule 0 has an empty left side":                           normalize(host, 1, rule(tensor(), tensor())),
	} {
		require.ErrorContains(t, err, want)
	}
}
