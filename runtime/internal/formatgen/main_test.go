package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestThePublicFormatIsCurrent(t *testing.T) {
	want, err := publicFormat("../ir")
	require.NoError(t, err)
	got, err := os.ReadFile("../../format.go")
	require.NoError(t, err)
	require.Equal(t, string(want), string(got), "run go generate ./runtime")
}
