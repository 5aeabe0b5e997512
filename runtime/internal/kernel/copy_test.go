package kernel

import (
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
)

func TestCopiesMoveEveryElementAndNoOther(t *testing.T) {
	lengths := []int{1, 2, 3, 4, 7, 16, 35}
	for _, set := range isatest.Sets() {
		for _, typ := range []Type{F32, I64, Bool} {
			for _, rows := range lengths {
				for _, cols := range lengths {
					// In elements: by rows and by columns, with and without gaps, and reversed.
					writable := []Stride{{cols, 1}, {cols + 1, 1}, {1, rows}, {1, rows + 2}, {2 * cols, 2}, {cols, -1}}
					for _, to := range writable {
						for _, from := range append(writable, Stride{1, 0}, Stride{0, 1}, Stride{}) {
							requireCopy(t, string(set), typ, to, from, rows, cols)
						}
					}
				}
			}
		}
	}
}

func requireCopy(t *testing.T, set string, typ Type, to, from Stride, rows, cols int) {
	size := typ.Size()
	l := Layout{{to.Row * size, to.Col * size}, {from.Row * size, from.Col * size}}
	start := (cols + 8) * size
	src := make([]byte, 2*start+2*(rows+1)*cols*size)
	for i := range src {
		src[i] = byte(i % 151)
		if typ == Bool {
			src[i] = src[i] % 3 % 2
		}
	}
	got := slices.Repeat([]byte{guard}, len(src))
	want := slices.Clone(got)
	for r := range rows {
		for c := range cols {
			copy(want[start+r*l[0].Row+c*l[0].Col:][:size], src[start+r*l[1].Row+c*l[1].Col:])
		}
	}
	Copy(set, typ, &l, cols)(unsafe.Pointer(&got[start]), unsafe.Pointer(&src[start]), nil, nil, &l, rows, cols)
	if !slices.Equal(want, got) {
		require.Failf(t, "wrong copy", "%s %v, %d × %d, from %v to %v", set, typ, rows, cols, from, to)
	}
}
