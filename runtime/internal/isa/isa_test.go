package isa

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/cpu"
)

// pretend makes the CPU an x86 with every feature that a kernel needs, until the test ends.
func pretend(t *testing.T) {
	x86, neon := cpu.X86, hasNEON
	t.Cleanup(func() { cpu.X86, hasNEON = x86, neon })
	hasNEON = false
	x := &cpu.X86
	x.HasAVX2, x.HasFMA = true, true
	x.HasAVX512F, x.HasAVX512DQ, x.HasAVX512BW, x.HasAVX512VL = true, true, true, true
}

func TestASetNeedsEveryFeatureThatItUses(t *testing.T) {
	pretend(t)
	all, x := []Set{Portable, AVX2, AVX512}, &cpu.X86
	assert.Equal(t, all, Available())
	for feature, left := range map[*bool]int{
		&x.HasAVX2: 1, &x.HasFMA: 1, &x.HasAVX512F: 2, &x.HasAVX512DQ: 2, &x.HasAVX512BW: 2, &x.HasAVX512VL: 2,
	} {
		*feature = false
		assert.Equal(t, all[:left], Available())
		*feature = true
	}
}

func TestChoosePrefersTheNameThenTheEnvironmentThenTheFastest(t *testing.T) {
	pretend(t)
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
	pretend(t)
	cpu.X86.HasAVX512F = false
	t.Setenv("RDCC_KERNELS", "avx512")
	_, err := Choose("")
	assert.EqualError(t, err, `RDCC_KERNELS="avx512" is not available: this CPU runs portable, avx2`)
	_, err = Choose("abacus")
	assert.EqualError(t, err, `kernel set "abacus" is not available: this CPU runs portable, avx2`)
}
