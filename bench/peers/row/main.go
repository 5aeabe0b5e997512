//go:build linux

// Row times the prediction of one row in rdcc and in ONNX Runtime, side by side,
// and prints a Markdown table.
package main

import (
	_ "embed"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

//go:embed serve_onnx.py
var server string

var (
	name     = flag.String("model", "mlp", "a model of the zoo")
	python   = flag.String("python", "python3", "a Python that has onnx and onnxruntime")
	duration = flag.Duration("duration", 10*time.Second, "how long to time")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	runtime.LockOSThread() // the servers end with the thread that starts them
	folder, err := os.MkdirTemp("", "rdcc-row")
	if err == nil {
		err = race(folder)
		_ = os.RemoveAll(folder)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func race(folder string) error {
	modelFile, rowFile := filepath.Join(folder, "model.onnx"), filepath.Join(folder, "row.json")
	entrants, err := natives(modelFile, rowFile)
	if err != nil {
		return err
	}
	for _, peer := range [][]string{
		{"ONNX Runtime, 1 thread", "1"},
		{"ONNX Runtime, 2 threads", "2"},
		{"ONNX Runtime, 2 bound threads", "2", "bound"},
		{"an empty model, called from Python", "1", "empty"},
	} {
		e, err := foreign(peer[0], exec.Command(*python, append([]string{"-c", server, modelFile, rowFile}, peer[1:]...)...))
		if err != nil {
			return err
		}
		entrants = append(entrants, e)
	}
	var began time.Time // after a round that warms up
	for round := 0; round < 6 || time.Since(began) < *duration; round++ {
		for _, e := range entrants {
			b, err := e.run()
			if err != nil {
				return fmt.Errorf("%s: %w", e.title, err)
			}
			if round == 0 {
				began = time.Now()
			} else {
				e.bursts = append(e.bursts, b)
			}
		}
	}
	return report(entrants[:len(entrants)-1], entrants[len(entrants)-1])
}

// natives returns rdcc on two threads and on one, and writes its model and input for the peer.
func natives(modelFile, rowFile string) (entrants []*entrant, err error) {
	program, err := zoo.Find(*name)
	if err != nil {
		return nil, err
	}
	var run *train.Run
	var x *tensor.Dense
	for i, title := range []string{"rdcc, 2 threads", "rdcc, 1 thread"} {
		if run, err = train.Untrained(program, models.Options{Threads: 2 - i}); err != nil {
			return nil, err
		}
		if x, err = data.Random(rand.New(rand.NewPCG(0, 0)), 1, run.Model.Input(), program.Outputs()); err != nil {
			return nil, err
		}
		entrants = append(entrants, native(title, run.Model, x))
	}
	if err := writeRow(rowFile, x); err != nil {
		return nil, err
	}
	return entrants, writeModel(modelFile, run.Model)
}

func writeRow(path string, x *tensor.Dense) error {
	row, err := json.Marshal(map[string]any{"values": x.Data(), "dtype": x.Dtype().String(), "shape": x.Shape()})
	if err != nil {
		return err
	}
	return os.WriteFile(path, row, 0o666)
}

func writeModel(path string, model *models.Model) (err error) {
	o := onnx.ExportOptions{Values: map[string]rdc.Array{}}
	for _, v := range model.Variables() {
		if o.Values[v.Name], err = rdc.ArrayOf(v.Value); err != nil {
			return err
		}
	}
	file, err := onnx.ExportAnyBatch(func(batch int) (*rdc.Diagram, error) {
		d, err := model.Diagram(batch)
		if err != nil {
			return nil, err
		}
		return d.Open()
	}, o)
	if err != nil {
		return err
	}
	return os.WriteFile(path, file, 0o666)
}

func report(entrants []*entrant, empty *entrant) error {
	own := entrants[0]
	agree := func(a, b float32) bool { return math.Abs(float64(a-b)) <= 1e-4*(1+math.Abs(float64(a))) }
	fmt.Printf("One row of %s, with ONNX Runtime %s. A ratio is the median over %d rounds, with its quartiles.\n\n",
		*name, empty.bursts[0].Version, len(own.bursts))
	fmt.Printf("| implementation | µs | over %s | the same, less %s |\n| --- | --- | --- | --- |\n", own.title, empty.title)
	for _, e := range entrants {
		if got, want := e.bursts[0].Outputs, own.bursts[0].Outputs; !slices.EqualFunc(got, want, agree) {
			return fmt.Errorf("%s predicts %v, not %v", e.title, got, want)
		}
		var times, gross, net []float64
		for round, b := range e.bursts {
			unit, overhead := own.bursts[round].Microseconds, 0.0
			if b.Version != "" {
				overhead = empty.bursts[round].Microseconds
			}
			times, gross, net = append(times, b.Microseconds), append(gross, b.Microseconds/unit), append(net, (b.Microseconds-overhead)/unit)
		}
		fmt.Printf("| %s | %.1f | %s | %s |\n", e.title, serve.Median(times), quartiles(gross), quartiles(net))
	}
	return nil
}

func quartiles(ratios []float64) string {
	slices.Sort(ratios)
	quarter := len(ratios) / 4
	return fmt.Sprintf("%.2f (%.2f to %.2f)", serve.Median(ratios), ratios[quarter], ratios[len(ratios)-1-quarter])
}
