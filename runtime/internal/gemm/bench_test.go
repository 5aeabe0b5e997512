package gemm

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// aligned returns zeroed memory that starts on a cache line.
func aligned(bytes int) unsafe.Pointer {
	start := unsafe.Pointer(unsafe.SliceData(make([]byte, bytes+cacheLine)))
	return unsafe.Add(start, -uintptr(start)%cacheLine)
}

func randomMatrix(elements int) unsafe.Pointer {
	at := aligned(4 * elements)
	values := unsafe.Slice((*float32)(at), elements)
	for i := range values {
		values[i] = rand.Float32() - 0.5
	}
	return at
}

func reportRate(b *testing.B, multiplyAdds int) {
	b.ReportMetric(2*float64(multiplyAdds)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}

// BenchmarkLayer times the three products of a dense layer's training step.
func BenchmarkLayer(b *testing.B) {
	for _, s := range []struct{ batch, m, k, n int }{
		{1, 128, 784, 256}, {1, 256, 1024, 1024}, {1, 1024, 128, 512}, {1, 64, 128, 384},
		{64, 64, 32, 64}, {1, 32, 64, 32}, {1, 128, 128, 10}, {1, 1, 1024, 1024}, {1, 250, 999, 517},
	} {
		name := fmt.Sprintf("%dx%dx%dx%d/", s.batch, s.m, s.k, s.n)
		x, w, y := Matrix{s.k, 1}, Matrix{s.n, 1}, Matrix{s.n, 1}
		benchmarkProduct(b, name+"AB", s.batch, Problem{M: s.m, K: s.k, N: s.n, A: x, B: w, C: y})
		benchmarkProduct(b, name+"AtB", s.batch, Problem{M: s.k, K: s.m, N: s.n, A: x.transposed(), B: y, C: w})
		benchmarkProduct(b, name+"ABt", s.batch, Problem{M: s.m, K: s.n, N: s.k, A: y, B: w.transposed(), C: x})
	}
}

func benchmarkProduct(b *testing.B, name string, batch int, p Problem) {
	b.Run(name, func(b *testing.B) {
		set, err := isa.Choose("")
		if err != nil {
			b.Fatal(err)
		}
		for i := range batch {
			p.Batch = append(p.Batch[:i], Offsets{i * p.M * p.K, i * p.K * p.N, i * p.M * p.N})
		}
		team := pool.New(0)
		plan := NewPlan(p, set, team.Size())
		call, scratch := plan.NewCall(), aligned(plan.ScratchBytes())
		left, right, out := randomMatrix(batch*p.M*p.K), randomMatrix(batch*p.K*p.N), randomMatrix(batch*p.M*p.N)
		team.Begin()
		defer team.End()
		for b.Loop() {
			call.Run(team, left, right, out, scratch, nil)
		}
		reportRate(b, batch*p.M*p.N*p.K)
	})
}

// peakJob runs the largest micro-kernel on operands that never leave L1.
type peakJob struct {
	kernel func(*tile)
	tiles  []tile
}

func (j *peakJob) Do(task, _ int) { j.kernel(&j.tiles[task]) }

// BenchmarkPeak measures the rate at which all threads can multiply and add.
func BenchmarkPeak(b *testing.B) {
	sets := isa.Available()
	k, team := backendFor(sets[len(sets)-1], false), pool.New(0)
	const depth = 1 << 16
	job := &peakJob{kernel: k.kernel(k.rows, k.cols)}
	for range team.Size() {
		job.tiles = append(job.tiles, tile{
			a: randomMatrix(k.rows), b: randomMatrix(k.cols), c: randomMatrix(k.cols),
			aRowStep: k.size, rows: k.rows, cols: k.cols, depth: depth, count: 1,
		})
	}
	team.Begin()
	defer team.End()
	for b.Loop() {
		team.For(team.Size(), job)
	}
	reportRate(b, team.Size()*k.rows*k.cols*depth)
}
