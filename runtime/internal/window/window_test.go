package window

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/isa/isatest"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

type float interface{ float32 | float64 }

func isFloat64[T float]() bool { return unsafe.Sizeof(T(0)) == 8 }

// onEverySet runs the two instances of a generic test on each kernel set.
func onEverySet(t *testing.T, narrow, wide func(*testing.T, isa.Set, *rand.Rand)) {
	for _, set := range isatest.Sets() {
		t.Run(fmt.Sprint(set, "/float32"), func(t *testing.T) { narrow(t, set, rand.New(rand.NewPCG(2, 32))) })
		t.Run(fmt.Sprint(set, "/float64"), func(t *testing.T) { wide(t, set, rand.New(rand.NewPCG(2, 64))) })
	}
}

func trials(full int) int {
	if testing.Short() {
		return full / 10
	}
	return full
}

const guardBytes = 256

// guarded is memory that starts as all ones, which is NaN in either float, with
// more of the same on both sides. A stray read poisons a result and a stray
// write shows.
type guarded []byte

func newGuarded(bytes int) guarded {
	memory := slices.Repeat([]byte{0xff}, bytes+2*guardBytes+64)
	return memory[-uintptr(unsafe.Pointer(&memory[0]))%64:][:bytes+2*guardBytes]
}

func (g guarded) start() unsafe.Pointer { return unsafe.Pointer(&g[guardBytes]) }

func (g guarded) intact() bool {
	return slices.Min(g[:guardBytes]) == 0xff && slices.Min(g[len(g)-guardBytes:]) == 0xff
}

// operand returns guarded elements, which value fills unless it is nil.
func operand[T any](n int, value func() T) (guarded, []T) {
	g := newGuarded(n * int(unsafe.Sizeof(*new(T))))
	elements := unsafe.Slice((*T)(g.start()), n)
	for i := 0; i < n && value != nil; i++ {
		elements[i] = value()
	}
	return g, elements
}

// execute carries out a plan and checks that it kept to its memory.
func execute(t *testing.T, plan Plan, threads int, epilogue gemm.Epilogue, operands [3]guarded) {
	t.Helper()
	team, scratch := pool.New(threads), newGuarded(plan.ScratchBytes())
	state := &State{Team: team, Scratch: scratch.start(), Epilogue: epilogue}
	for i, g := range operands {
		state.Operands[i] = g.start()
	}
	team.Begin()
	defer team.End()
	plan.Prepare(state)()
	for i, g := range append(operands[:], scratch) {
		require.True(t, g.intact(), "%+v wrote outside its %s", plan, []string{"first operand", "second operand", "third operand", "scratch"}[i])
	}
}

func requireSame[T float | int32](t *testing.T, want, got []T, problem any) {
	t.Helper()
	for i, w := range want {
		if w != got[i] && (!math.IsNaN(float64(w)) || !math.IsNaN(float64(got[i]))) {
			t.Fatalf("%+v: element %d is %v, want %v", problem, i, got[i], w)
		}
	}
}

// slide returns the axis with every window that fits the image, padded at both ends.
func slide(image, size, stride, dilation, padding int) Axis {
	room := image + 2*padding - (size-1)*dilation
	return Axis{Image: image, Windows: ints.CeilDiv(max(room, 0), stride), Size: size, Stride: stride, Dilation: dilation, Padding: padding}
}

func geometry(batch int, axes ...Axis) Geometry {
	unit := slide(1, 1, 1, 1, 0)
	g := Geometry{batch, [Axes]Axis{unit, unit, unit}}
	copy(g.Axes[Axes-len(axes):], axes)
	return g
}

// randomGeometry has 1 to 3 axes. Its windows may overlap, tile the image, skip
// pixels, stop short of the end or hold nothing but padding.
func randomGeometry(r *rand.Rand) Geometry {
	axes, tiled := make([]Axis, 1+r.IntN(Axes)), r.IntN(4) == 0
	for i := range axes {
		for axes[i].Windows < 1 {
			image, size := 1+r.IntN([]int{24, 9, 5}[len(axes)-1]), 1+r.IntN(3)
			axes[i] = slide(image, size, 1+r.IntN(3), 1+r.IntN(3), r.IntN(3))
			if tiled {
				axes[i] = slide(image, size, size, 1, r.IntN(size))
			}
			axes[i].Windows += []int{0, 0, 0, 1, -1}[r.IntN(5)]
		}
	}
	return geometry(1+r.IntN(3), axes...)
}

// eachElement is the definition of a window. It visits those elements that are not
// padding, in order, and numbers pixels and windows through the whole batch.
func eachElement(g Geometry, visit func(window, position, pixel int)) {
	windows, size, axes := g.windows(), g.size(), g.allAxes()
	for window := range windows.volume() {
		for position := range size.volume() {
			j, k := windows.position(window), size.position(position)
			pixel, inside := 0, true
			for i, a := range axes {
				at := j[i]*a.Stride + k[i]*a.Dilation - a.Padding
				pixel = pixel*a.Image + at
				inside = inside && 0 <= at && at < a.Image
			}
			if inside {
				visit(window, position, pixel)
			}
		}
	}
}
