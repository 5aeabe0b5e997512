package gemm

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/runtime/internal/isa"
)

func TestDeepProductsAreSplit(t *testing.T) {
	onEveryBackend(t, deepProducts[float32], deepProducts[float64])
}

func deepProducts[T float](t *testing.T, set isa.Set, r *rand.Rand) {
	for _, s := range []struct{ m, k, n, slices int }{{9, 517, 70, 2}, {1, 2100, 131, 4}, {40, 9001, 1, 8}, {70, 600, 67, 2}} {
		transposed := rowMajor(s.m, s.k, s.n)
		transposed.A, transposed.B, transposed.C = Matrix{1, s.m}, Matrix{1, s.k}, Matrix{1, s.m}
		for _, p := range []Problem{rowMajor(s.m, s.k, s.n), transposed} {
			trial := newTrial[T](r, p, 1)
			require.Equal(t, s.slices, NewPlan(trial.Problem, set, 1).slices, "%+v", p)
			trial.check(t, set, 2)

			trial.fill(func() T { return T(r.NormFloat64()) })
			var alone []T
			for _, threads := range []int{1, 5} {
				run, _ := trial.prepare(set, threads)
				run()
				if threads == 1 {
					alone = trial.seen
				}
				require.Equal(t, alone, trial.seen, "%+v on %d threads", p, threads)
			}
		}
	}
}
