package onnx

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
)

// arenaOfImportedLoop exports a recurrence over n positions, and compiles the gradient of its import.
func arenaOfImportedLoop(t *testing.T, n int, at func(x rdc.Value, position int) rdc.Value) int {
	b := rdc.NewBuilder()
	input := rdc.F32.Of(2, n, 8)
	x, h := b.Input("x", input), b.Full(rdc.F32.Of(2, 8), 0)
	for position := range n {
		h = rdc.Tanh(rdc.Add(h, at(x, position)))
	}
	d, err := b.Build(rdc.Sum(h))
	require.NoError(t, err)
	file, err := Export(d, ExportOptions{})
	require.NoError(t, err)
	m, err := Parse(file)
	require.NoError(t, err)
	d, _, err = m.Diagram(map[string]rdc.Array{"x": rdc.NewArray(input)})
	require.NoError(t, err)
	d, err = rdc.Gradient(d)
	require.NoError(t, err)
	program, err := lower.Compile(d, lower.Options{})
	require.NoError(t, err)
	return program.Code().ArenaBytes
}

func TestTheGradientOfAnImportedLoopTakesLinearMemory(t *testing.T) {
	for name, at := range map[string]func(x rdc.Value, position int) rdc.Value{
		"Slice": func(x rdc.Value, position int) rdc.Value { return rdc.Index(x, 1, position) },
		"Gather": func(x rdc.Value, position int) rdc.Value {
			return rdc.Gather(x, x.Builder().Full(rdc.I64.Of(), float64(position/2)), 1)
		},
	} {
		require.LessOrEqual(t, arenaOfImportedLoop(t, 200, at), 5*arenaOfImportedLoop(t, 50, at), name)
	}
}
