package graph_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

// An operation is a copy, an effect, or plain. Each plain one has a label of its own.
const (
	copyLabel   graph.Label = 0
	effectLabel graph.Label = 1
	firstPlain  graph.Label = 2
	maxDrawn                = 60
)

var pruning = graph.Pruning{
	Copies:  append([]bool{true, false}, make([]bool, maxDrawn)...),
	Effects: append([]bool{false, true}, make([]bool, maxDrawn)...),
	Copy:    func(int) graph.Label { return copyLabel },
}

// drawProgram makes an acyclic diagram, in order, whose wires have one writer and at most one reader.
func drawProgram(t *rapid.T) *graph.Diagram {
	var b graph.Builder
	fresh := func(n int, label graph.Label) (wires []int32) {
		for range n {
			wires = append(wires, b.Wire(label))
		}
		return wires
	}
	few := func(most int) int { return rapid.IntRange(0, most).Draw(t, "count") }
	source := fresh(few(5), 0)
	unread := slices.Clone(source)
	for i := range few(maxDrawn) {
		unread = rapid.Permutation(unread).Draw(t, "unread")
		label, arity := firstPlain+graph.Label(i), few(min(3, len(unread)))
		if arity == 1 && few(3) > 0 {
			label = copyLabel
		} else if few(9) == 9 {
			label = effectLabel
		}
		outputs := fresh(few(3), 0)
		b.Operation(label, unread[:arity], outputs)
		unread = slices.Concat(unread[arity:], outputs)
	}
	return must(b.Build(source, unread[:few(len(unread))]))
}

// meaning runs d on symbols. It returns the outputs, and the effects with their operands.
func meaning(d *graph.Diagram) (outputs, effects []string) {
	inputs := make([]string, len(d.Source()))
	for i := range inputs {
		inputs[i] = fmt.Sprint("x", i)
	}
	run := func(label graph.Label, _, target []graph.Label, in []string) ([]string, error) {
		if label == copyLabel {
			return slices.Repeat(in, len(target)), nil
		}
		call := fmt.Sprint(label, in)
		if label == effectLabel {
			effects = append(effects, call)
		}
		results := make([]string, len(target))
		for i := range results {
			results[i] = fmt.Sprintf("%x.%d", sha256.Sum256([]byte(call)), i)
		}
		return results, nil
	}
	outputs = must(graph.Evaluate(d, run, inputs...))
	return outputs, effects
}

func requireNormalForm(t *rapid.T, d *graph.Diagram) {
	require.NoError(t, d.CheckMonogamous())
	require.True(t, slices.IsSorted(must(d.Order())))
	labels := d.OperationLabels()
	reader := slices.Repeat([]int{d.Operations()}, d.Wires()) // the target comes last
	for x := range labels {
		for _, wire := range d.Inputs(x) {
			reader[wire] = x
		}
	}
	isCopy := func(x int) bool { return x < len(labels) && labels[x] == copyLabel }
	isUsed := func(wire int32) bool { return !isCopy(reader[wire]) || len(d.Outputs(reader[wire])) > 0 }
	for x, label := range labels {
		var readers []int
		for _, wire := range d.Outputs(x) {
			readers = append(readers, reader[wire])
		}
		switch label {
		case copyLabel:
			require.False(t, slices.ContainsFunc(readers, isCopy), "a copy feeds a copy")
			require.True(t, slices.IsSorted(readers))
			if len(readers) == 1 {
				require.Contains(t, d.Source(), d.Inputs(x)[0])
				require.Contains(t, d.Target(), d.Outputs(x)[0])
			}
		case effectLabel:
		default:
			require.True(t, slices.ContainsFunc(d.Outputs(x), isUsed), "operation %d is dead", x)
		}
	}
	for _, wire := range d.Source() {
		require.NotContains(t, d.Target(), wire)
	}
}

