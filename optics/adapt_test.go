package optics_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph"
)

func TestAdaptNamesTheFirstWrongLabel(t *testing.T) {
	optic := must(graph.Identity([]graph.Label{0, 0, 0, 1, 2, 2}))
	_, err := differentiate.Adapt(optic, []graph.Label{0, 0, 0}, nil)
	require.EqualError(t, err, "the optic's source has label 1 at position 3, not 0")
}
