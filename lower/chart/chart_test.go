package chart_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower/chart"
	"github.com/rdcc/rdcc/runtime"
)

// negate is a step that writes the first n elements of one buffer from another.
func negate(from, to, n int) runtime.Step {
	view := func(buffer int) runtime.View { return runtime.View{Buffer: buffer, Shape: []int{n}, Strides: []int{1}} }
	return &runtime.Loop{
		Rows: 1, Cols: n,
		Nodes:  []runtime.Node{{Op: runtime.Load, View: view(from)}, {Op: runtime.Neg, Args: []int{0}}},
		Stores: []runtime.Store{{Node: 1, View: view(to)}},
	}
}

func TestWiresFollowWhatABufferHolds(t *testing.T) {
	program, err := runtime.Link(&runtime.Code{
		Inputs:  []runtime.Port{{Name: "x", Shape: []int{4}, Buffer: 0}},
		Outputs: []runtime.Port{{Name: "y", Shape: []int{4}, Buffer: 1}},
		Buffers: []runtime.Buffer{
			{Storage: runtime.External, Len: 4}, {Storage: runtime.External, Len: 4},
			{Storage: runtime.Constant, Len: 2, Data: make([]byte, 8)},
		},
		Steps: []runtime.Step{negate(0, 1, 4), negate(1, 1, 4), negate(2, 1, 2)},
	}, runtime.Options{})
	require.NoError(t, err)
	p, err := chart.Of(program, chart.Options{})
	require.NoError(t, err)

	// The nodes are two steps, the constant, the step that writes half of y, x and y.
	assert.ElementsMatch(t, []string{"n4 -> n0", "n0 -> n1", "n1 -> n3", "n2 -> n3", "n3 -> n5"},
		regexp.MustCompile(`n\d -> n\d`).FindAllString(string(p.DOT()), -1))
	assert.Contains(t, string(p.SVG()), ">b1 f32[4]</text>")
}

func TestAMissingProgramIsAnError(t *testing.T) {
	for _, program := range []*runtime.Program{nil, {}} {
		_, err := chart.Of(program, chart.Options{})
		assert.ErrorContains(t, err, "no program")
	}
}
