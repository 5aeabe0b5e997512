package bench

import (
	"fmt"
	"runtime"
	"time"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/rdc"
)

// DiffResult is the measurement of one circuit. Each time is of one cold run.
//
// The circuit is differentiated twice. The bare optic is the paper's algorithm
// alone, over a signature of four gates, which is what other libraries of string
// diagrams offer. [rdc.Gradient] is what users call.
type DiffResult struct {
	Shape   string  `json:"shape"`
	Ops     int     `json:"ops"`
	BuildMS float64 `json:"build_ms"`
	DiffMS  float64 `json:"diff_ms"`  // the bare optic and its adaptation
	LayerMS float64 `json:"layer_ms"` // of the adapted diagram
	// PeakBytesPerOp counts all the memory that Go has taken from the system
	// from the start of the process to the end of the layering.
	PeakBytesPerOp float64 `json:"peak_bytes_per_op"`
	ResultOps      int     `json:"result_ops"`
	Layers         int     `json:"layers"`
	Threads        int     `json:"threads"`

	// GradientMS is the time of [rdc.Gradient], by every input, on the circuit as a
	// diagram of float32 scalars. That diagram adds up the circuit's outputs and has
	// one copy for each value, so its number of operations can differ from Ops.
	GradientMS        float64 `json:"gradient_ms"`
	GradientOps       int     `json:"gradient_ops"`
	GradientResultOps int     `json:"gradient_result_ops"`
}

// Diff builds a [Circuit], takes its bare optic and layers the result, and then
// takes its [rdc.Gradient]. It sets GOMAXPROCS to threads while it runs; no threads
// means every core.
func Diff(shape string, ops, threads int) (DiffResult, error) {
	if threads < 0 || threads > MaxDiffThreads {
		return DiffResult{}, fmt.Errorf("cannot run on %d threads: the most is %d", threads, MaxDiffThreads)
	}
	if err := CheckCircuit(shape, ops); err != nil {
		return DiffResult{}, err
	}
	if err := memlimit.Check("the diagrams", int64(ops)*diffBytesPerOp); err != nil {
		return DiffResult{}, err
	}
	if threads > 0 {
		previous := runtime.GOMAXPROCS(threads)
		defer runtime.GOMAXPROCS(previous)
	}
	start := time.Now()
	source, err := Circuit(shape, ops)
	if err != nil {
		return DiffResult{}, err
	}
	r := DiffResult{
		Shape: shape, Ops: source.Operations(), Threads: runtime.GOMAXPROCS(0),
		BuildMS: milliseconds(time.Since(start)),
	}
	if err := r.timeBareOptic(source); err != nil {
		return DiffResult{}, err
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	r.PeakBytesPerOp = float64(memory.Sys) / float64(ops)
	if err := r.timeGradient(source); err != nil {
		return DiffResult{}, err
	}
	return r, nil
}

func (r *DiffResult) timeBareOptic(source *graph.Diagram) error {
	start := time.Now()
	derivative, err := reverseDerivative.Adapted(source)
	if err != nil {
		return err
	}
	r.DiffMS = milliseconds(time.Since(start))
	r.ResultOps = derivative.Operations()

	start = time.Now()
	layers, err := derivative.Layers()
	if err != nil {
		return err
	}
	r.LayerMS = milliseconds(time.Since(start))
	r.Layers = int(array.Max(layers, -1)) + 1
	return nil
}

func (r *DiffResult) timeGradient(source *graph.Diagram) error {
	loss, err := tensorCircuit(source)
	if err != nil {
		return err
	}
	r.GradientOps = loss.Graph().Operations()

	start := time.Now()
	gradient, err := rdc.Gradient(loss)
	if err != nil {
		return err
	}
	r.GradientMS = milliseconds(time.Since(start))
	r.GradientResultOps = gradient.Graph().Operations()
	return nil
}

// tensorCircuit builds a circuit as a user would, and returns the sum of its outputs.
func tensorCircuit(source *graph.Diagram) (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	inputs := make([]rdc.Value, len(source.Source()))
	for i := range inputs {
		inputs[i] = b.Input("", rdc.F32.Of())
	}
	outputs, err := graph.Evaluate(source, tensorGate, inputs...)
	if err != nil {
		return nil, err
	}
	sum := outputs[0]
	for _, output := range outputs[1:] {
		sum = rdc.Add(sum, output)
	}
	return b.Build(sum)
}

func tensorGate(gate graph.Label, _, _ []graph.Label, in []rdc.Value) ([]rdc.Value, error) {
	switch gate {
	case addGate:
		return []rdc.Value{rdc.Add(in[0], in[1])}, nil
	case mulGate:
		return []rdc.Value{rdc.Mul(in[0], in[1])}, nil
	case negGate:
		return []rdc.Value{rdc.Neg(in[0])}, nil
	}
	return []rdc.Value{in[0], in[0]}, nil
}

// diffBytesPerOp is a little more than the peak for a tree, which takes the most.
const diffBytesPerOp = 400

// MaxDiffThreads keeps [Diff] well below the number of threads at which Go aborts.
const MaxDiffThreads = 1024
