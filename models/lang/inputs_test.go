package lang_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

func TestChooseGivesEachInputWhatTheModelTakes(t *testing.T) {
	ints, floats, bools := rdc.I32.Of(4), rdc.F32.Of(4), rdc.Bool.Of(4)
	for source, want := range map[string][]rdc.Type{
		"block model(a, b) { return embedding(a, 9, 1) * reshape(b, -1, 4, 1) }":              {ints, floats},
		"block model(a, b) { return select(b, dense(a, 4), 0) }":                              {floats, bools},
		"block model(a, b) { return dense(concat(a, b), 2) }":                                 {floats, floats},
		"block model(a: f32[n, 4], b) { return cast(a, f32) + cast(b, f32) }":                 {floats, ints},
		"input = [bool[4], f32[4]]\nblock model(a, b) { return cast(a, f32) + cast(b, f32) }": {bools, floats},
	} {
		program, err := lang.Parse("m.rdc", []byte(source))
		require.NoError(t, err)
		assert.Equal(t, []string{"a", "b"}, program.InputNames())
		choices := []rdc.Type{ints, bools, floats}
		assert.Equal(t, want, program.Choose([][]rdc.Type{choices, choices}), source)
	}
}

func TestADeclarationHasATypeForEachInput(t *testing.T) {
	_, err := lang.Parse("m.rdc", []byte("input = f32[4]\nblock model(a, b) { return a + b }"))
	assert.ErrorContains(t, err, "m.rdc:1:1: the model takes 2 inputs, but this has 1 type")
}
