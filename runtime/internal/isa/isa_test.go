package isa

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pretend makes the CPU an x86 with the given sets, until the test ends.
func pretend(t *testing.T, sets ...Set) {
	x86, neon := x86Sets, hasNEON
	t.Cleanup(func() { x86Sets, hasNEON = x86, neon })
	x86Sets, hasNEON = sets, false
}

func TestChoosePrefersTheNameThenTheEnvironmentThenTheFastest(t *testing.T) {
	pretend(t, AVX2, AVX512)
	for _, c := range []struct {
		name, environment string
		want              Set
	}{{"avx2", "portable", AVX2}, {"", "portable", Portable}, {"", "", AVX512}} {
		t.Setenv("RDCC_KERNELS", c.environment)
		got, err := Choose(c.name)
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
	}
}

func TestNEONIsTheDefaultOnArm64Alone(t *testing.T) {
	t.Setenv("RDCC_KERNELS", "")
	fastest, err := Choose("")
	require.NoError(t, err)
	assert.Equal(t, runtime.GOARCH == "arm64", fastest == NEON)
	_, err = Choose("neon")
	assert.Equal(t, runtime.GOARCH == "arm64", err == nil)
}

func TestChooseSaysWhereABadNameCameFrom(t *testing.T) {
	pretend(t, AVX2)
	t.Setenv("RDCC_KERNELS", "avx512")
	_, err := Choose("")
	assert.EqualError(t, err, `RDCC_KERNELS="avx512" is not available: this CPU runs portable, avx2`)
	_, err = Choose("abacus")
	assert.EqualError(t, err, `kernel set "abacus" is not available: this CPU runs portable, avx2`)
}