func TestPruneKeepsTheMeaningAndGivesTheNormalForm(t *testing.T) {
	property := func(t *rapid.T) {
		d := drawProgram(t)
		if rapid.Bool().Draw(t, "shuffle") {
			d = graphtest.Renumber(t, d)
		}
		pruned := must(d.Prune(pruning))
		requireNormalForm(t, pruned)
		wantOutputs, wantEffects := meaning(d)
		outputs, effects := meaning(pruned)
		require.Equal(t, wantOutputs, outputs)
		require.Equal(t, wantEffects, effects)
		require.Equal(t, pruned, must(pruned.Prune(pruning)))
	}
	rapid.Check(t, property)
	inTinyChunks(t, property)
}

func TestPruneRefusesWhatHasNoNormalForm(t *testing.T) {
	var cycle *graph.CycleError
	require.ErrorAs(t, failure(must(chain(3).Trace(1)).Prune(pruning)), &cycle)
	require.ErrorContains(t, failure(must(graph.Spider(nil, []int32{0}, []graph.Label{0})).Prune(pruning)), "never written")
	require.ErrorContains(t, failure(must(graph.Spider([]int32{0, 0}, nil, []graph.Label{0, 0})).Prune(pruning)), "no single value")
	require.ErrorContains(t, failure(must(graph.Singleton(copyLabel, nil, nil)).Prune(pruning)), "is a copy, but has 0 inputs")
	require.ErrorContains(t, failure(must(graph.Singleton(99, nil, nil)).Prune(pruning)), "operation 0 has label 99")
	require.ErrorContains(t, failure(chain(1).Prune(graph.Pruning{})), "needs a Copy function")
}

// reachedNaively repeats a pass over all the operations until nothing more is reached.
func reachedNaively(d *graph.Diagram, p graph.Paths, seeds []int32, entries, exits func(int) []int32) map[int32]bool {
	reached := map[int32]bool{}
	add := func(wires []int32) {
		for _, wire := range wires {
			if p.Wires[d.WireLabels()[wire]] {
				reached[wire] = true
			}
		}
	}
	add(seeds)
	for range d.Operations() {
		for x, label := range d.OperationLabels() {
			if p.Operations[label] && slices.ContainsFunc(entries(x), func(wire int32) bool { return reached[wire] }) {
				add(exits(x))
			}
		}
	}
	return reached
}

func TestOnPathsAgreesWithANaiveSearch(t *testing.T) {
	for _, draw := range []func(*rapid.T) *graph.Diagram{drawProgram, drawUnshared, graphtest.AnyCircuit} {
		inTinyChunks(t, func(t *rapid.T) {
			d := draw(t)
			if d.Wires() == 0 {
				return
			}
			wires := rapid.SliceOfN(rapid.Int32Range(0, int32(d.Wires()-1)), 0, 5)
			mostly := rapid.SampledFrom([]bool{true, true, true, true, true, false})
			passes := rapid.SliceOfN(mostly, len(pruning.Copies), -1)
			p := graph.Paths{
				From: wires.Draw(t, "from"), To: wires.Draw(t, "to"),
				Wires: passes.Draw(t, "wires"), Operations: passes.Draw(t, "operations"),
			}
			downstream := reachedNaively(d, p, p.From, d.Inputs, d.Outputs)
			upstream := reachedNaively(d, p, p.To, d.Outputs, d.Inputs)
			want := make([]int32, d.Wires())
			for wire := range int32(d.Wires()) {
				if downstream[wire] && upstream[wire] || slices.Contains(p.From, wire) || slices.Contains(p.To, wire) {
					want[wire] = 1
				}
			}
			require.Equal(t, want, must(d.OnPaths(p)))
		})
	}
}

func TestOnPathsRefusesBadArguments(t *testing.T) {
	all := []bool{true, true}
	require.ErrorContains(t, failure(chain(1).OnPaths(graph.Paths{From: []int32{2}, Wires: all, Operations: all})), "names wire 2")
	require.ErrorContains(t, failure(chain(1).OnPaths(graph.Paths{Wires: all})), "operation 0 has label 1")
	forked := must(tensor(chain(1), chain(1)).Unify([]int32{0}, []int32{2}))
	require.ErrorContains(t, failure(forked.OnPaths(graph.Paths{Wires: all, Operations: all})), "not monogamous")
}
