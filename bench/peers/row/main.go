//go:build linux

// Row times the prediction of one row in rdcc and in ONNX Runtime, side by side,
// and prints a Markdown table.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/bench/peers/internal/turns"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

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

const (
	// group is how many predictions come between readings of the clock.
	group = 20
	// tolerance is how far outputs may differ, as a share of their largest element.
	tolerance = 1e-4
)

func race(folder string) error {
	modelFile, rowFile := filepath.Join(folder, "model.onnx"), filepath.Join(folder, "row.npz")
	entrants, y, err := natives(modelFile, rowFile)
	if err != nil {
		return err
	}
	own := len(entrants)
	var peer *turns.Peer
	for _, settings := range append(turns.Choices(2), turns.Settings{Threads: 1, Empty: true}) {
		if peer, err = turns.StartPeer(*python, modelFile, rowFile, settings); err != nil {
			return err
		}
		defer peer.Close()
		if !settings.Empty {
			peer.Title = "ONNX Runtime, " + peer.Title
			if difference, err := peer.Difference([]*tensor.Dense{y}); err != nil || !(difference <= tolerance) {
				return fmt.Errorf("%s predicts %v, not %v", peer.Title, peer.Outputs, y.Data())
			}
		}
		entrants = append(entrants, peer.Entrant)
	}
	if err := turns.Race(entrants, *duration); err != nil {
		return err
	}
	report(entrants[:own], entrants[own:len(entrants)-1], peer)
	return nil
}

// natives returns rdcc on two threads and on one, and its prediction. It writes the model and the input for the peer.
func natives(modelFile, rowFile string) (entrants []*turns.Entrant, y *tensor.Dense, err error) {
	program, err := zoo.Find(*name)
	if err != nil {
		return nil, nil, err
	}
	var run *train.Run
	var x *tensor.Dense
	for i, title := range []string{"rdcc, 2 threads", "rdcc, 1 thread"} {
		if run, err = train.Untrained(program, models.Options{Threads: 2 - i}); err != nil {
			return nil, nil, err
		}
		if x, err = data.Random(rand.New(rand.NewPCG(0, 0)), 1, run.Model.Input(), program.Outputs()); err != nil {
			return nil, nil, err
		}
		model := run.Model
		entrants = append(entrants, turns.Native(title, group, func() error {
			_, err := model.Predict(x)
			return err
		}))
	}
	if y, err = run.Model.Predict(x); err != nil {
		return nil, nil, err
	}
	if err := writeRow(rowFile, x); err != nil {
		return nil, nil, err
	}
	return entrants, y, writeModel(modelFile, run.Model)
}

func writeRow(path string, x *tensor.Dense) error {
	var row *npy.Array
	var err error
	switch values := x.Data().(type) {
	case []float32:
		row, err = npy.New(values, x.Shape()...)
	case []int32:
		row, err = npy.New(values, x.Shape()...)
	default:
		err = fmt.Errorf("the model takes %v, not float32 or int32", x.Dtype())
	}
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := npy.WriteArchive(&file, map[string]*npy.Array{"x": row}); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o666)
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

func report(natives, peers []*turns.Entrant, empty *turns.Peer) {
	own := natives[0]
	fmt.Printf("One row of %s, with ONNX Runtime %s. A ratio is the median over %d rounds, with its quartiles.\n\n",
		*name, empty.Version, len(own.Seconds))
	fmt.Printf("| implementation | µs | over %s | the same, less %s |\n| --- | --- | --- | --- |\n", own.Title, empty.Title)
	for _, e := range natives {
		fmt.Printf("| %s | %.1f | %v | %[3]v |\n", e.Title, 1e6*e.Median(), e.Over(own))
	}
	for _, e := range peers {
		fmt.Printf("| %s | %.1f | %v | %v |\n", e.Title, 1e6*e.Median(), e.Over(own), e.Less(empty.Entrant).Over(own))
	}
}
