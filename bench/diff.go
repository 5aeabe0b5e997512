package bench

import (
	"fmt"
	"runtime"
	"time"

	"github.com/rdcc/rdcc/graph/array"
)

// DiffResult is the measurement of one circuit. Each time is of one cold run.
type DiffResult struct {
	Shape   string  `json:"shape"`
	Ops     int     `json:"ops"`
	BuildMS float64 `json:"build_ms"`
	DiffMS  float64 `json:"diff_ms"`  // the optic and its adaptation
	LayerMS float64 `json:"layer_ms"` // of the adapted diagram
	// PeakBytesPerOp counts all the memory that Go has taken from the system
	// since the process began, a figure that never falls.
	PeakBytesPerOp float64 `json:"peak_bytes_per_op"`
	ResultOps      int     `json:"result_ops"`
	Layers         int     `json:"layers"`
	Threads        int     `json:"threads"`
}

// Diff builds a [Circuit], takes its reverse derivative and layers the result.
// It sets GOMAXPROCS to threads while it runs; no threads means every core.
func Diff(shape string, ops, threads int) (DiffResult, error) {
	if threads < 0 || threads > MaxDiffThreads {
		return DiffResult{}, fmt.Errorf("cannot run on %d threads: the most is %d", threads, MaxDiffThreads)
	}
	if threads > 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	}
	start := time.Now()
	source, err := Circuit(shape, ops)
	if err != nil {
		return DiffResult{}, err
	}
	built := time.Now()
	derivative, err := reverseDerivative.Adapted(source)
	if err != nil {
		return DiffResult{}, err
	}
	differentiated := time.Now()
	layers, err := derivative.Layers()
	if err != nil {
		return DiffResult{}, err
	}
	layered := time.Now()

	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return DiffResult{
		Shape: shape, Ops: source.Operations(),
		BuildMS:        milliseconds(built.Sub(start)),
		DiffMS:         milliseconds(differentiated.Sub(built)),
		LayerMS:        milliseconds(layered.Sub(differentiated)),
		PeakBytesPerOp: float64(memory.Sys) / float64(ops),
		ResultOps:      derivative.Operations(),
		Layers:         int(array.Max(layers, -1)) + 1,
		Threads:        runtime.GOMAXPROCS(0),
	}, nil
}

// MaxDiffThreads keeps [Diff] well below the number of threads at which Go aborts.
const MaxDiffThreads = 1024
