package exec

import (
	"math"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/gemm"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/linalg"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// LinalgPlan describes a routine on Count matrices of Order × Order elements.
type LinalgPlan struct {
	Routine      string
	In, Out      []Address
	Count, Order int
	Cols         int // of the last operand
	Kernels      gemm.Kernels
	Workers      int
}

// Linalg runs a plan. The workers share out the matrices or, if those are too few, the
// products within each.
type Linalg[T linalg.Float] struct{ LinalgPlan }

func (s *Linalg[T]) sharesMatrices() bool { return s.Count >= s.Workers }

// work is the number of elements that the routine needs for itself.
func (s *Linalg[T]) work() int {
	switch s.Routine {
	case "solve", "det", "log_det":
		return linalg.LUWork(s.Order)
	case "eigh":
		return linalg.EighWork(s.Order)
	}
	return 0
}

// Needs implements [Step].
func (s *Linalg[T]) Needs() Needs {
	if s.sharesMatrices() {
		return Needs{Scratch: s.Workers * pages(linalg.Bytes[T](s.Kernels, 1, s.work()))}
	}
	return Needs{Scratch: linalg.Bytes[T](s.Kernels, s.Workers, s.work())}
}

type linalgJob[T linalg.Float] struct {
	*Linalg[T]
	machine *Machine
	solvers []*linalg.Solver[T] // for each worker that takes matrices
	perTask int
}

func (s *Linalg[T]) prepare(m *Machine) func() {
	job := &linalgJob[T]{Linalg: s, machine: m, perTask: s.Count}
	if !s.sharesMatrices() {
		job.solvers = append(job.solvers, linalg.NewSolver[T](s.Kernels, m.team, s.work(), m.scratch))
		return func() { job.Do(0, 0) }
	}
	bytes := pages(linalg.Bytes[T](s.Kernels, 1, s.work()))
	for worker := range m.team.Size() {
		memory := unsafe.Add(m.scratch, worker*bytes)
		job.solvers = append(job.solvers, linalg.NewSolver[T](s.Kernels, pool.New(1), s.work(), memory))
	}
	const taskWork, matrixOverhead = 1 << 14, 32 // in multiply-adds
	job.perTask = max(taskWork/(s.Order*s.Order+matrixOverhead)/max(s.Cols, 1), 1)
	tasks := ints.CeilDiv(s.Count, job.perTask)
	return func() { m.team.For(tasks, job) }
}

// Do runs the routine on some consecutive matrices.
func (j *linalgJob[T]) Do(task, worker int) {
	solver, n := j.solvers[worker], j.Order
	for i := task * j.perTask; i < min((task+1)*j.perTask, j.Count); i++ {
		a := j.matrix(j.In[0], i, n, n)
		switch j.Routine {
		case "cholesky":
			l := j.matrix(j.Out[0], i, n, n)
			solver.Cholesky(&l, &a)
		case "solve":
			x := j.rightHandSides(i)
			solver.Solve(&x, &a)
		case "solve_lower", "solve_upper":
			x := j.rightHandSides(i)
			solver.SolveTriangular(&x, &a, j.Routine == "solve_upper")
		case "det":
			*j.scalar(j.Out[0], i) = T(math.Ldexp(solver.Det(&a)))
		case "log_det":
			fraction, exponent := solver.Det(&a)
			*j.scalar(j.Out[0], i) = T(math.Log(math.Abs(fraction)) + float64(exponent)*math.Ln2)
			*j.scalar(j.Out[1], i) = T(signOf(fraction))
		case "eigh":
			var vectors *linalg.Matrix[T]
			if len(j.Out) > 1 {
				wanted := j.matrix(j.Out[1], i, n, n)
				vectors = &wanted
			}
			solver.Eigh(j.matrix(j.Out[0], i, 1, n).Data, vectors, &a)
		}
	}
}

// matrix returns one of a batch.
func (j *linalgJob[T]) matrix(batch Address, index, rows, cols int) linalg.Matrix[T] {
	if rows == 0 { // its address may lie outside any buffer
		return linalg.Matrix[T]{}
	}
	return linalg.Dense(unsafe.Slice(j.scalar(batch, index*rows*cols), rows*cols), rows, cols)
}

func (j *linalgJob[T]) scalar(batch Address, index int) *T {
	return (*T)(unsafe.Add(j.machine.pointer(batch), index*int(unsafe.Sizeof(T(0)))))
}

// rightHandSides copies B to the result, where a solver works on it.
func (j *linalgJob[T]) rightHandSides(index int) linalg.Matrix[T] {
	x := j.matrix(j.Out[0], index, j.Order, j.Cols)
	copy(x.Data, j.matrix(j.In[1], index, j.Order, j.Cols).Data)
	return x
}

// signOf is -1, 0 or 1, and NaN for NaN.
func signOf(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x / math.Abs(x)
}
