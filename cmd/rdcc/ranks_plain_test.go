//go:build !mpi

package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestABuildWithoutMPISaysSoOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("OMPI_COMM_WORLD_SIZE", "2")
	t.Setenv("OMPI_COMM_WORLD_RANK", "0")
	for _, line := range []string{"train", "--json train", "--seed 1 train"} {
		code, _, stderr := rdcc(line)
		assert.Equal(t, 1, code, line)
		assert.Contains(t, stderr, "go build -tags mpi", line)
	}

	t.Setenv("OMPI_COMM_WORLD_RANK", "1")
	code, stdout, stderr := rdcc("train")
	assert.Zero(t, code, "mpirun would end rank 0 before it could speak")
	assert.Empty(t, stdout+stderr)
	assert.NoDirExists(t, "runs")
}
