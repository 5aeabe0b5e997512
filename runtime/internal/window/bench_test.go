package window

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

func square(batch, side, size, stride, in, out, groups int) Conv {
	a := slide(side, size, stride, 1, size/2)
	return Conv{Geometry: geometry(batch, a, a), In: in, Out: out, Groups: groups}
}

func dilated(dilation int) Conv {
	return Conv{Geometry: geometry(4, slide(8192, 3, 1, dilation, dilation)), In: 32, Out: 64, Groups: 1}
}

// benchmarkConvs has a few layers of each kind.
var benchmarkConvs = []struct {
	name string
	Conv
}{
	{"first/224", square(1, 224, 7, 2, 3, 64, 1)},
	{"first/224x3", square(1, 224, 3, 2, 3, 32, 1)},
	{"first/32", square(32, 32, 3, 1, 3, 64, 1)},
	{"first/28", square(64, 28, 3, 1, 1, 16, 1)},
	{"last/64", square(8, 64, 3, 1, 32, 3, 1)},
	{"last/256", square(1, 256, 3, 1, 64, 1, 1)},
	{"dense/14x16", square(64, 14, 3, 1, 16, 32, 1)},
	{"dense/64x16", square(8, 64, 3, 1, 16, 16, 1)},
	{"dense/64x32", square(8, 64, 3, 1, 32, 32, 1)},
	{"dense/56", square(1, 56, 3, 1, 64, 64, 1)},
	{"dense/28", square(1, 28, 3, 1, 128, 128, 1)},
	{"dense/14", square(1, 14, 3, 1, 256, 256, 1)},
	{"dense/7", square(1, 7, 3, 1, 512, 512, 1)},
	{"dense/64x48", square(8, 64, 3, 1, 48, 16, 1)},
	{"batch/32", square(32, 32, 3, 1, 64, 64, 1)},
	{"batch/16", square(32, 16, 3, 1, 128, 128, 1)},
	{"batch/8", square(32, 8, 3, 1, 256, 256, 1)},
	{"batch/4", square(32, 4, 3, 1, 512, 512, 1)},
	{"batch/2", square(32, 2, 3, 1, 512, 512, 1)},
	{"strided/56", square(1, 56, 3, 2, 64, 128, 1)},
	{"strided/14", square(1, 14, 3, 2, 256, 512, 1)},
	{"strided/32", square(16, 32, 3, 2, 32, 64, 1)},
	{"strided/16", square(16, 16, 3, 2, 64, 128, 1)},
	{"strided/8", square(32, 8, 3, 2, 256, 512, 1)},
	{"point/112", square(1, 112, 1, 1, 16, 96, 1)},
	{"point/56", square(1, 56, 1, 1, 144, 24, 1)},
	{"point/14", square(1, 14, 1, 1, 1024, 256, 1)},
	{"point/7", square(1, 7, 1, 1, 512, 2048, 1)},
	{"point/batch", square(32, 16, 1, 1, 32, 192, 1)},
	{"point/deep", square(32, 4, 1, 1, 960, 160, 1)},
	{"point/wide", square(16, 14, 1, 1, 1024, 256, 1)},
	{"point/widening", square(16, 14, 1, 1, 256, 1024, 1)},
	{"depthwise/112", square(1, 112, 3, 1, 32, 32, 32)},
	{"depthwise/112s", square(1, 112, 3, 2, 96, 96, 96)},
	{"depthwise/56", square(1, 56, 3, 1, 144, 144, 144)},
	{"depthwise/56x72", square(1, 56, 3, 2, 72, 72, 72)},
	{"depthwise/28", square(1, 28, 5, 1, 120, 120, 120)},
	{"depthwise/8", square(16, 8, 3, 1, 192, 192, 192)},
	{"depthwise/14", square(1, 14, 5, 1, 672, 672, 672)},
	{"depthwise/7", square(1, 7, 3, 1, 960, 960, 960)},
	{"depthwise/batch", square(32, 16, 3, 1, 192, 192, 192)},
	{"depthwise/2", square(32, 2, 3, 1, 960, 960, 960)},
	{"depthwise/blur", square(4, 128, 5, 1, 3, 3, 3)},
	{"grouped/1x1", square(4, 128, 3, 1, 1, 1, 1)},
	{"grouped/1x2", square(8, 28, 3, 1, 64, 128, 64)},
	{"grouped/4", square(1, 56, 3, 1, 128, 128, 32)},
	{"grouped/16", square(1, 14, 3, 1, 512, 512, 32)},
	{"dilated/1", dilated(1)},
	{"dilated/2048", dilated(2048)},
}

// BenchmarkConvolutions counts the arithmetic of the direct method. With one
// image it packs the filter beforehand, as prediction does.
func BenchmarkConvolutions(b *testing.B) {
	set, err := isa.Choose("")
	if err != nil {
		b.Fatal(err)
	}
	target := Target{set, runtime.GOMAXPROCS(0)}
	for _, c := range benchmarkConvs {
		for _, tensor := range []int{outputs, images, weights} {
			b.Run(fmt.Sprint(c.name, "/", []string{"input", "filter", "output"}[tensor]), func(b *testing.B) {
				benchmarkConv(b, c.Conv, tensor, target)
			})
		}
	}
}

func benchmarkConv(b *testing.B, c Conv, tensor int, target Target) {
	r := rand.New(rand.NewPCG(1, 2))
	c.FixedFilter = c.Batch == 1 && tensor == outputs
	x := newConvTrial(c, r.Float32)
	team := pool.New(target.Threads)
	from := solvers[tensor].from
	state := State{Team: team}
	for i, operand := range []int{from[0], from[1], tensor} {
		state.Operands[i] = x.memory[operand].start()
	}
	prepare := func(p Plan) func() {
		state.Scratch = newGuarded(p.ScratchBytes()).start()
		run := p.Prepare(&state)
		return func() {
			team.Begin()
			run()
			team.End()
		}
	}
	plan := solvers[tensor].plan(c, target)
	if c.FixedFilter {
		parts := Output(c, target)
		state.Operands[packedOperand] = newGuarded(parts.PackedBytes).start()
		prepare(parts.Packer)()
		plan = parts.Plan
	}
	run := prepare(plan)
	run()
	for b.Loop() {
		run()
	}
	b.ReportMetric(2*c.work()*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}
