package isa

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sys/cpu"
)

func TestASetNeedsEveryFeatureThatItUses(t *testing.T) {
	const all = ^uint32(0)
	assert.Equal(t, []Set{AVX2, AVX512}, features{all, all, all}.sets())
	for name, f := range map[string]features{
		"FMA": {all &^ (1 << 12), all, all}, "AVX": {all &^ (1 << 28), all, all},
		"AVX2": {all, all &^ (1 << 5), all}, "saved YMM registers": {all, all, all &^ (1 << 2)},
	} {
		assert.Empty(t, f.sets(), "without %s", name)
	}
	for name, f := range map[string]features{
		"F": {all, all &^ (1 << 16), all}, "DQ": {all, all &^ (1 << 17), all}, "BW": {all, all &^ (1 << 30), all},
		"VL": {all, all &^ (1 << 31), all}, "saved ZMM registers": {all, all, all &^ (1 << 7)},
	} {
		assert.Equal(t, []Set{AVX2}, f.sets(), "without %s", name)
	}
}

func TestTheProbeAgreesWithPackageCPU(t *testing.T) {
	x := cpu.X86
	narrow := x.HasAVX2 && x.HasFMA
	assert.Equal(t, narrow, slices.Contains(Available(), AVX2))
	assert.Equal(t, narrow && x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL, slices.Contains(Available(), AVX512))
}
