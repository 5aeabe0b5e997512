// Package isa names the kernel sets and says which of them this CPU can run.
package isa

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
)

// Set is a family of kernels written for one instruction set.
type Set string

// The kernel sets.
const (
	Portable Set = "portable"
	AVX2     Set = "avx2"
	AVX512   Set = "avx512"
	NEON     Set = "neon"
)

// hasNEON needs no probe: Go requires it of every arm64 CPU.
var hasNEON = runtime.GOARCH == "arm64"

// Available lists the sets that this CPU runs, slowest first.
func Available() []Set {
	sets := []Set{Portable}
	if hasNEON {
		sets = append(sets, NEON)
	}
	return append(sets, x86Sets...)
}

// Choose returns the set of the given name. An empty name defers to
// RDCC_KERNELS, and then to the fastest set available.
func Choose(name string) (Set, error) {
	origin := "kernel set "
	if name == "" {
		name, origin = os.Getenv("RDCC_KERNELS"), "RDCC_KERNELS="
	}
	sets := Available()
	if name == "" {
		return sets[len(sets)-1], nil
	}
	if slices.Contains(sets, Set(name)) {
		return Set(name), nil
	}
	names := make([]string, len(sets))
	for i, s := range sets {
		names[i] = string(s)
	}
	return "", fmt.Errorf("%s%q is not available: this CPU runs %s", origin, name, strings.Join(names, ", "))
}

// VectorBytes is the size of the set's vectors, or 0 if it has none.
func (s Set) VectorBytes() int { return map[Set]int{AVX2: 32, AVX512: 64, NEON: 16}[s] }
