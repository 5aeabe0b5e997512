package objective

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Problem compiles f, which takes a float64 vector of n elements and returns a float64
// scalar. The problem has f's value, gradient and Hessian, of which the last is compiled
// only if a method asks for it. Several goroutines may evaluate it at once.
//
// An evaluation that fails, as on an index out of range, gives NaN, and
// [optimize.Minimize] then stops with its error.
func Problem(n int, f func(x rdc.Value) rdc.Value) (optimize.Problem, error) {
	if n < 1 || f == nil {
		return optimize.Problem{}, errors.New("an objective needs a function of at least one element")
	}
	b := rdc.NewBuilder()
	y := f(b.Input("x", rdc.F64.Of(n)))
	d, err := b.Build(y)
	if err != nil {
		return optimize.Problem{}, err
	}
	if !y.Type().Equal(rdc.F64.Of()) {
		return optimize.Problem{}, fmt.Errorf("an objective must return a float64 scalar, not %v", y.Type())
	}
	e := &evaluator{
		n:        n,
		value:    compiledOnce(func() (*rdc.Diagram, error) { return d, nil }),
		gradient: compiledOnce(func() (*rdc.Diagram, error) { return rdc.Gradient(d) }),
		hessian:  compiledOnce(func() (*rdc.Diagram, error) { return rdc.Hessian(d) }),
	}
	for _, compile := range []lazyProgram{e.value, e.gradient} {
		if _, err := compile(); err != nil {
			return optimize.Problem{}, err
		}
	}
	return optimize.Problem{Func: e.valueAt, Grad: e.gradientAt, Hess: e.hessianAt, Status: e.status}, nil
}

type lazyProgram func() (*runtime.Program, error)

func compiledOnce(build func() (*rdc.Diagram, error)) lazyProgram {
	return sync.OnceValues(func() (*runtime.Program, error) {
		d, err := build()
		if err != nil {
			return nil, err
		}
		return lower.Compile(d, lower.Options{})
	})
}

type evaluator struct {
	n                        int
	value, gradient, hessian lazyProgram
	failure                  atomic.Pointer[error] // the first since the status was last asked for
}

func (e *evaluator) valueAt(x []float64) float64 { return e.run(e.value, x, 1)[0] }

func (e *evaluator) gradientAt(gradient, x []float64) { copy(gradient, e.run(e.gradient, x, e.n)) }

func (e *evaluator) hessianAt(hessian *mat.SymDense, x []float64) {
	hessian.CopySym(mat.NewSymDense(e.n, e.run(e.hessian, x, e.n*e.n)))
}

func (e *evaluator) status() (optimize.Status, error) {
	if err := e.failure.Swap(nil); err != nil {
		return optimize.Failure, *err
	}
	return optimize.NotTerminated, nil
}

// run returns the elements of a program's last output, which has the given size. gonum's
// functions return no error, so one is kept for the status.
func (e *evaluator) run(program lazyProgram, x []float64, size int) []float64 {
	result, err := e.lastOutput(program, x)
	if err != nil {
		e.failure.CompareAndSwap(nil, &err)
		return slices.Repeat([]float64{math.NaN()}, size)
	}
	return result.Floats
}

func (e *evaluator) lastOutput(compile lazyProgram, x []float64) (rdc.Array, error) {
	if len(x) != e.n {
		return rdc.Array{}, fmt.Errorf("the objective takes %d elements, not %d", e.n, len(x))
	}
	program, err := compile()
	if err != nil {
		return rdc.Array{}, err
	}
	outputs, err := program.Run(tensor.New(tensor.WithShape(e.n), tensor.WithBacking(x)))
	if err != nil {
		return rdc.Array{}, err
	}
	return rdc.ArrayOf(outputs[len(outputs)-1])
}
