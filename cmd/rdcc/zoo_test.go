package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/zoo"
)

func TestZooListsAndPrints(t *testing.T) {
	var list, stderr strings.Builder
	require.Zero(t, run([]string{"zoo"}, &list, &stderr))
	for _, name := range zoo.Names() {
		assert.Regexp(t, `(?m)^`+name+` +[A-Z].*\.$`, list.String())
		program, err := zoo.Find(name)
		require.NoError(t, err)
		var source strings.Builder
		require.Zero(t, run([]string{"zoo", name}, &source, &stderr))
		assert.Equal(t, program.Source(), source.String())
	}
	assert.Equal(t, 2, run([]string{"zoo", "mpl"}, &list, &stderr))
	assert.Equal(t, 2, run([]string{"zoo", "mlp", "cnn"}, &list, &stderr))
}
