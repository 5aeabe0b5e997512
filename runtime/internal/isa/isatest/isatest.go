// Package isatest chooses the kernel sets that tests run.
package isatest

import (
	"testing"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// Sets lists every set that this CPU runs or, under -short, only the fastest.
// An emulator is slow, and is there only for the set that its host lacks.
func Sets() []isa.Set {
	sets := isa.Available()
	if testing.Short() {
		return sets[len(sets)-1:]
	}
	return sets
}
